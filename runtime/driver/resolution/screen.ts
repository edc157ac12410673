import type { MeshField, Unknown } from "../../core/contract.js";
import type { Run } from "../../core/layout.js";
import type { Instance } from "../../system/instance.js";
import type { GridValues } from "../../system/mesh/compare.js";
import { axesOf, type GridAxis } from "../../system/mesh/field-grid.js";
import { roughness, swings } from "../../system/mesh/roughness.js";

/**
 * The roughness, as a share of a field's range, from which an error of some percent is possible. It is highest for a
 * mesh that moves, which spreads the error evenly, and lowest for the last terms of a Chebyshev series.
 */
const SUSPECT = { differences: 0.04, moving: 0.1, series: 0.004 };
/** Central differences slow a wave by the share (k h)² / 6, so it is off by that times its rate of change times the time. */
const LAG = { factor: 1 / 6, suspect: 0.04 };
/** A field is noise unless its range is this many times its tolerance. */
const SIGNAL = 30;
/** A pattern swings by this `share` of its range at `least` so often along a line, and `growth` times as often as at first. */
const PATTERN = { share: 0.4, least: 8, growth: 3 };

/** What the looks at one field have shown. It tells cheaply, and errs on the safe side, whether a mesh may be too coarse. */
export class Screen {
  /** The largest size that the field has had. */
  size = 0;
  /** Along each of its axes: the worst roughness, and the error that a wave or a front has gathered as it moved. */
  private readonly roughest: number[];
  private readonly lags: number[];
  private first: { readonly swings: number; readonly range: number } | undefined;
  private widest = 0;
  private noise = 0;
  private rates: { readonly run: Run<Unknown>; readonly axes: readonly GridAxis[]; readonly of: Instance } | undefined;

  constructor(
    readonly field: MeshField,
    private readonly start: Instance,
  ) {
    [this.roughest, this.lags] = [0, 1].map(() => (field.shape ?? []).map(() => 0));
  }

  /** The most that the field has varied over its domain at one time. It is infinite for noise, beside which nothing counts. */
  get range(): number {
    return this.widest > SIGNAL * this.noise ? this.widest : Infinity;
  }

  get isSuspect(): boolean {
    return this.suspicion(this.worstAxis) > 1;
  }

  get worstAxis(): number {
    return this.lags.reduce((worst, _, k) => (this.suspicion(k) > this.suspicion(worst) ? k : worst), 0);
  }

  /** The domains that may have too few points. */
  get suspects(): number[] {
    return (this.field.shape ?? []).flatMap(({ domain = 0 }, k) => (this.suspicion(k) > 1 ? domain : []));
  }

  /** How far an axis is beyond what is surely fine, as a factor. */
  suspicion(axis: number): number {
    const { degree = 1, remesh } = this.start.model.domains[this.field.shape?.[axis].domain ?? 0];
    const limit = degree > 2 ? SUSPECT.series : remesh ? SUSPECT.moving : SUSPECT.differences;
    return Math.max(this.roughest[axis] / limit, this.lags[axis] / LAG.suspect) / this.range;
  }

  /** Whether its roughness has at some time been above this share of its range. */
  isRougherThan(share: number): boolean {
    return Math.max(...this.roughest) > share * this.range;
  }

  /** Whether the field has broken up into many peaks. Their places then depend on the least change, so on any mesh. */
  isPattern({ values, axes }: GridValues): boolean {
    const { first, range } = this;
    const before = first && first.range > PATTERN.share * range ? first.swings : 0;
    return swings(values, axes[0], PATTERN.share * range) >= Math.max(PATTERN.least, PATTERN.growth * before);
  }

  measure(
    { values, axes }: GridValues,
    instance: Instance,
    toleranceOf: (unknown: number, size: number) => number,
  ): void {
    let [low, high] = [Infinity, -Infinity];
    for (let i = 0; i < values.length; i++) {
      if (values[i] < low) low = values[i];
      if (values[i] > high) high = values[i];
    }
    this.first ??= { swings: swings(values, axes[0], PATTERN.share * (high - low)), range: high - low };
    this.widest = Math.max(this.widest, high - low);
    this.size = Math.max(this.size, high, -low);
    this.noise = toleranceOf(this.ratesIn(instance).run.start, this.size);
  }

  /** The rates `yp` stand for a stretch of time of this `length`. Early on, a start with a jump may well be rough. */
  inspect({ values, axes }: GridValues, instance: Instance, yp: Float64Array, length: number, isEarly: boolean): void {
    const { run, axes: inner } = this.ratesIn(instance);
    for (const [k, axis] of axes.entries()) {
      if (!this.field.along.includes(axis.domain)) continue;
      const { degree = 1, remesh } = instance.model.domains[axis.domain];
      if (!isEarly) this.roughest[k] = Math.max(this.roughest[k], roughness(values, axis, degree));
      if (degree <= 2 && !remesh)
        this.lags[k] += LAG.factor * length * roughness(yp.subarray(run.start, run.start + run.length), inner[k]);
    }
  }

  private ratesIn(instance: Instance): NonNullable<Screen["rates"]> {
    if (this.rates?.of === instance) return this.rates;
    const run = instance.unknowns.runs.find(({ item }) => item.name === this.field.name) as Run<Unknown>;
    return (this.rates = { run, axes: axesOf(run, instance), of: instance });
  }
}
