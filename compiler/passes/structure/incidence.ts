import { LIMITS } from "../../../common/limits.js";
import type { Pattern } from "../../../common/pattern.js";
import { lastUpTo } from "../../../common/search.js";
import { byStore, type Block, type Context, type Definition, type Model, type Unknown } from "../../ir/model.js";
import { Evaluator } from "../../ir/evaluate.js";
import type { Term } from "../../ir/gradient.js";
import type { Domain, Element, Node, Space, Store } from "../../ir/node.js";
import { indicesAt, onMesh } from "../../ir/shapes.js";

/** Enough intervals for both ends' stencils to stay apart, with inner points between them. */
const SAMPLE_INTERVALS = 8;

/** The structure is the same on every mesh, so it is analysed on a small one that has room for the widest stencil. */
function samplePoints({ mesh, points, degree }: Domain): number {
  return mesh && "list" in mesh
    ? points
    : degree === undefined
      ? SAMPLE_INTERVALS + 1
      : Math.max(3, Math.ceil(SAMPLE_INTERVALS / degree)) * degree + 1;
}

export class TooManyEntries extends Error {}

/** Which unknowns occur in each scalar equation. Within a row, columns come in any order and may repeat. */
export interface Incidence extends Pattern {
  /** For each entry, the order of its time derivative. */
  readonly orders: Uint8Array;
  /** The first row of each block, and last the number of rows. */
  readonly blockStart: readonly number[];
}

/** A model as numbered scalar unknowns and equations, with its default parameters and a small mesh. */
export class Sample {
  readonly size: number;
  private readonly starts = new Map<Store, number>();
  private readonly prepared = new Map<Store, number[]>();
  private readonly definitionOf: (store: Store) => Definition | undefined;
  private readonly evaluator = new Evaluator((leaf, offset) => this.outside(leaf, offset));

  constructor(
    private readonly model: Model,
    private readonly context: Context,
  ) {
    this.definitionOf = byStore(model.prepared);
    let size = 0;
    for (const { store } of model.unknowns) {
      this.starts.set(store, size);
      size += this.lengthOf(store);
    }
    this.size = size;
  }

  startOf(store: Store): number {
    return this.starts.get(store) as number;
  }

  lengthOf({ shape }: Pick<Store, "shape">): number {
    return shape.length === 0 ? 1 : this.evaluator.value(this.context.shapes.length(shape));
  }

  /** A store's part of a vector that has one item for each unknown. */
  partOf<Vector extends Uint8Array | Float64Array>(vector: Vector, store: Store): Vector {
    return vector.subarray(this.startOf(store), this.startOf(store) + this.lengthOf(store)) as Vector;
  }

  unknownAt(column: number): Unknown {
    const { unknowns } = this.model;
    return unknowns[lastUpTo(column, unknowns.length, (k) => this.startOf(unknowns[k].store))];
  }

  /** An unknown's name for messages. A field has no index, since the sample's points are not the real ones. */
  nameOf(column: number): string {
    const { store } = this.unknownAt(column);
    return onMesh(store.shape) ? store.name : elementName(store, column - this.startOf(store));
  }

  incidence(blocks: readonly Block[], termsOf: (block: Block) => readonly Term[]): Incidence {
    this.checkEntries(blocks, termsOf);
    const [rowStart, columns, orders] = [new IntList(), new IntList(), new IntList()];
    const blockStart = [0];
    rowStart.push(0);
    for (const block of blocks) {
      const visits = termsOf(block).map((term) => {
        const [start, offset, { order }] = [
          this.startOf(term.leaf.store),
          this.evaluator.compile(term.leaf.args[0]),
          term.leaf,
        ];
        return this.evaluator.looping(term, () => {
          columns.push(start + offset());
          orders.push(order);
        });
      });
      this.evaluator.looping(block.space, () => {
        for (const visit of visits) visit();
        rowStart.push(columns.length);
      })();
      blockStart.push(rowStart.length - 1);
    }
    return { rowStart: rowStart.items(), columns: columns.items(), orders: new Uint8Array(orders.items()), blockStart };
  }

