import type { Kernels, Slot } from "../core/contract.js";
import type { Layout } from "../core/layout.js";
import { addressOf, vector } from "../core/vectors.js";

export interface Bound {
  readonly data: Float64Array;
  readonly slots: Layout<Slot>;
}

/** What a stored module's `kernels` read in place of `data`: their own scalars and tables, and then a copy of it. */
export class KernelInputs {
  readonly address: number;
  private readonly all: Float64Array;
  /** The parts of the data that change during a solve, each with its copy. */
  private readonly changing: readonly (readonly [own: Float64Array, copy: Float64Array])[];

  constructor(
    private readonly kernels: Kernels,
    private readonly bound: Bound,
  ) {
    const { data, slots } = bound;
    this.all = vector(kernels.inputs + data.length);
    this.address = addressOf(this.all);
    kernels.tables(this.all);
    const copy = this.all.subarray(kernels.inputs);
    copy.set(data);
    const arrays = slots.runs.filter(({ item }) => item.role === "discrete" && item.shape);
    this.changing = [...arrays, { start: slots.end, length: data.length - slots.end }]
      .filter(({ length }) => length > 0)
      .map(({ start, length }) => [data.subarray(start, start + length), copy.subarray(start, start + length)]);
  }

  /** Before each evaluation. */
  update(t: number, state: Float64Array): void {
    for (const [own, copy] of this.changing) copy.set(own);
    this.kernels.scalars(t, state, this.bound.data, this.all);
  }
}
