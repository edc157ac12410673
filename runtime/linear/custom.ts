import type { Pattern } from "../../common/pattern.js";
import { OptionError } from "../core/errors.js";
import type { ComplexFactors, LinearSolver, RealFactors } from "./solver.js";

/** What a caller's own linear solver may rely on of the square matrices `shift * dFdyp + dFdy`. */
export interface MatrixShape {
  readonly size: number;
  /** Shared by both Jacobians. The equations may come in any order, so the diagonal need not be in it. */
  readonly pattern: Pattern;
}

/** A linear solver of the caller's own, for the option `linear`. Each call makes room for one factorisation. */
export interface CustomLinear {
  readonly name: string;
  real(shape: MatrixShape): RealFactors;
  /** Only `radau` needs it. */
  complex?(shape: MatrixShape): ComplexFactors;
}

export function customSolver(shape: MatrixShape, linear: CustomLinear): LinearSolver {
  return {
    name: linear.name,
    real: () => linear.real(shape),
    complex() {
      if (linear.complex) return linear.complex(shape);
      throw new OptionError(
        `This method factors complex matrices, and the linear solver \`${linear.name}\` has no function \`complex\`. Add one, or choose the method auto or bdf.`,
      );
    },
  };
}