  /** Counts first, so that a model past the limit is refused before a gigabyte is spent on listing it. */
  private checkEntries(blocks: readonly Block[], termsOf: (block: Block) => readonly Term[]): void {
    const { evaluator } = this;
    let count = 0;
    const add = (entries: number): void => {
      if ((count += entries) > LIMITS.entries) throw new TooManyEntries();
    };
    const counter = ({ loops, filter }: Term): (() => void) => {
      const last = loops.at(-1);
      if (!last || filter.free.includes(last.index)) return evaluator.looping({ loops, filter }, () => add(1));
      const [from, to] = [evaluator.compile(last.from), evaluator.compile(last.to)];
      return evaluator.looping({ loops: loops.slice(0, -1), filter }, () => add(Math.max(to() - from() + 1, 0) || 0));
    };
    for (const block of blocks) {
      const counters = termsOf(block).map(counter);
      evaluator.looping(block.space, () => counters.forEach((visit) => visit()))();
    }
  }

  /**
   * If each row has exactly one derivative and each unknown's is in exactly one row, returns each unknown's order and
   * each block's first row. It lists no entries, so millions of rows cost little.
   */
  soleDerivatives(
    blocks: readonly Block[],
    ratesOf: (block: Block) => readonly Term[],
  ): { orders: Uint8Array; blockStart: number[] } | undefined {
    const [orders, blockStart] = [new Uint8Array(this.size), [0]];
    let rows = 0;
    for (const block of blocks) {
      const [term, ...others] = ratesOf(block);
      if (!term || others.length > 0 || term.loops.length > 0 || term.filter.op !== "truth") return undefined;
      const { store, order, args } = term.leaf;
      if (this.sweeps(block.space, term.leaf)) {
        const [start, length] = [this.startOf(store), this.lengthOf(store)];
        orders.fill(order, start, start + length);
        rows += length;
      } else {
        const part = this.partOf(orders, store);
        const offset = this.evaluator.compile(args[0]);
        this.evaluator.looping(block.space, () => ((part[offset()] = order), rows++))();
      }
      blockStart.push(rows);
    }
    return rows === this.size && !orders.includes(0) ? { orders, blockStart } : undefined;
  }

  /** Whether an element runs once through its whole array. */
  private sweeps({ loops, filter }: Space, { store: { shape }, args }: Element): boolean {
    const { g, shapes } = this.context;
    if (filter !== g.true || loops.length !== shape.length) return false;
    const isWhole = loops.every(({ from, to }, k) => shapes.ends(shape[k]).every((end, at) => end === [from, to][at]));
    const indices = loops.map(({ index }) => index);
    return isWhole && args[0] === shapes.offset(shape, indices);
  }

  private outside(leaf: Node, offset: number): number {
    if (leaf.op === "points") return samplePoints(leaf.domain);
    if (leaf.op !== "element") return NaN;
    const definition = this.definitionOf(leaf.store);
    if (definition && !this.prepared.has(leaf.store)) {
      const values: number[] = [];
      const inner = new Evaluator((part, at) => this.outside(part, at));
      this.prepared.set(leaf.store, values);
      inner.looping(this.context.shapes.space(definition.indices), () =>
        values.push(definition.flags ? 1 : inner.value(definition.value)),
      )();
    }
    return this.prepared.get(leaf.store)?.[offset] ?? NaN;
  }
}

/** `x[2,1]'` for an element of the store called `x'`. */
export function elementName({ name, shape }: Store, offset: number): string {
  return shape.length === 0 ? name : name.replace(/'*$/, (primes) => `[${indicesAt(shape, offset)}]${primes}`);
}

export function blockOfRow({ blockStart }: Incidence, row: number): number {
  return lastUpTo(row, blockStart.length, (k) => blockStart[k]);
}

class IntList {
  length = 0;
  private buffer = new Int32Array(64);

  push(value: number): void {
    if (this.length === this.buffer.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.buffer[this.length++] = value;
  }

  items(): Int32Array {
    return this.buffer.subarray(0, this.length);
  }
}
