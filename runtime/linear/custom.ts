import { OptionError } from "../errors.js";
import type { CustomLinear } from "../kit/custom.js";
import type { LinearSolver, MatrixShape } from "./solver.js";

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
