// The built-in functions that `Math` lacks.
import { add, arithmetic, assign, builtIn, call, compare, div, isNaN, logical, math } from "./code/build.js";
import { mul, neg, select, sub, variable } from "./code/build.js";
import type { Expression, Procedure } from "./code/form.js";

const [a, b, x, behind, ahead, mode] = ["a", "b", "x", "behind", "ahead", "mode"].map((name) => variable(name));
const holds = variable("holds", "boolean");
const abs = (value: Expression): Expression => math("abs", value);

const mod = builtIn({ name: "mod", doc: "The remainder with the divisor's sign.", parameters: [a, b] }, (body) => {
  const rest = body.constant("rest", arithmetic("%", a, b));
  const hasWrongSign = select(compare(b, "<", 0), compare(rest, ">", 0), compare(rest, "<", 0));
  return add(rest, select(hasWrongSign, b, 0));
});

export const WHOLE_MOD = builtIn(
  { name: "wholeMod", doc: "`mod` of whole numbers, for which this formula is exact.", parameters: [a, b] },
  () => sub(a, mul(b, math("floor", div(a, b)))),
);

/** Each limiter is 0 at an extremum. */
const limiter = (name: string, doc: string, monotone: () => Expression): Procedure =>
  builtIn({ name, doc, parameters: [behind, ahead] }, () =>
    select(compare(mul(behind, ahead), "<=", 0), 0, monotone()),
  );

const koren = limiter("koren", "The slope limiter of Koren (1993): third order where the solution is smooth.", () =>
  select(
    compare(mul(4, abs(ahead)), "<", abs(behind)),
    mul(2, ahead),
    select(compare(mul(2.5, abs(behind)), "<", abs(ahead)), mul(2, behind), div(add(behind, mul(2, ahead)), 3)),
  ),
);

const vanleer = limiter("vanleer", "The slope limiter of van Leer (1974).", () =>
  div(mul(2, behind, ahead), add(behind, ahead)),
);

const minmod = limiter("minmod", "The smaller of two slopes, or 0 at an extremum.", () =>
  select(compare(abs(behind), "<", abs(ahead)), behind, ahead),
);

/** Below this the series for erf is used, whose 26 terms reach rounding there; from it on, the fraction for erfc. */
const ERF_CROSSOVER = 1.5;
const ERF_TERMS = 26;
const gaussian = (): Expression => math("exp", mul(neg(x), x));

const erfSeries = builtIn(
  { name: "erfSeries", doc: "erf near 0, by the series of Abramowitz and Stegun, 7.1.6.", parameters: [x] },
  (body) => {
    const [sum, n] = [body.mutable("sum", "real", 1), body.mutable("n", "real", ERF_TERMS)];
    body.while(compare(n, ">=", 1), () => [
      assign(sum, add(1, div(mul(sum, 2, x, x), add(mul(2, n), 1)))),
      assign(n, sub(n, 1)),
    ]);
    return mul(div(2, math("sqrt", Math.PI)), x, gaussian(), sum);
  },
);

const erfcFraction = builtIn(
  {
    name: "erfcFraction",
    doc: "erfc far above 0, by the continued fraction of Abramowitz and Stegun, 7.1.14.",
    parameters: [x],
  },
  (body) => {
    const fraction = body.mutable("fraction", "real", x);
    // The depth that reaches rounding, as measured.
    const n = body.mutable("n", "real", math("ceil", add(12, div(220, mul(x, x)))));
    body.while(compare(n, ">=", 1), () => [assign(fraction, add(x, div(n, 2, fraction))), assign(n, sub(n, 1))]);
    return div(gaussian(), mul(math("sqrt", Math.PI), fraction));
  },
);

const erf = builtIn({ name: "erf", doc: "The error function.", parameters: [x] }, (body) => {
  body.returnIf(logical("||", compare(abs(x), "<", ERF_CROSSOVER), isNaN(x)), call(erfSeries, x));
  return mul(math("sign", x), sub(1, call(erfcFraction, abs(x))));
});

const erfc = builtIn({ name: "erfc", doc: "1 - erf, without cancellation.", parameters: [x] }, (body) => {
  body.returnIf(compare(x, ">=", ERF_CROSSOVER), call(erfcFraction, x));
  return sub(1, call(erf, x));
});

export const HELD = builtIn(
  {
    name: "held",
    doc: "A condition as the solver holds it until the next switch, or as it is now if the mode is NaN.",
    parameters: [mode, holds],
    returns: "boolean",
  },
  () => select(isNaN(mode), holds, compare(mode, "==", 1)),
);

export const HELD_FLOOR = builtIn(
  {
    name: "heldFloor",
    doc: "A `floor` as the solver holds it until the next switch, or as it is now if the mode is NaN.",
    parameters: [mode, x],
  },
  () => select(isNaN(mode), x, mode),
);

/** By their names in the expression graph. */
export const BUILT_INS: ReadonlyMap<string, Procedure> = new Map(
  [mod, koren, vanleer, minmod, erf, erfc].map((procedure) => [procedure.name, procedure]),
);
