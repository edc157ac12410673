import type { Procedure, Type, Vector } from "../../ir/code/form.js";
import { get, lane, op, pairOf, set, unsigned, VALUE_TYPES, type Code } from "./encoding.js";

/** What the functions of one module share. */
export interface Linker {
  /** The number to call a function of `Math` by, or a procedure. It is final only when the module is put together. */
  importOf(name: string, arity: number): Code;
  numberOf(procedure: Procedure): Code;
  /** Of a table or work vector: its offset in bytes from the module's base. */
  offsetOf(vector: Vector): number;
  /** Whether `exp` and its like are always computed by their series, so that a point's value does not depend on its lane. */
  readonly prefersSeries: boolean;
}

/** The local variables of one function. */
export class Locals {
  readonly locals: number[] = [];
  private pending: Code[] = [];

  constructor(
    readonly linker: Linker,
    private readonly parameters: number,
  ) {}

  declare(type: Type): number {
    return this.parameters + this.locals.push(VALUE_TYPES[type]) - 1;
  }

  /** An expression that may `keep` values. */
  expression(build: () => Code): Code {
    const outer = this.pending;
    const own: Code[] = (this.pending = []);
    const result = build();
    this.pending = outer;
    return [own, result];
  }

  /** Computes a value once, for use anywhere in the present `expression`. */
  keep(value: Code, type: Type = "pair"): Code {
    const local = this.declare(type);
    this.pending.push(set(local, value));
    return get(local);
  }

  /** The address from which the module's tables and work vectors lie. */
  get base(): Code {
    return [op("global.get"), unsigned(0)];
  }

  callMath(name: string, args: readonly Code[]): Code {
    return [op("call", ...args), this.linker.importOf(name, args.length)];
  }

  /** A function of `Math`, called for each lane of pairs that have been kept. */
  laneByLane(name: string, pairs: readonly Code[]): Code {
    const [first, second] = [0, 1].map((k) =>
      this.callMath(
        name,
        pairs.map((pair) => lane(k, pair)),
      ),
    );
    return pairOf(first, second);
  }
}
