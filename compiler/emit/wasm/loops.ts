import type { Context } from "../../model.js";
import { isReduction, postOrder, valueOf, type Index, type Loop, type Node, type Space } from "../../symbolic/node.js";
import { rewriteSpace, rewriting, substitute, substituting, type Rewrite } from "../../symbolic/rewrite.js";
import { line, within, type Statement } from "../statements.js";

/** A loop must be this long to be shared out in place of one inside it. */
const LONG_LOOP = 16;
/** How a line of a kernel starts: it stores one slope, or two that lie side by side. */
export const STORE = { one: "one", two: "two" } as const;

/** For each pass of a space, a slope and its offset among the unknowns. */
export interface Slope {
  readonly space: Space;
  readonly address: Node;
  readonly value: Node;
}

interface Nest {
  readonly space: Space;
  readonly slopes: Pick<Slope, "address" | "value">[];
}

/** Arranges a kernel's loops: fused, cut into parts for threads, and two passes at a time away from the ends of a row. */
export class LoopPlan {
  /** Which part of the work a call does, from 0, and how many there are. */
  readonly part: Index;
  readonly parts: Index;
  /** Each stands for two passes at once: its own value, and the next. Its loop goes in steps of 2. */
  readonly lanes = new Set<Node>();
  /** Gives each index and mesh size a typical value. */
  private readonly typical: Rewrite;

  constructor(private readonly context: Context) {
    const { g, shapes } = context;
    [this.part, this.parts] = ["part", "parts"].map((name) => g.index(name, { from: 0, to: 0 }));
    this.typical = rewriting(g, {
      before: (node) => {
        if (node.op === "points") return g.number(node.domain.points);
        if (node.op !== "index") return undefined;
        return g.call("floor", g.div(this.typical(g.total(shapes.ends(node.axis))), g.number(2)));
      },
    });
  }

  statements(slopes: readonly Slope[]): Statement[] {
    return this.fused(slopes).flatMap((nest) => this.nest(nest));
  }

  /** Equations over the same passes share their loops, and so their common terms. */
  private fused(slopes: readonly Slope[]): Nest[] {
    const { g } = this.context;
    const indices = new Map<string, Index>();
    const nests = new Map<string, Nest>();
    for (const { space, address, value } of slopes) {
      const common = new Map<Node, Node>();
      let key = "";
      const loops = space.loops.map(({ index, ...ends }): Loop => {
        const [from, to] = [ends.from, ends.to].map(substituting(g, common));
        key += `${from.id},${to.id};`;
        if (!indices.has(key)) indices.set(key, g.index(index.name, index.axis));
        common.set(index, indices.get(key) as Index);
        return { index: indices.get(key) as Index, from, to };
      });
      const rename = substituting(g, common);
      const { filter } = rewriteSpace(space, rename);
      const nest = nests.get((key += filter.id)) ?? { space: { loops, filter }, slopes: [] };
      nest.slopes.push({ address: rename(address), value: rename(value) });
      nests.set(key, nest);
    }
    return [...nests.values()];
  }

  private nest({ space, slopes }: Nest): readonly Statement[] {
    const { g } = this.context;
    const { filter } = space;
    const stores = (rewrite: Rewrite): Statement[] =>
      slopes.map(({ address, value }) => line`${STORE.one}${rewrite(address)}${rewrite(value)}`);
    const loops = this.sharedOut(space.loops);
    const row = loops.pop();
    const same: Rewrite = (node) => node;
    if (!row) return within(g, { loops, filter: g.and(filter, g.compare("==", this.part, g.zero)) }, stores(same));
    const paired = this.paired(row, filter, slopes);
    if (!paired) return within(g, { loops: [...loops, row], filter }, stores(same));
    // One loop takes the passes on both sides of the pairs.
    const { first, count } = paired;
    const rest = { index: g.index(row.index.name, row.index.axis), from: row.from, to: g.sub(row.to, count) };
    const skipping = g.select(g.compare("<", rest.index, first), rest.index, g.add(rest.index, count));
    const single = substituting(g, new Map([[row.index, skipping]]));
    return within(g, { loops, filter: g.true }, [
      ...paired.statements,
      ...within(g, { loops: [rest], filter: single(filter) }, stores(single)),
    ]);
  }

