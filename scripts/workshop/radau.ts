// Radau's passes over its stages, two unknowns at a time. They do what runtime/integrators/radau-many-stages.ts does.
import { abs, add, atLeast, atMost, div, lane, mul, op, sub, type Wat } from "../../compiler/codegen/wasm/text.js";
import type { Tableau } from "../../runtime/integrators/radau/tableau.js";
import { addressOf, Length, Vector } from "../../runtime/linear/workshop/floor-plan.js";
import { at, int, plus, Routine, splat, USED, ZEROS, type Constants } from "./routine.js";

/** A loop over the pairs of unknowns. It runs backward, so that what the last pair writes past a vector's end is overwritten. */
class Pairs {
  readonly used: Wat;
  readonly offset: Wat;

  constructor(private readonly f: Routine) {
    this.used = f.variable("i32", USED);
    this.offset = f.variable("i32", int(0));
  }

  each(body: () => void): void {
    this.f.set(this.offset, op("i32.and", plus(this.used, -8), int(-16)));
    this.f.while(this.offset, "ge", int(0), -16, body);
  }

  load(vector: number): Wat {
    return at("v128.load", addressOf(vector), this.offset);
  }

  store(vector: number, pair: Wat): void {
    this.f.run(at("v128.store", addressOf(vector), this.offset, pair));
  }

  tolerance(y: Wat, rtol: Wat): Wat {
    return add(this.load(Vector.atol), mul(splat(rtol), abs(y)));
  }

  masked(pair: Wat): Wat {
    return this.f.variable("v128", op("v128.and", pair, this.load(Vector.mask)));
  }
}

/** The largest of some sizes, or NaN if any is. */
class Largest {
  private readonly largest: Wat;
  private readonly sum: Wat;

  constructor(private readonly f: Routine) {
    [this.largest, this.sum] = [f.variable("v128", ZEROS), f.variable("v128", ZEROS)];
  }

  /** `witness` is NaN if anything that went into `size` was. */
  note(size: Wat, witness: Wat): void {
    this.f.set(this.largest, atLeast(this.largest, size));
    this.f.set(this.sum, add(this.sum, witness));
  }

  get result(): Wat {
    const [largest, sum] = [this.largest, this.sum].map((pair) => op("f64.max", lane(0, pair), lane(1, pair)));
    return op("select", largest, sum, op("f64.ge", sum, "(f64.const 0)"));
  }
}

/** The passes for one number of stages. */
export class StagePasses {
  private readonly stages: readonly number[];

  constructor(
    private readonly tableau: Tableau,
    private readonly constants: Constants,
  ) {
    this.stages = [...tableau.c.keys()];
  }

  /** Extrapolates a piece, of at least degree 1, over a step that is `ratio` times its own, and weighs its end. */
  predict(): Wat {
    const f = this.routine("predict");
    const [piece, degree] = [f.parameter("i32"), f.parameter("i32")];
    const [ratio, perH, rtol] = [0, 1, 2].map(() => f.parameter("f64"));
    const pairs = new Pairs(f);
    const places = this.stages.map((k) =>
      f.variable("v128", mul(this.constants.pair(this.tableau.c[k]), splat(ratio))),
    );
    pairs.each(() => {
      const z = this.stages.map(() => f.variable("v128", ZEROS));
      const term = f.variable("i32", plus(plus(piece, pairs.offset), op("i32.mul", degree, pairs.used)));
      const node = f.variable("i32", plus(piece, op("i32.shl", plus(degree, -1), int(3))));
      const coefficient = (): Wat => pairs.masked(at("v128.load", Length.nodes, term));
      f.while(node, "ge", piece, -8, () => {
        const [c, x] = [coefficient(), f.variable("v128", op("v128.load64_splat", node))];
        for (const k of this.stages) f.set(z[k], mul(add(z[k], c), sub(places[k], x)));
        f.set(term, op("i32.sub", term, pairs.used));
      });
      const start = coefficient();
      pairs.store(Vector.start, start);
      pairs.store(Vector.weights, div(this.constants.pair(1), pairs.tolerance(start, rtol)));
      this.publish(pairs, start, z, perH);
    });
    return f.text();
  }

  /** Turns what the equations gave, f if its argument is 1 and F if 0, into the right-hand sides of Newton's equations. */
  transform(): Wat {
    const f = this.routine("transform");
    const isExplicit = f.parameter("i32");
    const pairs = new Pairs(f);
    pairs.each(() => {
      const r = this.stages.map((k) => pairs.masked(pairs.load(Vector.residuals + k)));
      f.if(isExplicit, () => r.forEach((own, k) => f.set(own, sub(pairs.load(Vector.slopes + k), own))));
      for (const k of this.stages) pairs.store(Vector.residuals + k, this.row(this.tableau.inverseT, k, r));
    });
    return f.text();
  }

