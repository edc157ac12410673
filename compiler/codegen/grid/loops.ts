import type { Vector } from "../../ir/code/form.js";
import type { Context } from "../../ir/model.js";
import {
  isReduction,
  isStatic,
  postOrder,
  valueOf,
  type Index,
  type Loop,
  type Node,
  type Space,
} from "../../ir/node.js";
import { rewriteSpace, rewriting, substitute, substituting, type Rewrite } from "../../ir/rewrite.js";
import { within, write, type Action } from "../actions.js";
import { OUT } from "../parameters.js";
import { STRIP, type Strips } from "./strips.js";

/** A loop must be this long to be shared out in place of one inside it. */
const LONG_LOOP = 16;

/** For each pass of a space, a slope and its offset among the unknowns. */
export interface Slope {
  readonly space: Space;
  readonly address: Node;
  readonly value: Node;
}

/** A slope, or a value that is computed ahead into another vector. */
interface Write extends Pick<Slope, "address" | "value"> {
  readonly vector?: Vector;
}

interface Nest {
  readonly space: Space;
  readonly slopes: Write[];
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

  constructor(
    private readonly context: Context,
    private readonly strips: Strips,
  ) {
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

  actions(slopes: readonly Slope[]): Action[] {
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

  private nest({ space, slopes }: Nest): readonly Action[] {
    const { g } = this.context;
    const { filter } = space;
    const loops = this.sharedOut(space.loops);
    const row = loops.pop();
    if (!row) return within(g, { loops, filter: g.and(filter, g.compare("==", this.part, g.zero)) }, stores(slopes));
    // Most rows lie away from the edges, and get a copy with no test of the outer indices in it.
    const outer: readonly Node[] = loops.map(({ index }) => index);
    const outcomes = new Map<Node, Node>();
    for (const test of postOrder([filter, ...slopes.map(({ value }) => value)])) {
      const isOuter = test.op === "compare" && isStatic(test) && test.free.every((index) => outer.includes(index));
      if (isOuter && this.typical(test).op === "truth") outcomes.set(test, this.typical(test));
    }
    const isUsual = g.all([...outcomes].map(([test, outcome]) => (outcome === g.true ? test : g.not(test))));
    const settle = rewriting(g, { before: (node) => outcomes.get(node) });
    const settled = slopes.map(({ address, value }) => ({ address, value: settle(value) }));
    return within(g, { loops, filter: g.true }, [
      ...within(g, { loops: [], filter: isUsual }, this.inStrips(row, settle(filter), settled)),
      ...(isUsual === g.true
        ? []
        : within(g, { loops: [], filter: g.not(isUsual) }, this.inStrips(row, filter, slopes))),
    ]);
  }

  private inStrips(row: Loop, filter: Node, slopes: readonly Write[]): readonly Action[] {
    const { g } = this.context;
    const calls = this.strips.callsIn(
      slopes.map(({ value }) => value),
      row.index,
    );
    if (calls.length === 0) return this.row(row, filter, slopes);
    const index = g.index("strip", row.index.axis);
    const last = g.call("floor", g.div(g.sub(row.to, row.from), g.number(STRIP)));
    const from = last === g.zero ? row.from : g.add(row.from, g.mul(index, g.number(STRIP)));
    const strip = { ...row, from, to: last === g.zero ? row.to : g.call("min", row.to, g.shift(from, STRIP - 1)) };
    const kept = new Map<Node, Node>(
      calls.map((call, k) => [call, this.strips.element(this.part, k, g.sub(row.index, from))]),
    );
    const recall = rewriting(g, { before: (node) => kept.get(node) });
    const ahead = (value: (call: Node, place: Node) => Node): Write[] =>
      [...kept].map(([call, place]) => ({
        address: place.args[0],
        value: value(call, place),
        vector: this.strips.vector,
      }));
    // The arguments, then the calls in their place, then all the rest.
    const rounds = [
      ahead((call) => call.args[0]),
      ahead((call, place) => g.rebuild(call, [place])),
      slopes.map(({ address, value }) => ({ address, value: recall(value) })),
    ];
    const loops = last === g.zero ? [] : [{ index, from: g.zero, to: last }];
    return within(
      g,
      { loops, filter: g.true },
      rounds.flatMap((writes) => this.row(strip, filter, writes)),
    );
  }

  private row(row: Loop, filter: Node, slopes: readonly Write[]): readonly Action[] {
    const { g } = this.context;
    const paired = this.paired(row, filter, slopes);
    if (!paired) return within(g, { loops: [row], filter }, stores(slopes));
    // One loop takes the passes on both sides of the pairs.
    const { first, count } = paired;
    const rest = { index: g.index(row.index.name, row.index.axis), from: row.from, to: g.sub(row.to, count) };
    const skipping = g.select(g.compare("<", rest.index, first), rest.index, g.add(rest.index, count));
    const single = substituting(g, new Map([[row.index, skipping]]));
    return [...paired.actions, ...within(g, { loops: [rest], filter: single(filter) }, stores(slopes, single))];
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
    slopes: readonly Write[],
  ): { first: Node; count: Node; actions: readonly Action[] } | undefined {
    const { g } = this.context;
    const { index } = row;
    const varies = (node: Node): boolean => node.free.includes(index);
    const { first, last, settle } = this.interior(row, [
      filter,
      ...slopes.flatMap(({ address, value }) => [address, value]),
    ]);
    const values = slopes.map(({ value }) => settle(value));
    const bases = slopes.map(({ address }) => g.sub(settle(address), index));
    const bounds = postOrder(values, varies).flatMap((node) => (isReduction(node) ? node.args.slice(0, 2) : []));
    if ([settle(filter), ...bases, ...bounds].some(varies)) return undefined;
    // Lanes compute both branches, which costs too much where one of them holds a loop.
    const skipsLoop = (node: Node): boolean =>
      node.op === "select" && !isStatic(node.args[0]) && postOrder(node.args.slice(1), varies).some(isReduction);
    if (bounds.length > 0 && postOrder(values, varies).some(skipsLoop)) return undefined;
    const lanes = g.index(index.name, index.axis);
    this.lanes.add(lanes);
    const pairs = g.call("floor", g.div(g.shift(g.sub(last, first), 1), g.number(2)));
    const count = g.mul(g.number(2), g.call("max", pairs, g.zero));
    const loop = { index: lanes, from: first, to: g.shift(g.add(first, count), -1) };
    const body = stores(slopes, (node) => substitute(g, settle(node), index, lanes));
    return { first, count, actions: within(g, { loops: [loop], filter: settle(filter) }, body) };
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

function stores(slopes: readonly Write[], rewrite: Rewrite = (node) => node): Action[] {
  return slopes.map(({ address, value, vector = OUT }) => write(vector, rewrite(address), rewrite(value)));
}