  /** Narrows the outermost long loop, or else the innermost, to the passes of one part. */
  private sharedOut(loops: readonly Loop[]): Loop[] {
    const { g, shapes } = this.context;
    let isOpen = g.true;
    return loops.map(({ index, from, to }, depth) => {
      const isLong = g.compare("<=", g.number(LONG_LOOP), shapes.length([index.axis]));
      const isShared = depth + 1 < loops.length ? g.and(isOpen, isLong) : isOpen;
      isOpen = g.and(isOpen, g.not(isLong));
      const length = g.call("max", g.shift(g.sub(to, from), 1), g.zero);
      const start = (part: Node): Node => g.add(from, g.call("floor", g.div(g.mul(length, part), this.parts)));
      return {
        index,
        from: g.select(isShared, start(this.part), from),
        to: g.select(isShared, g.shift(start(g.shift(this.part, 1)), -1), to),
      };
    });
  }

  /** The `count` passes from `first` on that go in pairs; undefined if a row cannot. */
  private paired(
    row: Loop,
    filter: Node,
    slopes: Nest["slopes"],
  ): { first: Node; count: Node; statements: readonly Statement[] } | undefined {
    const { g } = this.context;
    const { index } = row;
    const varies = (node: Node): boolean => node.free.includes(index);
    const { first, last, settle } = this.interior(row, [filter, ...slopes.map(({ value }) => value)]);
    const values = slopes.map(({ value }) => settle(value));
    const bases = slopes.map(({ address }) => g.sub(address, index));
    const bounds = postOrder(values, varies).flatMap((node) => (isReduction(node) ? node.args.slice(0, 2) : []));
    if ([settle(filter), ...bases, ...bounds].some(varies)) return undefined;
    const lanes = g.index(index.name, index.axis);
    this.lanes.add(lanes);
    const pairs = g.call("floor", g.div(g.shift(g.sub(last, first), 1), g.number(2)));
    const count = g.mul(g.number(2), g.call("max", pairs, g.zero));
    const loop = { index: lanes, from: first, to: g.shift(g.add(first, count), -1) };
    const stores = values.map((value, k) => line`${STORE.two}${bases[k]}${substitute(g, value, index, lanes)}`);
    return { first, count, statements: within(g, { loops: [loop], filter: settle(filter) }, stores) };
  }

  /** The passes around the middle of a row in which no test such as `i == 1` changes, and a rewrite that settles those. */
  private interior({ index, from, to }: Loop, roots: readonly Node[]): { first: Node; last: Node; settle: Rewrite } {
    const { g } = this.context;
    const varies = (node: Node): boolean => node.free.includes(index);
    const nodes = postOrder(roots, varies);
    const inner = new Set<Node>(postOrder(roots).flatMap((node) => (isReduction(node) ? [node.index] : [])));
    const middle = valueOf(this.typical(index)) ?? 0;
    const outcomes = new Map<Node, Node>();
    let [first, last] = [from, to];
    for (const test of nodes) {
      if (test.op !== "compare" || test.args.some(({ type }) => type !== "integer")) continue;
      const gap = g.sub(test.args[0], test.args[1]);
      const turn = [g.sub(index, gap), g.add(index, gap)].find((at) => !varies(at));
      const usual = turn && !turn.free.some((other) => inner.has(other)) ? valueOf(this.typical(turn)) : undefined;
      if (!turn || usual === undefined) continue;
      const side = usual < middle ? 1 : -1;
      const outcomeAt = (shift: number): Node => substitute(g, test, index, g.shift(turn, shift));
      if (outcomeAt(side).op !== "truth") continue;
      const edge = outcomeAt(0) === outcomeAt(side) ? turn : g.shift(turn, side);
      if (side > 0) first = g.call("max", first, edge);
      else last = g.call("min", last, edge);
      outcomes.set(test, outcomeAt(side));
    }
    return {
      first,
      last,
      settle: rewriting(g, { before: (node) => outcomes.get(node) ?? (varies(node) ? undefined : node) }),
    };
  }
}
