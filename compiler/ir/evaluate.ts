import { lookUp } from "./tables/helpers.js";
import { numericFunction } from "./functions.js";
import { COMPARISONS, type Graph } from "./graph.js";
import type { Node, Space } from "./node.js";
import { folding, substituting, type Rewrite } from "./rewrite.js";

export type Computation = () => number;

/** Computes expressions at compile time. Conditions come out as 0 or 1. */
export class Evaluator {
  private readonly cells = new Map<Node, { value: number }>();
  /** Changes with every variable, so that a shared node is computed once for each setting of them. */
  private version = 0;

  /** `outside` gives the value of a leaf that is no constant: a parameter or a mesh size, say. */
  constructor(private readonly outside: (leaf: Node, offset: number) => number = () => NaN) {}

  readonly compile = folding<Computation>(
    () => undefined,
    (node, args) => (args.length === 0 ? this.leaf(node) : this.remembered(node, this.operation(node, args))),
  );

  value(node: Node): number {
    return node.op === "number" ? node.value : this.compile(node)();
  }

  /** Returns a function that sets an index or a placeholder. */
  setter(variable: Node): (value: number) => void {
    const cell = this.cell(variable);
    return (value) => {
      cell.value = value;
      this.version++;
    };
  }

  /** Returns a function that calls `visit` in each pass of a space, with its indices set. */
  looping({ loops, filter }: Space, visit: () => void): () => void {
    const counts = this.compile(filter);
    let run = filter.op === "truth" && filter.value ? visit : (): void => void (counts() && visit());
    for (const loop of loops.toReversed()) {
      const [inner, from, to, set] = [run, this.compile(loop.from), this.compile(loop.to), this.setter(loop.index)];
      run = () => {
        for (let value = from(), last = to(); value <= last; value++) {
          set(value);
          inner();
        }
      };
    }
    return run;
  }

  private cell(variable: Node): { value: number } {
    const cell = this.cells.get(variable) ?? { value: NaN };
    this.cells.set(variable, cell);
    return cell;
  }

  private remembered(node: Node, compute: Computation): Computation {
    let [version, value] = [-1, NaN];
    return () => {
      if (version === this.version || (version >= 0 && node.free.length === 0)) return value;
      value = compute();
      version = this.version;
      return value;
    };
  }

  private leaf(node: Node): Computation {
    if (node.op === "index" || node.op === "placeholder") {
      const cell = this.cell(node);
      return () => cell.value;
    }
    const value = node.op === "number" || node.op === "truth" ? Number(node.value) : this.outside(node, 0);
    return () => value;
  }

  private operation(node: Node, args: readonly Computation[]): Computation {
    const [a, b, c] = args;
    switch (node.op) {
      case "element": {
        const { values } = node.store;
        return values ? () => values[a()] ?? NaN : () => this.outside(node, a());
      }
      case "add":
        return args.length === 2 ? () => a() + b() : () => args.reduce((sum, term) => sum + term(), 0);
      case "neg":
        return () => -a();
      case "mul":
        return () => a() * b();
      case "div":
        return () => a() / b();
      case "pow":
        return () => a() ** b();
      case "and":
        return () => a() && b();
      case "or":
        return () => a() || b();
      case "not":
        return () => Number(!a());
      case "select":
        return () => (a() ? b() : c());
      case "held":
        return b;
      case "compare": {
        const test = COMPARISONS[node.test];
        return () => Number(test(a(), b()));
      }
      case "call": {
        const f = numericFunction(node.name);
        return () => f(a(), b ? b() : 0);
      }
      case "lookup":
        return () => lookUp(node.table, node.part, a(), b?.());
      case "sum":
      case "product": {
        const [cell, set] = [this.cell(node.index), this.setter(node.index)];
        return () => {
          // `s[s[k]]` puts the sum that defines `s` inside itself, so an outer pass may be using this index.
          const outer = cell.value;
          let result = node.op === "sum" ? 0 : 1;
          for (let value = a(), last = b(); value <= last; value++) {
            set(value);
            result = node.op === "sum" ? result + c() : result * c();
          }
          set(outer);
          return result;
        };
      }
      default:
        return () => NaN;
    }
  }
}

/** Calls `visit` for each pass of a space that has no mesh axis, with a rewrite that puts in the indices' values. */
export function eachPass(g: Graph, space: Space, visit: (fix: Rewrite) => void): void {
  const evaluator = new Evaluator();
  const current = (): Map<Node, Node> =>
    new Map(space.loops.map(({ index }) => [index, g.number(evaluator.value(index))]));
  evaluator.looping(space, () => visit(substituting(g, current())))();
}
