// LU on fixed pivots, led by the tables of runtime/linear/tabled/tables.ts. One pass over them serves a real matrix
// and all the complex ones beside it. A complex number is a pair: its real part, then its imaginary part.
import { abs, add, div, lane, mul, op, pairOf, sub, type Wat } from "../../compiler/codegen/wasm/text.js";
import { Address, addressOf, Length, Role, Vector } from "../../runtime/linear/workshop/floor-plan.js";
import { at, int, plus, Routine, splat, USED, ZEROS, type Constants } from "./routine.js";

const word = (table: number, k: number, record: Wat): Wat => at("i32.load", table + 4 * k, record);
const swapped = (z: Wat): Wat => op("i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7", z, z);
const STEPS_END = op("i32.shl", USED, int(1));

/** Arithmetic on a real number and `pairs` complex ones, which lie in records one after another. */
class Bundle {
  /** Turns a swapped pair into i times the number. */
  private readonly signs: Wat;
  readonly parts: readonly number[];

  constructor(
    private readonly f: Routine,
    pairs: number,
  ) {
    this.signs = f.variable("v128", "(v128.const f64x2 -0 0)");
    this.parts = Array.from({ length: pairs }, (_, k) => (k + 1) * Length.record);
  }

  /** The offset of the bundle that a table gives as a count of records. */
  offset(place: Wat): Wat {
    return this.f.variable("i32", op("i32.mul", place, int(this.parts.length + 1)));
  }

  /** Takes from `x` the products of entries of the factors and bundles at `base`, which `loop` gives the places of. */
  reduce([real, ...complex]: readonly Wat[], base: number, loop: (take: (a: Wat, b: Wat) => void) => void): void {
    const { f, parts } = this;
    const turned = parts.map(() => f.variable("v128", ZEROS));
    loop((first, second) => {
      const [a, b] = [this.offset(first), this.offset(second)];
      f.set(real, op("f64.sub", real, op("f64.mul", at("f64.load", Address.factors, a), at("f64.load", base, b))));
      for (const [k, part] of parts.entries()) {
        const z = f.variable("v128", at("v128.load", base + part, b));
        f.set(complex[k], sub(complex[k], mul(this.factor(part, a), z)));
        f.set(turned[k], add(turned[k], mul(this.factor(part + 8, a), z)));
      }
    });
    for (const [k, z] of complex.entries()) f.set(z, sub(z, this.timesI(turned[k])));
  }

  /** Multiplies `x` by an entry of the factors. */
  scale([real, ...complex]: readonly Wat[], place: Wat): void {
    const a = this.offset(place);
    this.f.set(real, op("f64.mul", real, at("f64.load", Address.factors, a)));
    for (const [k, z] of complex.entries()) {
      const part = this.parts[k];
      this.f.set(z, add(mul(this.factor(part, a), z), mul(this.factor(part + 8, a), this.timesI(z))));
    }
  }

  /** NaN where a square overflows. */
  invert([real, ...complex]: readonly Wat[]): void {
    const { f } = this;
    f.set(real, op("f64.div", "(f64.const 1)", real));
    for (const z of complex) {
      const squares = f.variable("v128", mul(z, z));
      f.set(squares, add(squares, swapped(squares)));
      f.set(z, add(div(op("v128.xor", z, swapped(this.signs)), squares), sub(squares, squares)));
    }
  }

  load(base: number, place: Wat): Wat[] {
    const a = this.offset(place);
    const complex = this.parts.map((part) => this.f.variable("v128", at("v128.load", base + part, a)));
    return [this.f.variable("f64", at("f64.load", base, a)), ...complex];
  }

  store(base: number, place: Wat, [real, ...complex]: readonly Wat[]): void {
    const a = this.offset(place);
    this.f.run(at("f64.store", base, a, real));
    for (const [k, z] of complex.entries()) this.f.run(at("v128.store", base + this.parts[k], a, z));
  }

  private factor(part: number, a: Wat): Wat {
    return at("v128.load64_splat", Address.factors + part, a);
  }

  private timesI(z: Wat): Wat {
    return op("v128.xor", swapped(z), this.signs);
  }
}

/**
 * Factors for the shifts `eigenvalues` times its argument, each entry as one sum (Doolittle). It returns the sum of the
 * multipliers' sizes, which is not finite if a pivot was zero.
 */
