import { FUNCTION_NAMES } from "../../compiler/ir/functions.js";
import { escaped, GREEK_NAMES, mathLetters } from "./latex-text.js";
import { atLeast, digitsOf, Level, slashed, type Formula, type Notation, type Range } from "./notation.js";

/** TeX breaks no line inside a fraction or between `\left` and `\right`, so only so many symbols may stand there. */
const UNBROKEN = 45;

const OPERATORS = {
  "*": "\\cdot",
  and: "\\land",
  or: "\\lor",
  not: "\\lnot",
  "<": "<",
  "<=": "\\le",
  ">": ">",
  ">=": "\\ge",
  "==": "=",
  "!=": "\\ne",
};

function isShort(text: string): boolean {
  return (
    text.replace(/\\(mathit|operatorname|left|right|frac)|[{}_^\s]/g, "").replace(/\\[a-z]+/gi, "x").length <= UNBROKEN
  );
}

/** Math mode with amsmath. One object serves one document, in which no two names then look alike. */
export class LatexNotation implements Notation {
  readonly operators = OPERATORS;
  /** The name that owns each typeset form, and whether each stem's subscripts are indices or the ends of names. */
  private readonly owners = new Map<string, string>();

  number(value: number): Formula {
    if (value === Math.PI) return { text: "\\pi", level: Level.atom };
    if (!Number.isFinite(value)) return { text: value > 0 ? "\\infty" : "\\mathrm{NaN}", level: Level.atom };
    const [digits, exponent] = digitsOf(value).split("e");
    if (exponent === undefined) return { text: digits, level: Level.atom };
    if (digits === "1") return { text: `10^{${exponent}}`, level: Level.power };
    return { text: `${digits} \\times 10^{${exponent}}`, level: Level.product };
  }

  /** `alpha`, `k1` and `T_wall` are set as in a paper, unless another name already has that form. */
  name(name: string, subscripts: readonly string[] = []): string {
    const [, bare, primes] = /^(.*?)('*)$/s.exec(name) as string[];
    const [, letters = bare, digits, word] = /^(\p{L}+)(?:(\d+)|_([\p{L}\d]+))$/u.exec(bare) ?? [];
    const tail = digits ?? word;
    if (tail !== undefined && subscripts.length === 0) {
      const stem = this.stem(letters);
      const look = `${stem}_{${/^\d+$/.test(tail) ? tail : `\\mathrm{${mathLetters(tail)}}`}}`;
      if (this.takes(`${stem}_`, "tail") && this.takes(look, bare)) return look + primes;
    }
    const stem = this.stem(bare);
    if (subscripts.length === 0) return stem + primes;
    const list = subscripts.join(",");
    return (this.takes(`${stem}_`, "index") ? `${stem}_{${list}}` : `${stem}[${list}]`) + primes;
  }

  words(text: string): string {
    return `\\;\\text{${escaped(text)}}\\;\\allowbreak`;
  }

  bracket(text: string): string {
    return /\\(frac|sum|prod)/.test(text) && isShort(text) ? `\\left(${text}\\right)` : `(${text})`;
  }

  call(name: string, args: readonly string[]): string {
    const list = args.join(",\\allowbreak ");
    if (name === "sqrt" && isShort(list)) return `\\sqrt{${list}}`;
    const isBuiltIn = FUNCTION_NAMES.includes(name);
    return (isBuiltIn ? `\\operatorname{${name}}` : this.name(name)) + this.bracket(list);
  }

  quotient(top: Formula, bottom: Formula): Formula {
    if (!isShort(top.text) || !isShort(bottom.text)) return slashed(top, bottom, this);
    return { text: `\\frac{${top.text}}{${bottom.text}}`, level: Level.power };
  }

  power(base: Formula, exponent: Formula): string {
    const text = atLeast(Level.atom, base, this);
    return `${text.endsWith("'") ? `{${text}}` : text}^{${exponent.text}}`;
  }

  reduction(op: "sum" | "product", { index, from, to, filter }: Range, body: Formula): Formula {
    const sign = op === "sum" ? "\\sum" : "\\prod";
    return {
      text: `${sign}_{${filter ? `\\substack{${index}=${from} \\\\ ${filter}}` : `${index}=${from}`}}^{${to}} ${atLeast(Level.product, body, this)}`,
      level: Level.sum,
    };
  }

  range({ index, from, to }: Range): string {
    return `${index} = ${from}, \\dots, ${to}`;
  }

  rate(of: string): string {
    return `\\bigl(\\tfrac{d}{dt}${of}\\bigr)`;
  }

  partial(of: string, by: string): string {
    return `\\partial ${of} / \\partial ${by}`;
  }

  private stem(name: string): string {
    const greek = GREEK_NAMES.has(name) && name !== "pi" ? `{\\${name}}` : undefined;
    const look = greek ?? ([...name].length === 1 ? mathLetters(name) : `\\mathit{${mathLetters(name)}}`);
    return this.takes(look, name) ? look : `\\mathsf{${mathLetters(name)}}`;
  }

  private takes(look: string, owner: string): boolean {
    if (!this.owners.has(look)) this.owners.set(look, owner);
    return this.owners.get(look) === owner;
  }
}
