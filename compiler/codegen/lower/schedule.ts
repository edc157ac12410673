import { outcomeFor } from "../../ir/conditions.js";
import { isReduction, type Index, type Node } from "../../ir/node.js";
import type { Action } from "../actions.js";

/** A node as it is computed at one place in a function. */
export interface Value {
  readonly node: Node;
  readonly scope: Scope;
  /** For an element, its address. For a sum or product: the bounds, and the body in `inner`. */
  readonly args: readonly Value[];
  readonly inner?: Scope;
  /** Its place in the order of computation. */
  readonly number: number;
  uses: number;
  /** A loop that it does not depend on reads it. */
  isHoisted: boolean;
  /** What must hold for any of its uses to be reached; unset until its uses are known. */
  path?: Path | null;
}

/** The outcomes of conditions, innermost first. */
export interface Path {
  readonly condition: Value;
  readonly outcome: boolean;
  readonly outer: Path | null;
  readonly length: number;
}

export type Step =
  | { readonly kind: "value"; readonly value: Value }
  | {
      readonly kind: "action";
      readonly action: Extract<Action, { kind: "write" | "code" }>;
      readonly offsets: readonly Value[];
      readonly values: readonly Value[];
    }
  | { readonly kind: "comment"; readonly text: string }
  | { readonly kind: "loop"; readonly from: Value; readonly to: Value; readonly scope: Scope }
  | { readonly kind: "block"; readonly condition?: Value; readonly scope: Scope };

/** A function's body, a loop's or a block's. */
export class Scope {
  readonly steps: Step[] = [];
  readonly values = new Map<Node, Value>();
  readonly loops: number;

  constructor(
    readonly parent?: Scope,
    readonly index?: Index,
  ) {
    this.loops = (parent?.loops ?? 0) + (index ? 1 : 0);
  }

  find(node: Node): Value | undefined {
    return this.values.get(node) ?? this.parent?.find(node);
  }

  /** Where a node that is needed here is computed: outside every enclosing loop that it does not depend on. */
  homeOf(node: Node, sofar: Scope = this): Scope {
    if (!this.parent || (this.index && node.free.includes(this.index))) return sofar;
    return this.parent.homeOf(node, this.index ? this.parent : sofar);
  }

  isWithin(other: Scope): boolean {
    return this === other || (this.parent?.isWithin(other) ?? false);
  }
}

/** So cheap that it is written out at each use. */
export function isTransparent(node: Node): boolean {
  const isAtom = (part: Node): boolean => part.op === "number" || part.op === "index" || part.op === "points";
  if (node.op === "neg" || node.op === "not" || (node.args.length === 0 && node.op !== "points")) return true;
  return node.op === "add" && node.type === "integer" && node.args.length === 2 && node.args.every(isAtom);
}

/** Decides where each shared subexpression is computed: once, as far out as it can be, and before its first use. */
export class Schedule {
  readonly root = new Scope();
  /** By their numbers. */
  readonly all: Value[] = [];

  constructor(
    actions: readonly Action[],
    private readonly prepare: (node: Node) => Node,
    private readonly argumentsOf: (node: Node) => readonly Node[],
  ) {
    this.place(actions, this.root);
    this.tracePaths();
  }

  /** Counts a use from within `scope`. */
  use(value: Value, scope: Scope): Value {
    value.uses++;
    value.isHoisted ||= scope.loops > value.scope.loops;
    if (isTransparent(value.node)) for (const arg of value.args) this.use(arg, scope);
    return value;
  }

  private place(actions: readonly Action[], scope: Scope): void {
    const needed = (node: Node, from = scope): Value => {
      const value = this.use(this.compute(this.prepare(node), scope), from);
      value.path = null;
      return value;
    };
    for (const action of actions) {
      if (action.kind === "comment") scope.steps.push(action);
      else if (action.kind === "write") {
        const offsets = "op" in action.at ? [needed(action.at)] : [];
        scope.steps.push({ kind: "action", action, offsets, values: [needed(action.value)] });
      } else if (action.kind === "code") {
        const [offsets, values] = [action.offsets, action.values].map((nodes) => nodes.map((node) => needed(node)));
        scope.steps.push({ kind: "action", action, offsets, values });
      } else if (action.kind === "loop") {
        const inner = new Scope(scope, action.loop.index);
        const [from, to] = [needed(action.loop.from), needed(action.loop.to, inner)];
        this.place(action.body, inner);
        scope.steps.push({ kind: "loop", from, to, scope: inner });
      } else {
        const [condition, inner] = [action.condition && needed(action.condition), new Scope(scope)];
        this.place(action.body, inner);
        scope.steps.push({ kind: "block", condition, scope: inner });
      }
    }
  }

  private compute(root: Node, from: Scope): Value {
    const frames: { node: Node; scope: Scope; inner?: Scope; wanted: readonly Node[]; args: Value[] }[] = [];
    const open = (node: Node, asker: Scope): Value | undefined => {
      const known = asker.find(node);
      if (known) return known;
      const scope = asker.homeOf(node);
      frames.push({
        node,
        scope,
        inner: isReduction(node) ? new Scope(scope, node.index) : undefined,
        wanted: this.argumentsOf(node),
        args: [],
      });
      return undefined;
    };
    let result = open(root, from);
    while (frames.length > 0) {
      const { node, scope, inner, wanted, args } = frames[frames.length - 1];
      if (result) args.push(result);
      if (args.length < wanted.length) {
        result = open(wanted[args.length], inner && args.length === 2 ? inner : scope);
        continue;
      }
      frames.pop();
      result = { node, scope, args, inner, number: this.all.length, uses: 0, isHoisted: false };
      if (!isTransparent(node)) for (const [k, arg] of args.entries()) this.use(arg, inner && k > 0 ? inner : scope);
      this.all.push(result);
      scope.values.set(node, result);
      scope.steps.push({ kind: "value", value: result });
    }
    return result as Value;
  }

  private tracePaths(): void {
    for (const value of this.all.toReversed()) {
      const outer = value.path ?? null;
      for (const [k, arg] of value.args.entries()) {
        const outcome = outcomeFor(value.node, k);
        const path =
          outcome === undefined
            ? outer
            : { condition: value.args[0], outcome, outer, length: (outer?.length ?? 0) + 1 };
        arg.path = arg.path === undefined ? path : commonPath(arg.path, path);
      }
    }
  }
}

/** The outcomes that two paths share, from the outermost on. */
function commonPath(first: Path | null, second: Path | null): Path | null {
  let [a, b] = [first, second];
  let common = a;
  while (a && b && a !== b) {
    const [lengthA, lengthB] = [a.length, b.length];
    const agree = lengthA === lengthB && a.condition === b.condition && a.outcome === b.outcome;
    if (lengthA >= lengthB) a = a.outer;
    if (lengthB >= lengthA) b = b.outer;
    if (!agree) common = a;
  }
  return a === b ? common : null;
}