export function factor(eigenvalues: ArrayLike<number>, constants: Constants): Wat {
  const f = new Routine(`factor${eigenvalues.length}`);
  const unit = splat(f.parameter("f64"));
  const bundle = new Bundle(f, eigenvalues.length >> 1);
  const shiftOf = (k: number): Wat => lane(0, mul(constants.pair(eigenvalues[k]), unit));
  const realShift = f.variable("f64", shiftOf(0));
  const shifts = bundle.parts.map((_, k) => f.variable("v128", pairOf(shiftOf(2 * k + 1), shiftOf(2 * k + 2))));
  const [growth, complexGrowth] = [f.variable("f64", "(f64.const 0)"), f.variable("v128", ZEROS)];
  const [entry, product] = [f.variable("i32", int(0)), f.variable("i32", int(0))];
  const end = f.variable("i32", word(Address.steps - Length.record, 3, STEPS_END));
  f.while(entry, "lt", end, Length.record, () => {
    const [source, productsEnd, role] = [0, 1, 2].map((k) => f.variable("i32", word(Address.entries, k, entry)));
    const mass = f.variable("v128", at("v128.load64_splat", Address.dFdyp, source));
    const slope = f.variable("v128", at("v128.load64_zero", Address.dFdy, source));
    const real = f.variable("f64", op("f64.add", op("f64.mul", realShift, lane(0, mass)), lane(0, slope)));
    const complex = shifts.map((shift) => f.variable("v128", add(mul(shift, mass), slope)));
    const x = [real, ...complex];
    bundle.reduce(x, Address.factors, (take) =>
      f.while(product, "lt", productsEnd, 8, () =>
        take(word(Address.products, 0, product), word(Address.products, 1, product)),
      ),
    );
    f.if(op("i32.ge_s", role, int(0)), () => {
      bundle.scale(x, role);
      f.set(growth, op("f64.add", growth, op("f64.abs", real)));
      for (const z of complex) f.set(complexGrowth, add(complexGrowth, abs(z)));
    });
    f.if(op("i32.eq", role, int(Role.pivot)), () => {
      bundle.invert(x);
      f.set(growth, op("f64.add", growth, op("f64.sub", real, real)));
      for (const z of complex) f.set(complexGrowth, add(complexGrowth, sub(z, z)));
    });
    bundle.store(Address.factors, entry, x);
  });
  return f.text(op("f64.add", growth, lane(0, add(complexGrowth, swapped(complexGrowth)))));
}

/** A step of the substitution: the offsets of its equation and its unknown in a vector, and the place of its pivot. */
type Step = Record<"step" | "equation" | "unknown" | "pivot", Wat>;
type Terms = (take: (entry: Wat, step: Wat) => void) => void;

/** Goes down through L and back up through U, whose rows are taken from the end, where the solution has long been known. */
function substitute(f: Routine, down: (step: Step, terms: Terms) => void, up: typeof down): void {
  const [step, entry] = [f.variable("i32", int(0)), f.variable("i32", int(0))];
  const end = f.variable("i32", STEPS_END);
  const [equation, unknown, place, rowEnd] = [0, 1, 2, 3].map((k) => word(Address.steps, k, step));
  const pass = (visit: typeof down, test: "lt" | "gt", stride: number): void => {
    const pivot = f.variable("i32", place);
    visit({ step, equation, unknown, pivot }, (take) =>
      f.while(entry, test, pivot, stride, () => take(entry, word(Address.entries, 3, entry))),
    );
  };
  f.while(step, "lt", end, Length.record, () => {
    pass(down, "lt", Length.record);
    f.set(entry, rowEnd);
  });
  f.set(step, plus(end, -Length.record));
  f.while(step, "ge", int(0), -Length.record, () => {
    f.set(entry, plus(rowEnd, -Length.record));
    pass(up, "gt", -Length.record);
  });
}

/** Solves the real system and the complex ones in place, in the stages' residuals. */
export function solve(stages: number): Wat {
  const f = new Routine(`solve${stages}`);
  const bundle = new Bundle(f, stages >> 1);
  const vector = (k: number): number => addressOf(Vector.residuals + k);
  substitute(
    f,
    ({ step, equation }, terms) => {
      const from = f.variable("i32", equation);
      const complex = bundle.parts.map((_, k) =>
        f.variable("v128", pairOf(at("f64.load", vector(2 * k + 1), from), at("f64.load", vector(2 * k + 2), from))),
      );
      const x = [f.variable("f64", at("f64.load", vector(0), from)), ...complex];
      bundle.reduce(x, Address.solution, terms);
      bundle.store(Address.solution, step, x);
    },
    ({ step, unknown, pivot }, terms) => {
      const x = bundle.load(Address.solution, step);
      bundle.reduce(x, Address.solution, terms);
      bundle.scale(x, pivot);
      bundle.store(Address.solution, step, x);
      const to = f.variable("i32", unknown);
      for (let k = 0; k < stages; k++)
        f.run(at("f64.store", vector(k), to, k === 0 ? x[0] : lane((k + 1) % 2, x[(k + 1) >> 1])));
    },
  );
  return f.text();
}

/** Solves the real system in place for the vectors at two addresses, which may be the same. */
export function solveReal(): Wat {
  const f = new Routine("solveReal");
  const [stages, first, second] = [0, 1, 2].map(() => f.parameter("i32"));
  const records = f.variable("i32", op("i32.shr_u", plus(stages, 1), int(1)));
  const factorAt = (place: Wat): Wat => at("v128.load64_splat", Address.factors, op("i32.mul", place, records));
  const reduced = (start: Wat, terms: Terms): Wat => {
    const x = f.variable("v128", start);
    terms((entry, step) => f.set(x, sub(x, mul(factorAt(entry), at("v128.load", Address.solution, step)))));
    return x;
  };
  substitute(
    f,
    ({ step, equation }, terms) => {
      const from = f.variable("i32", equation);
      const x = reduced(pairOf(op("f64.load", plus(first, from)), op("f64.load", plus(second, from))), terms);
      f.run(at("v128.store", Address.solution, step, x));
    },
    ({ step, unknown, pivot }, terms) => {
      const x = f.variable("v128", mul(reduced(at("v128.load", Address.solution, step), terms), factorAt(pivot)));
      const to = f.variable("i32", unknown);
      f.run(at("v128.store", Address.solution, step, x));
      for (const [k, vector] of [first, second].entries()) f.run(op("f64.store", plus(vector, to), lane(k, x)));
    },
  );
  return f.text();
}
