// prettier-ignore
const UNARY = [
  "exp", "log", "log10", "log2", "expm1", "log1p", "sqrt", "cbrt", "abs", "sign", "floor", "ceil",
  "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "erf", "erfc",
] as const;
const BINARY = ["min", "max", "mod", "hypot", "atan2"] as const;

export type UnaryName = (typeof UNARY)[number];
/** Of the slopes behind and ahead of a point. `advect` uses them; a model cannot. */
export type LimiterName = "koren" | "vanleer" | "minmod";
export type FunctionName = UnaryName | LimiterName | (typeof BINARY)[number];

export const FUNCTION_NAMES: readonly string[] = [...UNARY, ...BINARY];

export function isFunctionName(name: string): name is FunctionName {
  return FUNCTION_NAMES.includes(name);
}

export function isUnary(name: FunctionName): name is UnaryName {
  return (UNARY as readonly string[]).includes(name);
}

export interface Helper {
  readonly doc: string;
  readonly parameters: readonly string[];
  readonly body: string;
  readonly needs?: readonly string[];
}

/**
 * The built-ins that `Math` lacks. They are text because generated modules import no code; constants are folded with
 * this same text, so both agree to the last bit.
 */
export const HELPERS: Readonly<Record<string, Helper>> = {
  mod: {
    doc: "The remainder with the divisor's sign.",
    parameters: ["a", "b"],
    body: "const rest = a % b;\nreturn rest !== 0 && rest < 0 !== b < 0 ? rest + b : rest + 0;",
  },
  koren: {
    doc: "The slope limiter of Koren (1993): third order where the solution is smooth.",
    parameters: ["behind", "ahead"],
    body: `if (behind * ahead <= 0) return 0;
const a = Math.abs(behind);
const b = Math.abs(ahead);
return 4 * b < a ? 2 * ahead : 2.5 * a < b ? 2 * behind : (behind + 2 * ahead) / 3;`,
  },
  vanleer: {
    doc: "The slope limiter of van Leer (1974).",
    parameters: ["behind", "ahead"],
    body: "return behind * ahead <= 0 ? 0 : (2 * behind * ahead) / (behind + ahead);",
  },
  minmod: {
    doc: "The smaller of two slopes, or 0 at an extremum.",
    parameters: ["behind", "ahead"],
    body: "return behind * ahead <= 0 ? 0 : Math.abs(behind) < Math.abs(ahead) ? behind : ahead;",
  },
  erf: {
    doc: "By the series of Abramowitz and Stegun, 7.1.6, whose terms all have one sign.",
    parameters: ["x"],
    body: `if (Math.abs(x) >= 1.5) return Math.sign(x) * (1 - erfc(Math.abs(x)));
let sum = 1;
for (let n = 26; n >= 1; n--) sum = 1 + (sum * 2 * x * x) / (2 * n + 1);
return (2 / Math.sqrt(Math.PI)) * x * Math.exp(-x * x) * sum;`,
    needs: ["erfc"],
  },
  erfc: {
    doc: "By the continued fraction of Abramowitz and Stegun, 7.1.14.",
    parameters: ["x"],
    body: `if (!(x >= 1.5)) return 1 - erf(x);
let fraction = x;
for (let n = Math.ceil(12 + 220 / (x * x)); n >= 1; n--) fraction = x + n / 2 / fraction;
return Math.exp(-x * x) / (Math.sqrt(Math.PI) * fraction);`,
    needs: ["erf"],
  },
};

type Numeric = (a: number, b: number) => number;
let helpers: Record<string, Numeric> | undefined;

export function numericFunction(name: FunctionName): Numeric {
  if (!Object.hasOwn(HELPERS, name)) return Math[name as "atan2"];
  const definitions = Object.entries(HELPERS).map(
    ([key, { parameters, body }]) => `function ${key}(${parameters}) {${body}}`,
  );
  helpers ??= new Function(`${definitions.join("\n")}\nreturn {${Object.keys(HELPERS)}};`)() as Record<string, Numeric>;
  return helpers[name];
}
