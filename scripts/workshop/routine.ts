import { add, mul, op, type Wat } from "../../compiler/codegen/wasm/text.js";
import { Address } from "../../runtime/linear/workshop/floor-plan.js";

type Type = "i32" | "f64" | "v128";

export const int = (value: number): Wat => `(i32.const ${value})`;
export const plus = (a: Wat, b: Wat | number): Wat => op("i32.add", a, typeof b === "number" ? int(b) : b);
export const splat = (value: Wat): Wat => op("f64x2.splat", value);
export const ZEROS = "(v128.const i64x2 0 0)";
export const USED = op("i32.load", int(Address.used));

/** An access at a constant `base` and a variable offset. */
export const at = (instruction: string, base: number, ...operands: readonly Wat[]): Wat =>
  op(`${instruction} offset=${base}`, ...operands);

/** Numbers that the code reads from memory, which V8 does in fewer instructions than it builds a pair of literals. */
export class Constants {
  readonly values: number[] = [];

  pair(value: number): Wat {
    if (!this.values.includes(value)) this.values.push(value);
    return at("v128.load64_splat", Address.constants + 8 * this.values.indexOf(value), int(0));
  }

  /** Σ weights[k] * pairs[k]. */
  combination(weights: ArrayLike<number>, pairs: readonly Wat[]): Wat {
    return pairs.map((pair, k) => mul(this.pair(weights[k]), pair)).reduce((sum, term) => add(sum, term));
  }
}

/** One exported function, written statement by statement. A variable is the code that reads it. */
export class Routine {
  private readonly parameters: Wat[] = [];
  private readonly locals: Wat[] = [];
  private readonly lines: Wat[] = [];

  constructor(private readonly name: string) {}

  parameter(type: Type): Wat {
    return this.declare(this.parameters, "param", type);
  }

  variable(type: Type, value: Wat): Wat {
    const variable = this.declare(this.locals, "local", type);
    this.set(variable, value);
    return variable;
  }

  set(variable: Wat, value: Wat): void {
    this.run(variable.replace("local.get", "local.set").replace(/\)$/, ` ${value})`));
  }

  run(statement: Wat): void {
    this.lines.push(statement);
  }

  if(condition: Wat, then: () => void): void {
    this.run(`(if ${condition} (then`);
    then();
    this.run("))");
  }

  /** Moves `counter` by `stride` after each pass, while it stands in the relation `test` to `limit`. */
  while(counter: Wat, test: "lt" | "gt" | "ge", limit: Wat, stride: number, body: () => void): void {
    const holds = op(`i32.${test}_s`, counter, limit);
    this.if(holds, () => {
      this.run("(loop");
      body();
      this.set(counter, plus(counter, stride));
      this.run(`(br_if 0 ${holds}))`);
    });
  }

  /** `result` is a double. */
  text(result?: Wat): Wat {
    const head = [`$${this.name} (export "${this.name}")`, ...this.parameters, result ? "(result f64)" : ""];
    return op("func", ...head, ...this.locals, ...this.lines, result ?? "");
  }

  private declare(list: Wat[], kind: string, type: Type): Wat {
    const name = `$v${this.parameters.length + this.locals.length}`;
    list.push(op(kind, name, type));
    return op("local.get", name);
  }
}
