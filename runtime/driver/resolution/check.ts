import type { Profile, MeshResolution } from "../../core/contract.js";
import type { Point } from "../../core/point.js";
import type { BoundModel } from "../../system/bound-model.js";
import type { Instance } from "../../system/instance.js";
import { largestGap, type GridValues } from "../../system/mesh/compare.js";
import { offsetNear, positionAt } from "../../system/mesh/field-grid.js";
import { OtherMeshes } from "../../system/mesh/other-meshes.js";
import { narrowPeakOf } from "../../system/mesh/profiles.js";
import { ringsAt, sharpestBend } from "../../system/mesh/roughness.js";
import type { Recorder } from "../output/recorder.js";
import type { DriverSettings } from "../settings.js";
import { Looks, type Look } from "./looks.js";
import { Screen } from "./screen.js";
import { fieldMessage, profileMessage, type Finding } from "./words.js";

/**
 * The fields are looked at after each of so many even `parts` of the interval. On a large grid a look costs as much as
 * several residuals, so an explicit method with `many` unknowns leaves it out unless this many `residuals` have passed since the last.
 */
const LOOKS = { parts: 8, many: 50_000, residuals: 200 };
/** Up to this many listed output times are judged one by one. More stand for the whole interval. */
const MOST_LISTED = 20;
/** The looks that are kept for a second solve hold at most this many numbers. The oldest make room. */
const MOST_KEPT = 8e6;
/**
 * The difference from a second solve that draws a warning, as a share of the range. On half the points it is the error
 * for a scheme of first order, and three times that for one of second order. On twice the points it is a half or more.
 */
const TOO_DIFFERENT = { half: 0.05, twice: 0.025 };
/** A solve on twice the points costs more than the first, so it may have only this many unknowns. */
const MOST_DOUBLED = 12_000;
/** Without a second solve, only a second difference of this share of the range draws one. */
const TOO_ROUGH = 0.5;
/** The second solve's tolerance, as shares of the range for each step and for all; and its steps, by those of the first. */
const SECOND = { perStep: 1e-4, inAll: 0.02, steps: 3, spareSteps: 200 };

/** Solves for at most so many steps, and shows `looks` the solution up to `settings.until`. False if that fails. */
export type SecondSolve = (instance: Instance, settings: DriverSettings, looks: Looks, mostSteps: number) => boolean;

type KeptLook = Pick<Look, "t" | "fields">;
/** The worst fault of each field that has one. */
type Findings = ReadonlyMap<Screen, Finding>;

/**
 * Warns where a mesh is too coarse. A few looks at the solution clear most solves. Roughness alone cannot tell a kink or
 * a steep front that is right from one that is wrong, so a suspect is compared with a rough solve on another mesh.
 */
export class ResolutionCheck {
  /** To be given the solution, which it passes on. */
  readonly recorder: Looks;
  /** Set if the solution no longer follows from the start values alone. */
  isAltered = false;
  private readonly resolution: MeshResolution;
  private readonly screens: readonly Screen[];
  private readonly others: OtherMeshes;
  private readonly listed: readonly number[] | undefined;
  private readonly kept: KeptLook[] = [];
  private lastTime: number | undefined;
  private residualsAtLastLook = 0;

  /** The solve goes on `from` a time, and `boundModel` gives its model of the moment. */
  constructor(
    private readonly start: Instance,
    private readonly settings: DriverSettings,
    from: number,
    next: Recorder,
    private readonly boundModel: () => BoundModel,
  ) {
    const { startTime, model } = start;
    const { until } = settings;
    this.resolution = model.resolution as MeshResolution;
    this.screens = this.resolution.fields.map((field) => new Screen(field, start));
    this.others = new OtherMeshes(start);
    const listed = next.listedTimes;
    this.listed = listed && listed.length <= MOST_LISTED ? listed : undefined;
    const { parts } = LOOKS;
    const even = Array.from({ length: parts }, (_, k) => until - (k / parts) * (until - startTime));
    const direction = until < startTime ? -1 : 1;
    const times = [...new Set([from, ...even, ...(this.listed ?? [])])]
      .filter((t) => direction * (t - from) >= 0)
      .sort((a, b) => direction * (a - b));
    this.recorder = new Looks(start, times, { wants: (t) => this.wants(t), see: (look) => this.inspect(look) }, next);
  }

