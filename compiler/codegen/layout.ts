import { lineOf, type Span } from "../../grammar/source.js";
import type { Axis, Place } from "../../runtime/core/contract.js";
import type { Context } from "../ir/model.js";
import type { System } from "../passes/structure/system.js";
import type { Element, Node, Store } from "../ir/node.js";
import { onMesh } from "../ir/shapes.js";

const SLOT_ORDER: readonly Store["kind"][] = ["param", "discrete", "interval", "breaks", "mesh", "offset", "derived"];

/** Where each store lies in its vector. */
export class Addresses {
  /** The stores in `data`, in order. Those of fixed length come first, so that their offsets are plain numbers. */
  readonly slots: readonly Store[];
  /** The offset in `data` of the first switch's mode. */
  readonly firstMode: Node;
  /** The number of unknowns. */
  readonly size: Node;
  private readonly starts = new Map<Store, Node>();

  constructor(
    system: System,
    private readonly context: Context,
  ) {
    const rank = (store: Store): number =>
      SLOT_ORDER.indexOf(store.kind) + (onMesh(store.shape) ? SLOT_ORDER.length : 0);
    const storesOf = (items: readonly { store: Store }[]): Store[] => items.map(({ store }) => store);
    this.slots = storesOf(system.prepared).sort((a, b) => rank(a) - rank(b));
    this.firstMode = this.place(this.slots, context.g.number(system.domains.length));
    this.place(storesOf(system.switches), this.firstMode);
    this.size = this.place(storesOf(system.unknowns), context.g.zero);
    this.place(storesOf(system.results), context.g.zero);
  }

  /** The offset in its vector of the element that a node reads. */
  address({ store, args }: Element): Node {
    return this.context.g.add(this.starts.get(store.startsWith ?? store) ?? this.context.g.zero, args[0]);
  }

  addressAt(store: Store, indices: readonly Node[]): Node {
    return this.context.g.add(this.starts.get(store) as Node, this.context.shapes.offset(store.shape, indices));
  }

  private place(stores: readonly Store[], first: Node): Node {
    const { g, shapes } = this.context;
    return stores.reduce((start, store) => {
      this.starts.set(store, start);
      return g.add(start, shapes.length(store.shape));
    }, first);
  }
}

/** A shape as the contract has it. */
export function shapeOf(shape: readonly Axis[]): readonly Axis[] | undefined {
  return shape.length > 0 ? shape.map(({ from, to, domain }) => ({ from, to, domain })) : undefined;
}

/** Only the file's own name is kept, so that the same model gives the same bytes wherever it is compiled. */
export function placeOf(span: Span): Place {
  return { file: span.source.baseName, line: lineOf(span) };
}
