import { LIMITS } from "../../../common/limits.js";
import type { Type } from "../../ir/code/form.js";
import type { Node, Store } from "../../ir/node.js";
import type { Schedule, Scope, Value } from "./schedule.js";

const LARGEST_INTEGER = 2 ** 31 - 1;

/**
 * Gives each value its type. A whole number is an `integer` if it surely fits in 32 bits, or if it only goes into an
 * offset, where wrapping around does no harm since the offset itself fits. Any other is a `real`, as in TypeScript.
 */
export class Typing {
  /** By value: a bound on its size if it is whole, and whether its own value is needed. */
  private readonly bounds: number[] = [];
  private readonly isExact: Uint8Array;
  private readonly largest = new Map<Store, number>();

  /** Each of the `lanes` is an index that stands for two passes at once: its own value, and the next. */
  constructor(
    { root, all }: Schedule,
    private readonly lanes: ReadonlySet<Node>,
  ) {
    this.isExact = new Uint8Array(all.length);
    for (const value of all) this.bounds.push(value.node.type === "integer" ? this.boundOf(value) : Infinity);
    this.markUses(root);
    for (let k = all.length - 1; k >= 0; k--) {
      const { node, args } = all[k];
      if (node.op === "element" || (isModular(node) && !this.isExact[k] && !this.isPaired(node))) continue;
      for (const arg of args) this.isExact[arg.number] = 1;
    }
  }

  typeOf({ node, number }: Value): Type {
    if (node.type === "condition") return this.varies(node) ? "mask" : "boolean";
    if (this.isPaired(node)) return "pair";
    const fits = this.bounds[number] <= LARGEST_INTEGER || (isModular(node) && !this.isExact[number]);
    return fits ? "integer" : "real";
  }

  /** Whether it is a lane's index plus something fixed. Its variable then holds the first lane's value alone. */
  isConsecutive(node: Node): boolean {
    if (this.lanes.has(node)) return true;
    if (this.lanes.size === 0 || node.op !== "add" || node.type !== "integer") return false;
    const varying = node.args.filter((arg) => this.varies(arg));
    return varying.length === 1 && this.lanes.has(varying[0]);
  }

  private isPaired(node: Node): boolean {
    return this.varies(node) && !this.isConsecutive(node);
  }

  private varies(node: Node): boolean {
    return this.lanes.size > 0 && node.free.some((index) => this.lanes.has(index));
  }

  private markUses(scope: Scope): void {
    for (const step of scope.steps) {
      if (step.kind === "action") for (const { number } of step.values) this.isExact[number] = 1;
      else if (step.kind === "loop" || step.kind === "block") this.markUses(step.scope);
    }
  }

  private boundOf({ node, args }: Value): number {
    const sizes = args.map(({ number }) => this.bounds[number]);
    switch (node.op) {
      case "number":
        return Math.abs(node.value);
      case "index":
        return node.axis.domain === undefined ? Math.max(-node.axis.from, node.axis.to, 0) : LIMITS.unknowns;
      case "points":
        return LIMITS.unknowns;
      case "element":
        return this.largestIn(node.store);
      case "add":
      case "neg":
        return sizes.reduce((a, b) => a + b);
      case "mul":
        return sizes[0] * sizes[1];
      case "select":
        return Math.max(sizes[1], sizes[2]);
      default:
        return node.op === "call" && (node.name === "min" || node.name === "max") ? Math.max(...sizes) : Infinity;
    }
  }

  private largestIn(store: Store): number {
    if (!this.largest.has(store))
      this.largest.set(
        store,
        store.values?.reduce((most, value) => Math.max(most, Math.abs(value)), 0) ?? LIMITS.unknowns,
      );
    return this.largest.get(store) as number;
  }
}

/** Whether its value modulo 2³² follows from those of its operands. */
function isModular({ op, type }: Node): boolean {
  return type === "integer" && (op === "add" || op === "neg" || op === "mul" || op === "select");
}
