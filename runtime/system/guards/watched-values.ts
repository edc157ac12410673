import { allocatingFrom } from "../../core/allocation.js";
import type { Watched, WatchKind } from "../../core/contract.js";
import { Layout } from "../../core/layout.js";
import { currentAllocator, vector } from "../../core/vectors.js";
import type { Instance } from "../instance.js";

/** Illinois's regula falsi needs a few; this many also take bisection down to rounding. */
const MOST_ITERATIONS = 60;

export const isDivisor = (kind: WatchKind): boolean => kind === "divisor" || kind === "trough";

/** A model's watched values, on its meshes. */
export class WatchedValues {
  readonly layout: Layout<Watched["list"][number]>;
  private readonly allocator = currentAllocator();

  constructor(
    readonly watched: Watched,
    private readonly instance: Instance,
  ) {
    this.layout = new Layout(watched.list, instance.points);
  }

  /** Room for the values. Those that the model never writes stay NaN. */
  newVector(): Float64Array {
    return this.keeping(() => vector(this.layout.end).fill(NaN));
  }

  /** What is allocated only when it is first needed must live as long as this does. */
  keeping<Made>(make: () => Made): Made {
    return allocatingFrom(this.allocator, make);
  }

  evaluate(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    this.watched.values(t, y, yp, this.instance.data, out);
  }
}

/** A place between `a` and `b`, where `f` has opposite signs, at which |f| is at most `within`; or the nearest found. */
export function zeroBetween(f: (x: number) => number, a: number, b: number, within: number): number {
  let [fa, fb] = [f(a), f(b)];
  for (let iteration = 0; iteration < MOST_ITERATIONS && fa * fb < 0; iteration++) {
    // Every third place is the middle, which bounds the work on a function that is far from straight.
    const x = a + (b - a) * (iteration % 3 === 2 ? 0.5 : fa / (fa - fb));
    const fx = f(x);
    if (!(Math.abs(fx) > within) || (iteration % 3 === 2 && (x === a || x === b))) return x;
    if (fx * fb < 0) [a, fa] = [b, fb];
    else fa /= 2;
    [b, fb] = [x, fx];
  }
  return b;
}
