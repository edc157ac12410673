import type { GridKernel } from "../backend/grid-kernel.js";
import type { Invariant } from "../core/contract.js";
import type { MatrixShape } from "../linear/solver.js";

export type Residual = (t: number, y: Float64Array, yp: Float64Array, out: Float64Array) => void;

/** A square system F(t, y, y′) = 0 of index at most one: all that an integrator sees of a model. */
export interface System {
  readonly size: number;
  /** Each unknown's typical size. */
  readonly scale: Float64Array;
  /** A new object whenever the pattern changes. Reading it for the first time may assemble the pattern. */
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
  /** Set after index reduction: some unknowns that have derivatives in the model are algebraic here. */
  readonly isReduced?: true;
  readonly labels?: Labels;
  /** Where each of the modeller's scalars, arrays and fields lies in y. */
  readonly unknowns?: readonly {
    readonly start: number;
    readonly length: number;
    readonly item?: { readonly saturates?: true };
  }[];
  readonly hasSwitches?: boolean;
  /** As in the contract. */
  readonly gershgorin?: (out: Float64Array) => void;
  readonly invariants?: readonly Invariant[];
  /** Present if `rhs` runs in WebAssembly. */
  readonly gridKernel?: GridKernel;
  /** How a kernel can call `rhs`, or else `residual`, without leaving WebAssembly. Undefined if it cannot. */
  native?(): NativeEquations | undefined;
}

/** If its result is not finite, call the system's own function, which may retry with other branches of its switches. */
export interface NativeEquations {
  /** In the engine's table. */
  readonly slot: number;
  readonly data: Float64Array;
  /** To be asked before each step. False while the system is not just that function, as when it slides along a jump. */
  readonly applies: () => boolean;
  /** After index reduction the model writes `all`, from which `assembleResidual` makes the system's residual. */
  readonly reduction?: { readonly layout: Int32Array; readonly all: Float64Array };
}

/** What the modeller knows of a system's unknowns. */
export interface Labels {
  nameOf(unknown: number): string;
  isAuxiliary(unknown: number): boolean;
}
