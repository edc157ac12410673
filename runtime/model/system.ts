import type { Accelerator } from "../kernels/accelerator.js";
import type { MatrixShape } from "../linear/solver.js";
import type { Evaluation, StraightLineLU } from "../problem.js";
import type { BoundEquations } from "./equations.js";
import type { AnyModel, Instance } from "./instance.js";

export type Residual = (t: number, y: Float64Array, yp: Float64Array, out: Float64Array) => void;

/** A square system F(t, y, y′) = 0 of index at most one: all that an integrator sees of a model. */
export interface System {
  readonly size: number;
  /** Each unknown's typical size. */
  readonly scale: Float64Array;
  /** A new object whenever the pattern changes. The first look at it may assemble the pattern. */
  readonly shape: MatrixShape;
  readonly residual: Residual;
  /** Present if F is y′ - f(t, y); writes f. */
  readonly rhs: ((t: number, y: Float64Array, out: Float64Array) => void) | undefined;
  /** ∂F/∂y and ∂F/∂y′, on the shape's pattern. Each `out` must start as zeros and be used for nothing else. */
  readonly jacobian: Residual;
  readonly mass: Residual;
  /** ∂F/∂t, absent if the equations do not hold the time. `out` is as for `jacobian`. */
  readonly timePartial: Residual | undefined;
  readonly constantMass: boolean;
  readonly constantJacobian: boolean;
  readonly lu: StraightLineLU | undefined;
  /** Index reduction made it, so some unknowns with derivatives in the model have none here. */
  readonly isReduced?: true;
  readonly labels?: Labels;
  /** Where each of the modeller's scalars, arrays and fields lies in y. */
  readonly unknowns?: readonly { readonly start: number; readonly length: number }[];
  readonly hasSwitches?: boolean;
  /** As in the contract. */
  readonly gershgorin?: (out: Float64Array) => void;
  /** Present if `rhs` runs in WebAssembly. */
  readonly accelerator?: Accelerator;
}

/** What the modeller knows of a system's unknowns. */
export interface Labels {
  nameOf(unknown: number): string;
  isAuxiliary(unknown: number): boolean;
}

/** The system of a model that needed no index reduction. */
export class PlainSystem implements System {
  readonly size: number;
  readonly residual: Residual;
  readonly rhs: System["rhs"];
  readonly jacobian: Residual;
  readonly mass: Residual;
  readonly timePartial: Residual | undefined;
  readonly constantMass: boolean;
  readonly constantJacobian: boolean;
  readonly lu: StraightLineLU | undefined;
  readonly unknowns: System["unknowns"];
  readonly hasSwitches: boolean;
  readonly gershgorin: System["gershgorin"];
  private assembled: MatrixShape | undefined;

  constructor(
    readonly labels: Instance,
    private readonly equations: BoundEquations,
    readonly scale: Float64Array,
    readonly accelerator?: Accelerator,
  ) {
    const { model, data, size, modes, unknowns } = labels;
    const { timePartial, gershgorin } = model;
    const f: AnyModel["rhs"] = accelerator ? (t, y, _, out) => accelerator.rhs(t, y, out) : model.rhs;
    this.rhs = f && ((t, y, out) => f(t, y, data, out));
    if (f && modes) {
      const evaluation: Evaluation = (t, y, _, values, out) => f(t, y, values, out);
      this.rhs = (t, y, out) => equations.evaluate(evaluation, t, y, y, out);
    }
    this.size = size;
    this.residual =
      accelerator && this.rhs ? residualOf(this.rhs) : (t, y, yp, out) => equations.residual(t, y, yp, out);
    this.jacobian = (t, y, yp, out) => equations.jacobian(t, y, yp, out);
    this.mass = (t, y, yp, out) => equations.mass(t, y, yp, out);
    this.timePartial = timePartial && ((t, y, yp, out) => equations.evaluate(timePartial, t, y, yp, out));
    this.constantMass = model.constantMass;
    this.constantJacobian = model.constantJacobian;
    this.lu = model.lu;
    this.unknowns = unknowns.runs;
    this.hasSwitches = modes !== undefined;
    this.gershgorin = gershgorin && ((out) => gershgorin(data, out));
  }

  get shape(): MatrixShape {
    if (this.assembled) return this.assembled;
    const { pattern, inMass } = this.equations.sparsity;
    return (this.assembled = { size: this.size, pattern, inMass, scale: this.scale });
  }
}

function residualOf(rhs: NonNullable<System["rhs"]>): Residual {
  return (t, y, yp, out) => {
    rhs(t, y, out);
    for (let i = 0; i < out.length; i++) out[i] = yp[i] - out[i];
  };
}
