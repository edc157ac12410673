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
 * The fields are looked at after each of so many even `parts` of the interval, and at some `early` shares of it, when a
 * front may pass. A look costs several residuals, so an explicit method with `many` unknowns leaves it out unless this
 * many `residuals` have passed since the last.
 */
const LOOKS = { parts: 8, early: [1 / 64, 1 / 32, 1 / 16], many: 50_000, residuals: 200 };
/** A look is early by this share of its time, since conditions often jump at round times, and would leave the field rough. */
const AHEAD = 1e-7;
/** A fault is healing if it shrinks below this share of what it was at the look before. */
const HEALING = 0.8;
/** Up to this many listed output times are judged one by one. More stand for the whole interval. */
const MOST_LISTED = 20;
/** The looks that are kept for a second solve hold at most this many numbers. The oldest make room. */
const MOST_KEPT = 8e6;
/**
 * The difference from a second solve that draws a warning, as a share of the range. On half the points it is three times
 * an error of second order, and on twice the points three quarters of it. It is allowed once for each dimension unless
 * the field is abrupt, since each adds its error and makes points costlier; and half as much again if a limiter smears fronts by design.
 */
const TOO_DIFFERENT = { half: 0.1, twice: 0.03, upwinded: 1.5 };
/** The roughness of a layer or a front that lies within a cell or two. It draws a warning even without a second solve. */
const ABRUPT = 0.5;
/** A pattern differs from point to point on any two meshes, so it is compared only if its fronts are this rough. */
const PATTERN_ROUGHNESS = 0.2;
/** Where the solve finds the sizes itself, values that are this share of the stated `atol` may be rounding errors. */
const ROUNDING = 1e-5;
/** A solve on twice the points costs more than the first, so it may have only this many unknowns. */
const MOST_DOUBLED = 12_000;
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
  private readonly early: readonly number[];
  private readonly kept: KeptLook[] = [];
  private latest: readonly GridValues[] = [];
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
    const justBefore = (t: number): number => t - AHEAD * (t - startTime);
    const listed = next.listedTimes;
    this.listed = listed && listed.length <= MOST_LISTED ? listed.map(justBefore) : undefined;
    const { parts, early } = LOOKS;
    const shares = [...early, ...Array.from({ length: parts }, (_, k) => (k + 1) / parts)];
    const usual = shares.map((share) => justBefore(until - (1 - share) * (until - startTime)));
    this.early = usual.slice(0, early.length).filter((t) => !this.listed?.includes(t));
    const direction = until < startTime ? -1 : 1;
    const times = [...new Set([from, ...usual, ...(this.listed ?? [])])]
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
    // Waves that a changing condition sends in are no pattern.
    const isPattern = (screen: Screen, k: number): boolean =>
      !instance.model.timePartial && screen.isSuspect && screen.isPattern(this.latest[k]);
    const hasPattern = this.screens.some(isPattern);
    const suspects = this.screens.filter(
      (screen) =>
        screen.isSuspect &&
        (!hasPattern || screen.isRougherThan(PATTERN_ROUGHNESS)) &&
        !this.hasWarnedOf(screen.field.name),
    );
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
    const floor = this.settings.sizes ? ROUNDING * this.settings.atol : 0;
    const toleranceOf = (unknown: number, size: number): number =>
      atol[unknown] + floor + context.tolerance.rtol * size;
    for (const [k, screen] of screens.entries()) {
      screen.measure(fields[k], instance, toleranceOf);
      if (lastTime !== undefined)
        screen.inspect(fields[k], instance, yp, Math.abs(t - lastTime), this.early.includes(t));
    }
    this.latest = fields;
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
    const { kept } = this;
    const found = suspects.map((): Finding[] => []);
    const compareAt = ({ t, fields }: Look): void => {
      for (const [k, screen] of suspects.entries()) {
        const number = this.screens.indexOf(screen);
        const own = (kept.find((look) => look.t === t) as KeptLook).fields[number];
        const [coarse, fine] = against === "half" ? [fields[number], own] : [own, fields[number]];
        const { upwinded } = screen.field;
        if (upwinded && this.early.includes(t)) continue;
        const margin = (upwinded ? TOO_DIFFERENT.upwinded : 1) * (screen.isRougherThan(ABRUPT) ? 1 : own.axes.length);
        const least = margin * TOO_DIFFERENT[against] * screen.range;
        const worst = largestGap(coarse, fine, other.model, least, upwinded === true);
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
    const worstOf = (findings: Finding[]): Finding => findings.reduce((a, b) => (b.share > a.share ? b : a));
    return new Map(found.flatMap((findings, k) => (this.lasts(findings) ? [[suspects[k], worstOf(findings)]] : [])));
  }

  /** False for a jump that diffusion has soon smoothed, before any time that was asked for. */
  private lasts(findings: readonly Finding[]): boolean {
    return findings.some(({ t, share }, k) => {
      if (this.listed || t === this.lastTime) return true;
      const before = findings[k - 1];
      return k > 0 && (share > HEALING * before.share || !this.early.includes(before.t));
    });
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
    return finding.share > (finding.rings ? ABRUPT / 2 : ABRUPT) ? finding : undefined;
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