  /** At the end of the solve, which has reached `point`. One that has failed has no `solve`. */
  conclude(point: Point, solve?: SecondSolve): void {
    const { instance, warnings } = this.boundModel();
    this.recorder.end(point, point.t);
    for (const profile of this.resolution.profiles)
      if (profile.role === "term" && !profile.timed) this.checkProfile(profile, point.t);
    const suspects = this.screens.filter((screen) => screen.isSuspect && !this.hasWarnedOf(screen.field.name));
    if (suspects.length === 0 || this.kept.length === 0) return;
    const compared = solve && !this.isAltered ? this.judge(suspects, solve) : undefined;
    for (const screen of suspects) {
      const { field } = screen;
      const finding = compared ? compared.get(screen) : this.grossFault(screen);
      if (!finding || this.hasWarnedOf(field.name)) continue;
      const code = finding.rings ? "ringing" : "unresolved";
      warnings.add(code, subjectOf(field.name), field, fieldMessage(field, finding, instance));
    }
  }

  private wants(t: number): boolean {
    const { instance, context } = this.boundModel();
    if (instance.size < LOOKS.many || this.listed?.includes(t)) return true;
    return context.counts.residuals - this.residualsAtLastLook >= LOOKS.residuals || context.counts.jacobians > 0;
  }

  private inspect({ t, instance, fields, yp }: Look): void {
    const { screens, kept, lastTime, listed } = this;
    const { atol, context } = this.boundModel();
    const toleranceOf = (unknown: number, size: number): number => atol[unknown] + context.tolerance.rtol * size;
    for (const [k, screen] of screens.entries()) {
      screen.measure(fields[k], instance, toleranceOf);
      if (lastTime !== undefined) screen.inspect(fields[k], instance, yp, Math.abs(t - lastTime));
    }
    for (const profile of this.resolution.profiles)
      if (profile.role === "start" ? t === instance.startTime : profile.timed && lastTime !== undefined)
        this.checkProfile(profile, t);
    this.lastTime = t;
    this.residualsAtLastLook = context.counts.residuals;
    // A solve that is stopped early has its last look at a time that is not listed.
    const isJudged = !listed || listed.includes(t) || t === this.boundModel().point.t;
    if (lastTime === undefined || !isJudged || !screens.some((screen) => screen.isSuspect)) return;
    const copies = fields.map(({ values, axes }) => ({
      values: values.slice(),
      axes: axes.map((axis) => ({ ...axis, mesh: axis.mesh.slice() })),
    }));
    if (kept.length * instance.size > MOST_KEPT) kept.shift();
    kept.push({ t, fields: copies });
  }

  private checkProfile(profile: Profile, t: number): void {
    const { instance, warnings } = this.boundModel();
    const peak = !this.hasWarnedOf(profile.field) && narrowPeakOf(profile, instance, t);
    if (peak) warnings.add("unresolved", subjectOf(profile.field), profile, profileMessage(profile, peak, t, instance));
  }

  private hasWarnedOf(field: string): boolean {
    const { warnings } = this.boundModel();
    return warnings.has("unresolved", subjectOf(field)) || warnings.has("ringing", subjectOf(field));
  }

