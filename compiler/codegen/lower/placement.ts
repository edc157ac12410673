import type { Graph } from "../../ir/graph.js";
import { isTransparent, type Path, type Schedule, type Scope, type Value } from "./schedule.js";

/** An expression with more nodes than this gets a variable, to keep lines readable. */
const LARGEST_EXPRESSION = 40;
/** Further tests before an expensive value would cost more than they spare. */
const MOST_GUARDS = 4;

/** A read of one fixed place, such as a scalar unknown or a parameter. */
export function isFixedRead({ node, args }: Value): boolean {
  return (node.op === "element" || node.op === "points") && args.every((arg) => arg.node.op === "number");
}

/** Decides which values are written out in place and which get a variable, and under what conditions those are computed. */
export class Placement {
  /** For each value that is written out in place: its nodes, and whether one is worth skipping in a branch not taken. */
  private readonly inline = new Map<Value, { size: number; isExpensive: boolean }>();
  /** The conditions must be at hand by then, in variables of their own. */
  private readonly guards = new Map<Value, readonly Path[]>();
  private readonly certain = new Set<Value>();

  constructor(
    private readonly g: Graph,
    { root, all }: Schedule,
  ) {
    for (const value of all) this.choose(value);
    this.markCertain(root);
  }

  isInline(value: Value): boolean {
    return this.inline.has(value);
  }

  /** The conditions under which alone a variable is computed, outermost first. */
  guardsOf(value: Value): readonly Path[] {
    return this.guards.get(value) ?? [];
  }

  /** Whether it was moved ahead of a branch or a loop, and so may be computed where the model would not compute it. */
  isSpeculative(value: Value): boolean {
    return !this.certain.has(value);
  }

  private choose(value: Value): void {
    const { node, args, inner } = value;
    const isRead = node.op === "element" || node.op === "points";
    const isFixed = isFixedRead(value);
    let size = 1;
    let isExpensive = node.op === "call" || node.op === "lookup" || node.op === "pow" || (isRead && !isFixed);
    for (const arg of args) {
      const own = this.inline.get(arg);
      size += own?.size ?? 1;
      isExpensive ||= own?.isExpensive === true;
    }
    // Only what the modeller named gets a variable for its name's sake.
    const isOwn = node.op === "element" ? !node.store.isInternal && !node.store.startsWith : isRead;
    const isNamed = isFixed || (!value.path && (isOwn || this.g.labels.has(node)));
    const needsVariable =
      inner !== undefined || value.uses > 1 || value.isHoisted || size > LARGEST_EXPRESSION || isNamed;
    if (isTransparent(node) || !needsVariable) this.inline.set(value, { size, isExpensive });
    else if (inner || isExpensive) this.guard(value);
  }

  private guard(value: Value): void {
    const guards = [];
    for (let { path } = value; path && guards.length < MOST_GUARDS; path = path.outer) {
      const { condition } = path;
      if (condition.number < value.number && value.scope.isWithin(condition.scope)) guards.unshift(path);
    }
    for (let { condition } of guards) {
      while (condition.node.op === "not") [condition] = condition.args;
      if (condition.args.length > 0) this.inline.delete(condition);
    }
    this.guards.set(value, guards);
  }

  private markCertain(home: Scope): void {
    const pending: [Value, Scope][] = [];
    for (const step of home.steps) {
      if (step.kind === "action") for (const value of [...step.offsets, ...step.values]) pending.push([value, home]);
      else if (step.kind === "loop" || step.kind === "block") this.markCertain(step.scope);
    }
    for (let next; (next = pending.pop());) {
      const [value, scope] = next;
      if (value.path || value.scope !== scope || this.certain.has(value)) continue;
      this.certain.add(value);
      for (const [k, arg] of value.args.entries()) pending.push([arg, k === 2 ? (value.inner ?? scope) : scope]);
    }
  }
}
