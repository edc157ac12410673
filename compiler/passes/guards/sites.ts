import { conjuncts, outcomeFor, whenever } from "../../ir/conditions.js";
import type { Block, Context } from "../../ir/model.js";
import { isReduction, isStatic, postOrder, Uses, type Index, type Loop, type Node, type Space } from "../../ir/node.js";

/** Only this many of the innermost conditions are kept, or a long chain of `else if` would take quadratic time. */
const MOST_CONDITIONS = 8;

/** Whether a node can change during a step. */
export const moves = (node: Node): boolean => (node.uses & (Uses.time | Uses.unknown)) !== 0;

/** Where the equations evaluate a part of themselves: in each pass of `space`, while `active` holds. */
export interface Site {
  readonly space: Space;
  readonly active: Node;
}

/** Finds the loops and conditions around the parts of some blocks, so that a part can be evaluated by itself. */
export class Sites {
  private readonly loops = new Map<Node, Loop>();
  /** For each node, conditions that hold on every path to it and do not change during a step. */
  private readonly conditions = new Map<Node, readonly Node[]>();

  constructor(
    blocks: readonly Block[],
    private readonly context: Context,
  ) {
    const { g } = context;
    for (const { space } of blocks) for (const loop of space.loops) this.note(loop);
    const hasMore = (["sum", "product", "select"] as const).some((operation) => g.hasMade(operation));
    if (!hasMore && blocks.every(({ space }) => space.filter === g.true)) return;
    for (const { value, space } of blocks) this.reach(value, conjuncts(space.filter));
    const roots = blocks.map(({ value }) => value);
    for (const node of postOrder(roots, moves).reverse()) {
      if (isReduction(node)) this.note({ index: node.index, from: node.args[0], to: node.args[1] });
      const own = this.conditions.get(node) ?? [];
      for (const [k, arg] of node.args.entries()) {
        const outcome = outcomeFor(node, k);
        const more = outcome === undefined ? undefined : whenever(g, node.args[0], outcome, (part) => !moves(part));
        this.reach(arg, more ? [...own, ...conjuncts(more)].slice(-MOST_CONDITIONS) : own);
      }
    }
  }

  /** Of a `value` that is made of parts of each of its `users`. */
  of(value: Node, users: readonly Node[]): Site {
    const { g, shapes } = this.context;
    const loops: Loop[] = [];
    const isBound = (index: Node): boolean => loops.some((loop) => loop.index === index);
    const bind = (index: Node): void => {
      if (isBound(index)) return;
      const loop = this.loops.get(index) ?? shapes.loop(index as Index);
      for (const outer of [...loop.from.free, ...loop.to.free]) bind(outer);
      loops.push(loop);
    };
    for (const index of value.free.toSorted((a, b) => a.id - b.id)) bind(index);
    const common = users
      .map((user) => this.conditions.get(user) ?? [])
      .reduce((a, b) => a.filter((condition) => b.includes(condition)))
      .filter(({ free }) => free.every(isBound));
    return {
      space: { loops, filter: g.all(common.filter(isStatic)) },
      active: g.all(common.filter((condition) => !isStatic(condition))),
    };
  }

  /** An index that serves loops with different bounds runs over its whole axis. */
  private note(loop: Loop): void {
    const { from, to } = this.loops.get(loop.index) ?? loop;
    this.loops.set(loop.index, from === loop.from && to === loop.to ? loop : this.context.shapes.loop(loop.index));
  }

  private reach(node: Node, under: readonly Node[]): void {
    this.conditions.set(node, this.conditions.get(node)?.filter((condition) => under.includes(condition)) ?? under);
  }
}
