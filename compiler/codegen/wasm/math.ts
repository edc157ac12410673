// `exp`, `log`, `sin` and their like on pairs of doubles, written out in place. Each series is Taylor's, taken far enough for its
// remainder to fall below the rounding; docs/kernels.md gives the accuracy.
import type { Vector } from "../../ir/code/form.js";
import { access, bits, bitsOf, both, branch, i32, op, type Code, type Instruction } from "./encoding.js";
import type { Locals } from "./frame.js";

type Routine = (f: Locals, x: Code) => Code;

/** `atMost` and `atLeast` pass a NaN in their first operand on. */
const [add, sub, mul, div, abs, less, atMost, atLeast] = "add sub mul div abs lt pmin pmax".split(" ").map(
  (name) =>
    (...operands: readonly Code[]): Code =>
      op(`f64x2.${name}` as Instruction, ...operands),
);
const choose = (mask: Code, then: Code, otherwise: Code): Code => op("v128.bitselect", then, otherwise, mask);

/** Adding it rounds a double to a whole number, which then stands in the lowest bits. */
const ROUNDER = 1.5 * 2 ** 52;
const EXPONENT_BIAS = 1023;
const SIGN = bits(1n << 63n);
/** Up to here, a multiple of π has few enough bits for its products with `PI_PARTS` to be exact. */
const LARGEST_ANGLE = 1e5;
const LN2_PARTS = split("0.693147180559945309417232121458176568075500134360255", 2);
const PI_PARTS = split("3.141592653589793238462643383279502884197169399375106", 4);

const STEPS = 256;
/** 2^(j / 256), with the least exponent. */
export const POWERS_OF_TWO: Vector = {
  kind: "vector",
  element: "real",
  name: "powersOfTwo",
  values: Float64Array.from({ length: STEPS }, (_, j) => 2 ** (j / STEPS) * 2 ** -1022),
};

/** A constant as a sum of doubles, all but the last of which have 32 bits after the point (Cody and Waite, 1980). */
function split(decimal: string, count: number): number[] {
  const [whole, fraction] = decimal.split(".");
  let rest = (BigInt(whole + fraction) << 200n) / 10n ** BigInt(fraction.length);
  return Array.from({ length: count }, (_, k) => {
    const dropped = BigInt(k + 1 < count ? 200 - 32 * (k + 1) : 0);
    const part = (rest >> dropped) << dropped;
    rest -= part;
    return Number(part) / 2 ** 200;
  });
}

const factorial = (n: number): number => (n > 1 ? n * factorial(n - 1) : 1);
const coefficients = (count: number, term: (k: number) => number): Code[] =>
  Array.from({ length: count }, (_, k) => both(term(k)));
const shifted = (way: "shl" | "shr_u", pair: Code, by: number): Code => op(`i64x2.${way}`, pair, i32(by));
const withSignOf = (x: Code, size: Code): Code => op("v128.or", size, op("v128.and", x, SIGN));

/** By Estrin's scheme, whose operations overlap better than Horner's. */
function polynomial(f: Locals, x: Code, terms: readonly Code[]): Code {
  const pairs = terms.flatMap((low, k) =>
    k % 2 === 1 ? [] : [k + 1 < terms.length ? add(low, mul(terms[k + 1], x)) : low],
  );
  return pairs.length === 1 ? pairs[0] : polynomial(f, f.keep(mul(x, x)), pairs);
}

/** `usual` in each lane that is `ordinary`, and what `Math` gives in any other. */
function orByMath(f: Locals, name: string, x: Code, ordinary: Code, usual: Code): Code {
  const [mask, value] = [f.keep(ordinary), f.keep(usual)];
  return branch("pair", op("i64x2.all_true", mask), value, choose(mask, value, f.laneByLane(name, [x])));
}

/** exp(x) as 2^(n / `steps`) (1 + `excess`), with n + `bias` in the lowest bits of `power`. */
function exponential(f: Locals, x: Code, steps: number, degree: number, bias: number): { power: Code; excess: Code } {
  const power = f.keep(add(mul(x, both(steps * Math.LOG2E)), both(ROUNDER + bias)));
  const n = f.keep(sub(power, both(ROUNDER + bias)));
  const r = f.keep(LN2_PARTS.reduce((rest, part) => sub(rest, mul(n, both(part / steps))), x));
  const terms = coefficients(degree - 1, (k) => 1 / factorial(k + 2));
  return { power, excess: add(r, mul(mul(r, r), polynomial(f, r, terms))) };
}

/**
 * With a table of the fractional powers of 2, after Tang (1989). The whole power is applied in two halves, so that the
 * result underflows gradually and overflows only where it should.
 */