  /** By a solve on half the points, which is cheap, unless that proves nothing. Undefined if no solve can be had. */
  private judge(suspects: readonly Screen[], solve: SecondSolve): Findings | undefined {
    const { others, start, resolution } = this;
    const domains = new Set(suspects.flatMap((screen) => screen.suspects));
    const mayDouble = start.size * 2 ** domains.size <= MOST_DOUBLED;
    const half = [...domains].every((domain) => others.canHalve(domain))
      ? others.scaled((domain) => (others.canHalve(domain) ? 0.5 : 1))
      : undefined;
    const losesPeak = half && resolution.profiles.some((profile) => narrowPeakOf(profile, half, start.startTime));
    const coarse = half && !(losesPeak && mayDouble) ? this.compare(suspects, half, "half", solve) : undefined;
    // A term that jumps at a mesh point may do so between two of the halved mesh, which is then the one at fault.
    const isInDoubt = coarse?.size !== 0 && resolution.profiles.some(({ role }) => role === "term");
    if (!mayDouble || (coarse && !isInDoubt)) return coarse;
    const twice = others.scaled((domain) => (domains.has(domain) ? 2 : 1));
    return this.compare(suspects, twice, "twice", solve) ?? coarse;
  }

  private compare(
    suspects: readonly Screen[],
    other: Instance,
    against: "half" | "twice",
    solve: SecondSolve,
  ): Findings | undefined {
    const { kept, listed, lastTime } = this;
    const found = suspects.map((): Finding[] => []);
    const compareAt = ({ t, fields }: Look): void => {
      for (const [k, screen] of suspects.entries()) {
        const number = this.screens.indexOf(screen);
        const own = (kept.find((look) => look.t === t) as KeptLook).fields[number];
        const [coarse, fine] = against === "half" ? [fields[number], own] : [own, fields[number]];
        const least = TOO_DIFFERENT[against] * screen.range;
        const worst = largestGap(coarse, fine, other.model, least, screen.field.upwinded === true);
        if (worst) found[k].push({ ...findingAt(screen, t, own, worst.position, worst.gap), against });
      }
    };
    const looks = new Looks(
      other,
      kept.map(({ t }) => t),
      { see: compareAt },
    );
    const mostSteps = SECOND.steps * this.boundModel().context.counts.steps + SECOND.spareSteps;
    if (!solve(other, this.roughSettings(suspects), looks, mostSteps)) return undefined;
    // A fault at one look alone, which is neither the last nor asked for, is a jump that diffusion has soon smoothed.
    return new Map(
      found.flatMap((findings, k) =>
        findings.length > 1 || findings.some(({ t }) => listed || t === lastTime)
          ? [[suspects[k], findings.reduce((a, b) => (b.share > a.share ? b : a))]]
          : [],
      ),
    );
  }

  private roughSettings(suspects: readonly Screen[]): DriverSettings {
    const { settings, kept } = this;
    const contrast = Math.min(1, ...suspects.map(({ range, size }) => range / size));
    const share = Math.min(SECOND.perStep, SECOND.inAll / this.boundModel().context.counts.steps);
    return {
      ...settings,
      rtol: Math.max(settings.rtol, share * contrast),
      until: kept[kept.length - 1].t,
      // The caller's own code hears of one solve only.
      method: typeof settings.method === "object" ? "auto" : settings.method,
      linear: typeof settings.linear === "object" ? "auto" : settings.linear,
    };
  }

  private grossFault(screen: Screen): Finding | undefined {
    const { t, fields } = this.kept[this.kept.length - 1];
    const own = fields[this.screens.indexOf(screen)];
    if (screen.field.upwinded) return undefined;
    const { bend, offset } = sharpestBend(own.values, own.axes[screen.worstAxis]);
    const finding = findingAt(screen, t, own, positionAt(own.axes, offset), bend);
    return finding.share > (finding.rings ? TOO_ROUGH / 2 : TOO_ROUGH) ? finding : undefined;
  }
}

function findingAt(
  screen: Screen,
  t: number,
  { values, axes }: GridValues,
  position: number[],
  amount: number,
): Finding {
  return {
    t,
    position,
    domains: screen.suspects,
    rings: !screen.field.upwinded && ringsAt(values, axes[screen.worstAxis], offsetNear(axes, position)),
    share: amount / screen.range,
  };
}

/** The fields of one array share a warning. */
function subjectOf(field: string): string {
  return field.replace(/\[.*\]/, "");
}
