import type { Axis } from "../../../runtime/core/contract.js";
import type { Block, Context, Unknown } from "../../ir/model.js";
import { pick } from "../../ir/conditions.js";
import type { Element, Node, Store } from "../../ir/node.js";
import { substituting } from "../../ir/rewrite.js";
import { indicesAt, onMesh } from "../../ir/shapes.js";
import { elementName, type Sample } from "./incidence.js";
import type { Offsets } from "./offsets.js";
import { byRegion, isGrid, type Lookup } from "./regions.js";

/** Each run has code of its own, so an array that would be split into more than this is refused. */
const MOST_RUNS = 5000;

/** Neighbouring elements of an unknown that need the same derivatives. */
interface Run {
  /** The offset of its first element. */
  readonly start: Node;
  /** The stores of its first, second, ... derivative. */
  readonly levels: readonly Store[];
}

/**
 * Makes the derivatives of an unknown into unknowns of their own, its companions, so that only first derivatives
 * remain. Where nothing constrains the unknown, equations x′ = v tie them to it. Elsewhere they are candidate dummy
 * derivatives (Mattsson and Söderlind, 1993), marked by `link`: which of x′ = v hold changes along the solution, so the
 * runtime chooses.
 */
export class Companions {
  readonly unknowns: Unknown[] = [];
  readonly equations: Block[] = [];
  private readonly runs = new Map<Store, Run[]>();

  constructor(
    private readonly offsets: Offsets,
    private readonly sample: Sample,
    private readonly context: Context,
  ) {}

  /** No unknown has needed a companion, so `lower` changes nothing. */
  get isEmpty(): boolean {
    return this.runs.size === 0;
  }

  add(unknown: Unknown): void {
    const { store } = unknown;
    const length = this.sample.lengthOf(store);
    const [d, constrained] = [this.offsets.d, this.offsets.constrained].map((all) => this.sample.partOf(all, store));
    if (!constrained.includes(1) && !d.some((order) => order > 1)) return;
    const allDummy = (onMesh(store.shape) || length > MOST_RUNS) && constrained.includes(1);
    const isDummy = (k: number): boolean => d[k] > 0 && (allDummy || constrained[k] === 1);
    const count = (k: number): number => (isDummy(k) ? d[k] : Math.max(d[k] - 1, 0));
    const differs = (k: number): boolean => k === 0 || count(k) !== count(k - 1) || isDummy(k) !== isDummy(k - 1);
    let starts: number[] = [];
    for (let k = 0; k < length; k++) if (differs(k)) starts.push(k);
    if (starts.length > 1 && isGrid(store.shape) && !allDummy) {
      const most = d.reduce((a, b) => Math.max(a, b));
      const highest = byRegion(d, store.shape, this.sample, this.context);
      if (highest) return void this.runs.set(store, [this.run(unknown, 0, length - 1, most - 1, false, highest)]);
    }
    if (starts.length > 1 && store.shape.length > 1) starts = Array.from(d.keys());
    if (starts.length > MOST_RUNS || (onMesh(store.shape) && starts.some((k) => k > 1 && k < length - 1))) {
      const message = `The elements of \`${store.name}\` differ too much in how many time derivatives they need.`;
      return this.context.report.error(
        "unsupported",
        store.span,
        message,
        "Declare those that are alike as an array of their own.",
      );
    }
    const runs = starts.map((from, k) =>
      this.run(unknown, from, (starts[k + 1] ?? length) - 1, count(from), isDummy(from)),
    );
    if (runs.some(({ levels }) => levels.length > 0)) this.runs.set(store, runs);
  }

  /** A derivative of any order, in terms of the companions and their first derivatives. */
  lower(leaf: Element): Node {
    const { g } = this.context;
    const runs = this.runs.get(leaf.store);
    if (!runs || leaf.order === 0) return leaf;
    const [offset] = leaf.args;
    const inRun = ({ start, levels }: Run): Node => {
      const level = Math.min(leaf.order, levels.length);
      return level === 0
        ? g.element(leaf.store, offset, 1)
        : g.element(levels[level - 1], g.sub(offset, start), Math.min(leaf.order - level, 1));
    };
    return pick(
      g,
      offset,
      runs.map((run) => [run.start, inRun(run)]),
    );
  }

  /**
   * `highest` gives each element's highest derivative, if they differ. Companions above that order are held at zero.
   */
  private run(parent: Unknown, from: number, to: number, count: number, isDummy: boolean, highest?: Lookup): Run {
    const { g, shapes } = this.context;
    const { store } = parent;
    const length = this.sample.lengthOf(store);
    const isWhole = to - from + 1 === length;
    // On a mesh, an offset near the far end is counted back from that end, so that it holds for any number of points.
    const along = (offset: number): number =>
      onMesh(store.shape) && offset > 1 ? store.shape[0].to - (length - 1 - offset) : store.shape[0].from + offset;
    const shape: readonly Axis[] = isWhole
      ? store.shape
      : store.shape.length > 1
        ? []
        : [{ ...store.shape[0], from: along(from), to: along(to) }];
    const indices = shapes.indices(shape);
    const inParent =
      shape.length === store.shape.length ? indices : indicesAt(store.shape, from).map((value) => g.number(value));
    const start = shapes.offset(
      store.shape,
      shape.length === store.shape.length ? shape.map((axis) => shapes.ends(axis)[0]) : inParent,
    );
    const scale = substituting(g, new Map(parent.indices.map((index, k) => [index, inParent[k]])))(parent.scale);
    const name = shape.length === store.shape.length ? store.name : elementName(store, from);
    const observed = this.sample.partOf(this.offsets.observed, store).subarray(from, to + 1);

    const levels: Store[] = [];
    for (let level = 1; level <= count; level++) {
      const companion: Store = { kind: "unknown", name: name + "'".repeat(level), shape, span: store.span };
      const below = levels.at(-1) ?? store;
      const link = { to: below, offset: level > 1 ? 0 : onMesh(store.shape) && from > 1 ? from - length : from };
      const isAuxiliary = parent.auxiliary || (isDummy && level === count && !observed.includes(level));
      this.unknowns.push({
        store: companion,
        indices,
        value: g.zero,
        scale,
        given: false,
        link: isDummy ? link : undefined,
        auxiliary: isAuxiliary || undefined,
      });
      levels.push(companion);
      if (isDummy) continue;
      const offset = shapes.offset(shape, indices);
      const rate = g.element(below, level > 1 ? offset : g.add(start, offset), 1);
      const isNeeded = highest ? g.compare("<=", g.number(level), highest(indices)) : g.true;
      const value = g.sub(g.select(isNeeded, rate, g.zero), g.element(companion, offset));
      this.equations.push({
        space: shapes.space(indices),
        value,
        span: store.span,
        note: `${companion.name} as an unknown of its own`,
      });
    }
    return { start, levels };
  }
}