function exp(f: Locals, x: Code): Code {
  const within = f.keep(atLeast(atMost(x, both(710)), both(-746)));
  const { power, excess } = exponential(f, within, STEPS, 4, STEPS * (2 * EXPONENT_BIAS - 1));
  const entry = (k: number): Code => {
    const j = op("i32.and", [op("i32x4.extract_lane", power), 2 * k], i32(STEPS - 1));
    return op("i32.add", f.base, op("i32.shl", j, i32(3)));
  };
  const table = f.linker.offsetOf(POWERS_OF_TWO);
  const entries = [access("v128.load64_lane", table, entry(1), access("v128.load64_zero", table, entry(0))), 1];
  const [whole, half] = [0, 1].map((more) => f.keep(shifted("shr_u", power, Math.log2(STEPS) + more)));
  const scale = f.keep(op("i64x2.add", entries, shifted("shl", half, 52)));
  return mul(add(scale, mul(scale, excess)), shifted("shl", op("i64x2.sub", whole, half), 52));
}

/** For x from -40 to 700. */
function expm1(f: Locals, x: Code): Code {
  const { power, excess } = exponential(f, f.keep(x), 1, 13, EXPONENT_BIAS);
  const scale = f.keep(shifted("shl", power, 52));
  return add(mul(scale, excess), sub(scale, both(1)));
}

/** x as 2ᵉ m with m from √½ to √2; log m is 2 atanh(s), where s = (m - 1) / (m + 1). For normal, positive x. */
function logarithm(f: Locals, x: Code): { e: Code; ofRest: Code } {
  const moved = f.keep(op("i64x2.add", x, bits(bitsOf(1) - bitsOf(Math.SQRT1_2))));
  const e = f.keep(sub(op("v128.or", shifted("shr_u", moved, 52), both(2 ** 52)), both(2 ** 52 + EXPONENT_BIAS)));
  const m = op("i64x2.add", op("v128.and", moved, bits((1n << 52n) - 1n)), both(Math.SQRT1_2));
  const d = f.keep(sub(m, both(1)));
  const s = f.keep(div(d, add(d, both(2))));
  const z = f.keep(mul(s, s));
  const terms = coefficients(10, (n) => 2 / (2 * n + 3));
  return { e, ofRest: sub(d, mul(s, sub(d, mul(z, polynomial(f, z, terms))))) };
}

function log(f: Locals, x: Code): Code {
  const { e, ofRest } = logarithm(f, x);
  return add(mul(e, both(LN2_PARTS[0])), add(ofRest, mul(e, both(LN2_PARTS[1]))));
}

const isNormal = (x: Code): Code => op("v128.and", less(both(2 ** -1022), x), less(x, both(Infinity)));

/** sin(x + `turn` π), for a turn of 0 or ½. */
function sine(f: Locals, name: string, x: Code, turn: number): Code {
  const rounded = f.keep(add(add(mul(x, both(1 / Math.PI)), both(turn)), both(ROUNDER)));
  const k = f.keep(sub(sub(rounded, both(ROUNDER)), both(turn)));
  const r = f.keep(PI_PARTS.reduce((rest, part) => sub(rest, mul(k, both(part))), x));
  const z = f.keep(mul(r, r));
  const terms = coefficients(10, (n) => (-1) ** (n + 1) / factorial(2 * n + 3));
  const value = atLeast(atMost(add(r, mul(mul(r, z), polynomial(f, z, terms))), both(1)), both(-1));
  return orByMath(f, name, x, less(abs(x), both(LARGEST_ANGLE)), op("v128.xor", value, shifted("shl", rounded, 63)));
}

const isModerate = (x: Code): Code => less(abs(x), both(700));

const ROUTINES: Readonly<Record<string, Routine>> = {
  exp,
  expm1: (f, x) => orByMath(f, "expm1", x, less(x, both(700)), expm1(f, atLeast(x, both(-40)))),
  log: (f, x) => orByMath(f, "log", x, isNormal(x), log(f, x)),
  log10: (f, x) => orByMath(f, "log10", x, isNormal(x), mul(log(f, x), both(Math.LOG10E))),
  log2: (f, x) => {
    const { e, ofRest } = logarithm(f, x);
    return orByMath(f, "log2", x, isNormal(x), add(e, mul(ofRest, both(Math.LOG2E))));
  },
  log1p: (f, x) => {
    const u = f.keep(add(x, both(1)));
    return orByMath(f, "log1p", x, isNormal(u), add(log(f, u), div(sub(x, sub(u, both(1))), u)));
  },
  tanh: (f, x) => {
    const e = f.keep(expm1(f, mul(atMost(abs(x), both(20)), both(2))));
    return withSignOf(x, div(e, add(e, both(2))));
  },
  sinh: (f, x) => {
    const e = f.keep(expm1(f, abs(x)));
    return orByMath(f, "sinh", x, isModerate(x), withSignOf(x, mul(both(0.5), add(e, div(e, add(e, both(1)))))));
  },
  cosh: (f, x) => {
    const e = f.keep(exp(f, abs(x)));
    return orByMath(f, "cosh", x, isModerate(x), mul(both(0.5), add(e, div(both(1), e))));
  },
  sin: (f, x) => sine(f, "sin", x, 0),
  cos: (f, x) => sine(f, "cos", x, 0.5),
};

export function hasSeries(name: string): boolean {
  return name in ROUTINES;
}

/** One of the functions that `hasSeries`, on a pair. */
export function series(f: Locals, name: string, x: Code): Code {
  return f.expression(() => ROUTINES[name](f, f.keep(x)));
}
