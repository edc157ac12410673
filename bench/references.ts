import data from "../models/testset/references.json" with { type: "json" };

/** A problem of the Test Set for IVP Solvers. `fields` in references.json explains each member. */
export interface Problem {
  readonly name: string;
  readonly endTime: number;
  readonly columns: readonly string[];
  readonly reference: readonly number[];
  readonly referenceDigits: number;
  readonly atol: { readonly fixed: number } | { readonly factor: number | readonly number[] };
  readonly sweep: { readonly loosest: number; readonly tightest: number };
  readonly published: readonly { readonly rtol: number; readonly medianMescd: number }[];
}

export const PROBLEMS: readonly Problem[] = data.problems.map((problem) => ({
  ...problem,
  columns: problem.columns.split(" "),
}));

/** The `atol` option that gives the published tolerance, once the solver has multiplied it by the model's `scale`. */
export function atolFor({ atol }: Problem, rtol: number): number {
  if ("fixed" in atol) return atol.fixed;
  return typeof atol.factor === "number" ? atol.factor * rtol : rtol;
}

/** The test set's mixed-error significant correct digits, of the columns' values at the end time. */
export function mescd({ atol, reference }: Problem, rtol: number, values: readonly number[]): number {
  const errors = reference.map((exact, k) => {
    const floor = "fixed" in atol ? atol.fixed / rtol : typeof atol.factor === "number" ? atol.factor : atol.factor[k];
    return Math.abs(values[k] - exact) / (floor + Math.abs(exact));
  });
  const worst = Math.max(...errors);
  return Number.isNaN(worst) ? -Infinity : -Math.log10(worst);
}

/** The digits of the reference itself. No solver can be shown to have more. */
export function trustedDigits({ name, referenceDigits }: Problem, rtol: number): number {
  // The reference of e5 is off by a fixed amount, while the floor of its mixed error moves with rtol.
  return name === "e5" ? 1.4 - Math.log10(rtol) : referenceDigits;
}
