import type { NativeEquations, Residual, System } from "../nonlinear/system.js";
import type { GridKernel } from "../backend/grid-kernel.js";
import type { MatrixShape } from "../linear/solver.js";
import type { Evaluation } from "../core/contract.js";
import type { BoundEquations } from "./equations.js";
import type { AnyModel, Instance } from "./instance.js";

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
  readonly unknowns: System["unknowns"];
  readonly hasSwitches: boolean;
  readonly gershgorin: System["gershgorin"];
  readonly invariants: System["invariants"];
  private assembled: MatrixShape | undefined;

  constructor(
    readonly labels: Instance,
    private readonly equations: BoundEquations,
    readonly scale: Float64Array,
    readonly gridKernel?: GridKernel,
  ) {
    const { model, data, size, modes, unknowns } = labels;
    const { timePartial, gershgorin } = model;
    // The kernel has only the plain sums.
    const isCompensated = (): boolean => model.compensation !== undefined && data[model.compensation] !== 0;
    const f: AnyModel["rhs"] = gridKernel
      ? (t, y, _, out) => (isCompensated() ? model.rhs?.(t, y, data, out) : gridKernel.rhs(t, y, out))
      : model.rhs;
    this.rhs = f && ((t, y, out) => f(t, y, data, out));
    if (f && modes) {
      const evaluation: Evaluation = (t, y, _, values, out) => f(t, y, values, out);
      this.rhs = (t, y, out) => equations.evaluate(evaluation, t, y, y, out);
    }
    this.size = size;
    this.residual =
      gridKernel && this.rhs ? residualOf(this.rhs) : (t, y, yp, out) => equations.residual(t, y, yp, out);
    this.jacobian = (t, y, yp, out) => equations.jacobian(t, y, yp, out);
    this.mass = (t, y, yp, out) => equations.mass(t, y, yp, out);
    this.timePartial = timePartial && ((t, y, yp, out) => equations.evaluate(timePartial, t, y, yp, out));
    this.constantMass = model.constantMass;
    this.constantJacobian = model.constantJacobian;
    this.unknowns = unknowns.runs;
    this.invariants = model.invariants;
    this.hasSwitches = modes !== undefined;
    this.gershgorin = gershgorin && ((out) => gershgorin(data, out));
  }

  native(): NativeEquations | undefined {
    return this.gridKernel ? undefined : this.equations.native(this.labels.model.rhs);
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
