import type { MeshResolution, Profile } from "../../core/contract.js";
import type { Point } from "../../core/point.js";
import type { BoundModel } from "../../system/bound-model.js";
import type { Instance } from "../../system/instance.js";
import type { GridValues } from "../../system/mesh/compare.js";
import { OtherMeshes } from "../../system/mesh/other-meshes.js";
import { narrowPeakOf } from "../../system/mesh/profiles.js";
import type { Recorder } from "../output/recorder.js";
import type { DriverSettings } from "../settings.js";
import { Comparison, type KeptLook, type SecondSolve } from "./comparison.js";
import { Looks, type Look } from "./looks.js";
import { Screen } from "./screen.js";
import { fieldMessage, profileMessage } from "./words.js";

/**
 * The fields are looked at after each of so many even `parts` of the interval, and at some `early` shares of it, when a
 * front may pass. A look costs several residuals, so an explicit method with `many` unknowns leaves it out unless this
 * many `residuals` have passed since the last.
 */
const LOOKS = { parts: 8, early: [1 / 64, 1 / 32, 1 / 16], many: 50_000, residuals: 200 };
/** A look is early by this share of its time, since conditions often jump at round times, and would leave the field rough. */
const AHEAD = 1e-7;
/** Up to this many listed output times are judged one by one. More stand for the whole interval. */
const MOST_LISTED = 20;
/** The looks that are kept for a second solve hold at most this many numbers. The oldest make room. */
const MOST_KEPT = 8e6;
/** A pattern differs from point to point on any two meshes, so it is compared only if its fronts are this rough. */
const PATTERN_ROUGHNESS = 0.2;
/** Where the solve finds the sizes itself, values that are this share of the stated `atol` may be rounding errors. */
const ROUNDING = 1e-5;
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
  private readonly last: number;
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
    // With no times, the caller wants the end.
    const listed = next.listedTimes?.length === 0 ? [until] : next.listedTimes;
    this.listed = listed && listed.length <= MOST_LISTED ? listed.map(justBefore) : undefined;
    const { parts, early } = LOOKS;
    const shares = [...early, ...Array.from({ length: parts }, (_, k) => (k + 1) / parts)];
    const usual = shares.map((share) => justBefore(until - (1 - share) * (until - startTime)));
    this.last = justBefore(until);
    this.early = usual.slice(0, early.length).filter((t) => !this.listed?.includes(t));
    const direction = until < startTime ? -1 : 1;
    const times = [...new Set([from, ...usual, ...(this.listed ?? [])])]
      .filter((t) => direction * (t - from) >= 0)
      .sort((a, b) => direction * (a - b));
    this.recorder = new Looks(start, times, { wants: (t) => this.wants(t), see: (look) => this.inspect(look) }, next);
  }

  /** At the end of the solve, which has reached `point`. One that has failed has no `solve`. */
  conclude(point: Point, solve?: SecondSolve): void {
    const { instance, warnings, context } = this.boundModel();
    if (point.t === this.settings.until && this.lastTime !== this.last)
      this.recorder.take(this.last, point.y, point.yp);
    else this.recorder.end(point, point.t);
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
    const { start, others, settings, screens, kept, early } = this;
    const [steps, isListed] = [context.counts.steps, this.listed !== undefined];
    const comparison = new Comparison({ start, others, settings, steps, screens, kept, isListed, early });
    const compared = solve && !this.isAltered ? comparison.judge(suspects, solve) : undefined;
    for (const screen of suspects) {
      const { field } = screen;
      const finding = compared ? compared.get(screen) : comparison.grossFault(screen);
      if (!finding || this.hasWarnedOf(field.name)) continue;
      const code = finding.rings ? "ringing" : "unresolved";
      warnings.add(code, subjectOf(field.name), field, fieldMessage(field, finding, instance));
    }
  }

  private wants(t: number): boolean {
    const { instance, context } = this.boundModel();
    // The last look is then taken from the final point, which needs no interpolation.
    if (instance.size >= LOOKS.many && t === this.last) return false;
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
}

/** The fields of one array share a warning. */
function subjectOf(field: string): string {
  return field.replace(/\[.*\]/, "");
}
