import type { Linear } from "../../common/choices.js";
import { gridKernelFor } from "../backend/grid-kernel.js";
import type { Counts } from "../core/counts.js";
import { OptionError } from "../core/errors.js";
import { Point } from "../core/point.js";
import { Tolerance } from "../core/tolerance.js";
import { vector } from "../core/vectors.js";
import { Warnings } from "../core/warnings.js";
import type { CustomLinear } from "../linear/custom.js";
import type { SolverContext } from "../nonlinear/context.js";
import { NewtonMatrix } from "../nonlinear/newton-matrix.js";
import { derivativeMap, NO_DERIVATIVE, ReducedSystem } from "./dummy-derivatives.js";
import { BoundEquations } from "./equations.js";
import type { Group } from "./groups.js";
import type { Instance } from "./instance.js";
import { JacobianStructure } from "./jacobian-structure.js";
import { PlainSystem } from "./plain-system.js";
import type { Sizes } from "./sizes.js";
import { StateSelection } from "./state-selection.js";

export interface SystemSettings {
  readonly rtol: number;
  readonly atol: number;
  readonly atolOf: (unknown: string) => number | undefined;
  /** Present if the solve finds the sizes of its unknowns itself. */
  readonly sizes?: Sizes;
  readonly linear: Linear | CustomLinear;
  readonly until: number;
  readonly threads: number | undefined;
}

/** An instance as the square system that an integrator solves, with its tolerances and a point on its solution. */
export class BoundModel {
  /** At first, the start values as the model writes them. An `Initializer` makes it consistent. */
  readonly point: Point;
  /** Replaced once, when the solution first slides along a jump. */
  context: SolverContext;
  readonly structure: JacobianStructure;
  readonly equations: BoundEquations;
  readonly warnings = new Warnings();
  /** The absolute tolerance of each unknown, also of those that error control leaves out. */
  readonly atol: Float64Array;
  /** The length of the interval, or 1 if that is 0. */
  readonly duration: number;
  /** These two are present if the index was reduced. */
  readonly derivativeOf: Int32Array | undefined;
  readonly selection: StateSelection | undefined;
  private requested: Float64Array | undefined;

  constructor(
    readonly instance: Instance,
    settings: SystemSettings,
    counts: Counts,
  ) {
    const { model, size, data, startTime } = instance;
    const point = (this.point = new Point(size));
    const scale = vector(size).fill(1);
    point.t = startTime;
    model.start(startTime, data, point.y, scale);
    settings.sizes?.apply(instance, point.y, scale, settings.atolOf);
    this.duration = Math.abs(settings.until - startTime) || 1;
    this.atol = vector(size);
    const tolerance = this.toleranceFor(settings, scale);
    const equations = (this.equations = new BoundEquations(model.equations, instance, scale));
    const derivativeOf = (this.derivativeOf = derivativeMap(instance));
    const reduced = derivativeOf && reducedSystem(instance, equations, derivativeOf, scale);
    const system = reduced ?? new PlainSystem(instance, equations, scale, gridKernelFor(instance, settings.threads));
    this.selection = reduced && new StateSelection(reduced, equations, derivativeOf, tolerance, this.atol);
    this.structure = new JacobianStructure(instance);
    const isLasting = !model.domains.some(({ remesh }) => remesh);
    const matrix = new NewtonMatrix(system, settings.linear, tolerance, counts, this.structure, isLasting);
    this.context = { system, tolerance, counts, matrix };
  }

  /** The absolute tolerances of error control, before any noise floor has raised them. */
  get requestedAtol(): Float64Array {
    return (this.requested ??= this.context.tolerance.atol.slice());
  }

  /** Chooses the states that suit the point, if the index was reduced. Returns whether the system has changed. */
  selectStates(): boolean {
    const { t, y, yp } = this.point;
    return this.selection?.update(t, y, yp) ?? false;
  }

  /** Multiplies the scale and the absolute tolerances of a group. */
  rescale({ start, end }: Group, factor: number): void {
    const { system, tolerance } = this.context;
    for (const values of new Set([system.scale, this.atol, tolerance.atol, this.requested]))
      for (let i = start; values && i < end; i++) values[i] *= factor;
  }

  /** Stops any threads. Must be called before the solve's memory is freed. */
  release(): void {
    this.context.system.gridKernel?.release();
  }

  /** Fills `atol` too. */
  private toleranceFor(settings: SystemSettings, scale: Float64Array): Tolerance {
    const { instance, atol } = this;
    const { rhs, unknowns } = instance.model;
    // Only a DAE has unknowns outside error control, or changes its tolerances.
    const controlled = rhs && !unknowns.some(({ auxiliary }) => auxiliary) ? atol : vector(atol.length);
    for (const { item, start, length } of instance.unknowns.runs) {
      const own = settings.atolOf(item.name);
      for (let i = start; i < start + length; i++) {
        atol[i] = own ?? settings.atol * scale[i];
        controlled[i] = item.auxiliary ? Infinity : atol[i];
        if (scale[i] > 0 && scale[i] < Infinity) continue;
        const name = instance.nameOf(i);
        throw new OptionError(`The \`scale\` of \`${name}\` is ${scale[i]}; it must be a positive number.`);
      }
    }
    return new Tolerance(settings.rtol, controlled);
  }
}

/** With arbitrary states: the matrix needs a square system at once, and the real choice needs consistent values. */
function reducedSystem(
  instance: Instance,
  equations: BoundEquations,
  derivativeOf: Int32Array,
  scale: Float64Array,
): ReducedSystem {
  const rows = Array.from({ length: equations.rows.end }, (_, row) => row);
  const system = new ReducedSystem(instance, equations, rows, derivativeOf, scale);
  const candidates = [...derivativeOf.keys()].filter((i) => derivativeOf[i] !== NO_DERIVATIVE);
  system.setStates(candidates.slice(0, instance.size - rows.length));
  return system;
}
