import { BUILT_INS } from "./built-ins.js";
import { interpret } from "./code/interpret.js";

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

export function numericFunction(name: FunctionName): (a: number, b: number) => number {
  const own = BUILT_INS.get(name);
  return own ? (a, b) => interpret(own, a, b) : Math[name as "atan2"];
}