  /** Applies the solved corrections, and returns their size in units of the tolerance. The last stage's stays in the first residual. */
  correct(): Wat {
    const f = this.routine("correct");
    const perH = f.parameter("f64");
    const [pairs, largest] = [new Pairs(f), new Largest(f)];
    pairs.each(() => {
      const solved = this.stages.map((k) => f.variable("v128", pairs.load(Vector.residuals + k)));
      const changes = this.stages.map((k) => f.variable("v128", this.row(this.tableau.T, k, solved)));
      const last = changes[changes.length - 1];
      // A NaN in any of the solutions reaches the first change, since that row of T has no zero.
      const size = pairs.masked(
        mul(
          changes.map((change) => abs(change)).reduce((a, b) => atLeast(a, b)),
          pairs.load(Vector.weights),
        ),
      );
      largest.note(size, size);
      pairs.store(Vector.residuals, last);
      const z = changes.map((change, k) => f.variable("v128", sub(pairs.load(Vector.offsets + k), change)));
      this.publish(pairs, f.variable("v128", pairs.load(Vector.start)), z, perH);
    });
    return f.text(largest.result);
  }

  /** The three in turn, which spares two calls. */
  improve(): Wat {
    const f = this.routine("improve");
    const [isExplicit, perH] = [f.parameter("i32"), f.parameter("f64")];
    const { stages } = this.tableau;
    f.run(op(`call $transform${stages}`, isExplicit));
    f.run(op(`call $solve${stages}`));
    return f.text(op(`call $correct${stages}`, perH));
  }

  /** Writes a piece by divided differences. The first three values become its slope at the start, and its slope and value at the worst place. */
  interpolate(): Wat {
    const f = this.routine("interpolate");
    const [piece, perH] = [f.parameter("i32"), f.parameter("f64")];
    const { constants } = this;
    const { c, stages, worstPlace } = this.tableau;
    const nodes = [...c.toReversed(), 0].map((node) => node - 1);
    const [atStart, inside] = [newtonBasis(nodes, -1), newtonBasis(nodes, worstPlace - 1)];
    const pairs = new Pairs(f);
    for (const [j, node] of nodes.entries()) f.run(at("f64.store", 8 * j, piece, `(f64.const ${node})`));
    pairs.each(() => {
      const d = nodes.map((_, j) =>
        f.variable("v128", j < stages ? pairs.load(Vector.offsets + stages - 1 - j) : ZEROS),
      );
      for (let level = 1; level <= stages; level++)
        for (let j = stages; j >= level; j--)
          f.set(d[j], mul(constants.pair(1 / (nodes[j] - nodes[j - level])), sub(d[j], d[j - 1])));
      const higher = d.slice(1);
      const slope = ({ slopes }: typeof inside): Wat => mul(splat(perH), constants.combination(slopes, higher));
      pairs.store(Vector.values, slope(atStart));
      pairs.store(Vector.values + 1, slope(inside));
      f.set(d[0], add(pairs.load(Vector.start), d[0]));
      pairs.store(Vector.values + 2, add(d[0], constants.combination(inside.values, higher)));
      const term = f.variable("i32", plus(piece, pairs.offset));
      for (const coefficient of d) {
        f.run(at("v128.store", Length.nodes, term, coefficient));
        f.set(term, plus(term, pairs.used));
      }
    });
    return f.text();
  }

  private routine(stem: string): Routine {
    return new Routine(stem + this.tableau.stages);
  }

  private row(matrix: Float64Array, k: number, pairs: readonly Wat[]): Wat {
    return this.constants.combination(matrix.subarray(k * pairs.length), pairs);
  }

  /** Stores the offsets `z`, and the values and slopes that they give. */
  private publish(pairs: Pairs, start: Wat, z: readonly Wat[], perH: Wat): void {
    for (const k of this.stages) {
      pairs.store(Vector.offsets + k, z[k]);
      pairs.store(Vector.values + k, add(start, z[k]));
      pairs.store(Vector.slopes + k, mul(splat(perH), this.row(this.tableau.D, k, z)));
    }
  }
}

/** Filters the two defects in the first residuals, leaves the larger in the first, and measures that as `Tolerance` does. */
export function estimate(): Wat {
  const f = new Routine("estimate");
  const [stages, isExplicit, piece] = [0, 1, 2].map(() => f.parameter("i32"));
  const rtol = f.parameter("f64");
  const [pairs, largest] = [new Pairs(f), new Largest(f)];
  const both = [0, 1];
  f.if(isExplicit, () =>
    pairs.each(() => {
      for (const k of both)
        pairs.store(Vector.residuals + k, sub(pairs.load(Vector.residuals + k), pairs.load(Vector.values + k)));
    }),
  );
  f.run(op("call $solveReal", stages, ...both.map((k) => int(addressOf(Vector.residuals + k)))));
  pairs.each(() => {
    const [first, second] = both.map((k) => f.variable("v128", abs(pairs.load(Vector.residuals + k))));
    const error = f.variable("v128", atLeast(first, second));
    const y = at("v128.load", Length.nodes, plus(piece, pairs.offset));
    const after = div(error, pairs.tolerance(y, rtol));
    const weights = pairs.load(Vector.weights);
    largest.note(pairs.masked(atMost(mul(error, weights), after)), pairs.masked(mul(add(first, second), weights)));
    pairs.store(Vector.residuals, error);
  });
  return f.text(largest.result);
}

/** The products (s - x₀) ⋯ (s - xⱼ) that multiply each coefficient but the first, and their slopes. */
function newtonBasis(nodes: readonly number[], s: number): { values: number[]; slopes: number[] } {
  const [values, slopes]: number[][] = [[], []];
  for (let j = 0, value = 1, slope = 0; j + 1 < nodes.length; j++) {
    slopes.push((slope = value + (s - nodes[j]) * slope));
    values.push((value *= s - nodes[j]));
  }
  return { values, slopes };
}
