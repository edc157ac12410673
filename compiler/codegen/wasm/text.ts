/** Instructions in WebAssembly's text format. */
export type Wat = string;
export type ValueType = "i32" | "i64" | "v128";

export function op(name: string, ...operands: readonly Wat[]): Wat {
  return `(${name} ${operands.join(" ")})`;
}

const named =
  (name: string) =>
  (...operands: readonly Wat[]): Wat =>
    op(name, ...operands);

/** On pairs of doubles. `atMost` and `atLeast` pass a NaN in their first operand on. */
export const [add, sub, mul, div, abs, less, atMost, atLeast] = "add sub mul div abs lt pmin pmax"
  .split(" ")
  .map((name) => named(`f64x2.${name}`));

export function bitsOf(value: number): bigint {
  return new BigUint64Array(Float64Array.of(value).buffer)[0];
}

/** The same 64 bits in both lanes. */
export function bits(pattern: bigint): Wat {
  return `(v128.const i64x2 0x${pattern.toString(16)} 0x${pattern.toString(16)})`;
}

export function both(value: number): Wat {
  return bits(Number.isNaN(value) ? 0x7ff8n << 48n : bitsOf(value));
}

/** Lane by lane. */
export function choose(mask: Wat, then: Wat, otherwise: Wat): Wat {
  return op("v128.bitselect", then, otherwise, mask);
}

/** Evaluates only the branch that a scalar flag picks. */
export function branch(type: ValueType, flag: Wat, then: Wat, otherwise: Wat): Wat {
  return `(if (result ${type}) ${flag} (then ${then}) (else ${otherwise}))`;
}

export function lane(k: number, pair: Wat): Wat {
  return op(`f64x2.extract_lane ${k}`, pair);
}

/** The pair of two doubles. */
export function pairOf(first: Wat, second: Wat): Wat {
  return op("f64x2.replace_lane 1", op("f64x2.splat", first), second);
}

/** The variables of one function, and what it needs of `Math`. */
export class Frame {
  readonly locals: Wat[] = [];
  /** By name, the number of arguments. */
  readonly imports = new Map<string, number>();
  private pending: Wat[] = [];

  declare(type: ValueType): string {
    const name = `$v${this.locals.length}`;
    this.locals.push(op("local", name, type));
    return name;
  }

  /** An expression that may `keep` values. */
  expression(build: () => Wat): Wat {
    const outer = this.pending;
    const own: Wat[] = (this.pending = []);
    const result = build();
    this.pending = outer;
    return op("block (result v128)", ...own, result);
  }

  /** Computes a pair once, for use anywhere in the present `expression`. */
  keep(pair: Wat): Wat {
    const name = this.declare("v128");
    this.pending.push(op("local.set", name, pair));
    return op("local.get", name);
  }

  /** A function of `Math`, called for each lane of pairs that have been kept. */
  laneByLane(name: string, pairs: readonly Wat[], areEqual = false): Wat {
    this.imports.set(name, pairs.length);
    const at = (k: number): Wat => op(`call $${name}`, ...pairs.map((pair) => lane(k, pair)));
    return areEqual ? op("f64x2.splat", at(0)) : pairOf(at(0), at(1));
  }

  importLines(): Wat[] {
    return [...this.imports].map(
      ([name, count]) => `(import "Math" "${name}" (func $${name} (param${" f64".repeat(count)}) (result f64)))`,
    );
  }
}
