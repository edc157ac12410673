import type { Model, SolveOptions, Stats } from "../../runtime/index.js";
import { BenchError } from "../errors.js";
import { importLibrary, importRuntime, modelPath } from "../product.js";

/** One of the two examples of Sommeijer, Shampine and Verwer (1997). */
export class Example {
  private constructor(
    private readonly model: Model,
    /** At the end, all fields one after another. */
    private readonly reference: Float64Array,
  ) {}

  /** The reference is a tight solve of the same equations by another method, so errors against it are in time alone. */
  static async load(name: "rkc-heat3d" | "rkc-combustion3d"): Promise<Example> {
    const model = await (await importLibrary()).load(modelPath("papers", name));
    return new Example(model, (await finalValues(model, { method: "dopri5", rtol: 1e-10, atol: 1e-10 })).values);
  }

  async solve(tolerance: number, options: SolveOptions): Promise<Stats & { error: number }> {
    // Without a `maxStep`, a model that holds the time takes 20 steps at least. The paper's codes have no such guard.
    const { values, stats } = await finalValues(this.model, {
      maxStep: 1,
      rtol: tolerance,
      atol: tolerance,
      ...options,
    });
    return { ...stats, error: this.errorOf(values) };
  }

  /** In the maximum norm, as in the paper. */
  errorOf(values: Float64Array): number {
    if (values.length !== this.reference.length) throw new BenchError("A solution has the wrong number of values.");
    return values.reduce((most, value, i) => Math.max(most, Math.abs(value - this.reference[i])), 0);
  }
}

async function finalValues(model: Model, options: SolveOptions): Promise<{ values: Float64Array; stats: Stats }> {
  const { final, stats } = (await importRuntime()).solve(model, { ...options, times: [] } as SolveOptions<never>);
  const fields = Object.values(final).filter((value) => typeof value !== "number") as unknown as number[][][][];
  return { values: Float64Array.from(fields.flat(3)), stats };
}
