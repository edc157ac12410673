/** How tightly a formula's outermost operation binds, loosest first. */
export const Level = {
  choice: 0,
  or: 1,
  and: 2,
  not: 3,
  comparison: 4,
  sum: 5,
  product: 6,
  power: 7,
  atom: 8,
} as const;

export interface Formula {
  readonly text: string;
  readonly level: number;
}

export interface Range {
  readonly index: string;
  readonly from: string;
  readonly to: string;
  readonly filter?: string;
}

export type Operator = "*" | "and" | "or" | "not" | "<" | "<=" | ">" | ">=" | "==" | "!=";

/** A way to write mathematics. Each method is given its parts, and brackets those that need it. */
export interface Notation {
  readonly operators: Readonly<Record<Operator, string>>;
  /** A number that is not negative. */
  number(value: number): Formula;
  /** The name may end in primes, which then follow the subscripts. */
  name(name: string, subscripts?: readonly string[]): string;
  words(text: string): string;
  bracket(text: string): string;
  call(name: string, args: readonly string[]): string;
  quotient(top: Formula, bottom: Formula): Formula;
  power(base: Formula, exponent: Formula): string;
  reduction(op: "sum" | "product", range: Range, body: Formula): Formula;
  /** Leaves out the filter. */
  range(range: Range): string;
  /** The time derivative, where a prime would be taken for the unknown that stands for it. */
  rate(of: string): string;
  partial(of: string, by: string): string;
}

export function atLeast(level: number, formula: Formula, { bracket }: Pick<Notation, "bracket">): string {
  return formula.level < level ? bracket(formula.text) : formula.text;
}

export function slashed(top: Formula, bottom: Formula, notation: Pick<Notation, "bracket">): Formula {
  const text = `${atLeast(Level.product, top, notation)} / ${atLeast(Level.power, bottom, notation)}`;
  return { text, level: Level.product };
}

/** The shorter of the plain and the exponential form. Both read back as the same double. */
export function digitsOf(value: number): string {
  const [plain, exponential] = [String(value), value.toExponential().replace("e+", "e")];
  return exponential.length + 1 < plain.length ? exponential : plain.replace("e+", "e");
}

/** The notation of a `.mol` file. */
export const PLAIN: Notation = {
  operators: {
    "*": "*",
    and: "and",
    or: "or",
    not: "not",
    "<": "<",
    "<=": "<=",
    ">": ">",
    ">=": ">=",
    "==": "==",
    "!=": "!=",
  },
  number: (value) => ({ text: value === Math.PI ? "pi" : digitsOf(value), level: Level.atom }),
  name: (name, subscripts = []) =>
    subscripts.length === 0 ? name : name.replace(/'*$/, (primes) => `[${subscripts.join(", ")}]${primes}`),
  words: (text) => text,
  bracket: (text) => `(${text})`,
  call: (name, args) => `${name}(${args.join(", ")})`,
  quotient: (top, bottom) => slashed(top, bottom, PLAIN),
  power: (base, exponent) => `${atLeast(Level.atom, base, PLAIN)}^${atLeast(Level.atom, exponent, PLAIN)}`,
  reduction: (op, range, body) => ({
    text: `${op}(${body.text} for ${PLAIN.range(range)}${range.filter ? ` if ${range.filter}` : ""})`,
    level: Level.atom,
  }),
  range: ({ index, from, to }) => `${index} in ${from}${/ /.test(from + to) ? " .. " : ".."}${to}`,
  rate: (of) => `diff(${of}, t)`,
  partial: (_, by) => `∂/∂${by}`,
};
