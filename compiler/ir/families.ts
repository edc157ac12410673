// Finds expressions of one shape, so that one loop over tables can stand for all of them.
import type { Span } from "../../grammar/source.js";
import type { Graph } from "./graph.js";
import { isReduction, type Element, type Index, type Node, type Store } from "./node.js";
import { folding } from "./rewrite.js";

/** A family with fewer members is as short written out as with its tables. */
export const SMALLEST_FAMILY = 8;
/** An expression with more nodes than this, counted as a tree, is like no other. It bounds the work for each. */
const LARGEST_SHAPE = 2000;

/** Where a scalar or a fixed element lies in a store that spans all of its kind. Undefined if there is none. */
export type Locate = (element: Element) => { readonly store: Store; readonly offset: number } | undefined;

/** Expressions that differ only in their numbers and in the elements that they read. */
export class Families {
  private readonly shapes = new Map<string, number>();
  private readonly sizes: number[] = [];
  private readonly shapeOf: (node: Node) => number;

  /** Nodes that `isShared` stay whole in a template, and so are computed once for all its members. */
  constructor(
    private readonly g: Graph,
    private readonly locate: Locate,
    private readonly span: Span,
    isShared: (node: Node) => boolean = () => false,
  ) {
    const unique = (node: Node): number => this.shape(`#${node.id}`, 1);
    const number = this.shape("number", 1);
    this.shapeOf = folding<number>(
      (node) => {
        if (node.op === "number") return number;
        const place = node.op === "element" && locate(node);
        if (place) return this.shape(place.store.name + node.order, 1);
        const isWhole = node.op === "element" || node.args.length === 0 || isReduction(node) || isShared(node);
        return isWhole ? unique(node) : undefined;
      },
      (node, args) => {
        const size = args.reduce((sum, arg) => sum + this.sizes[arg], 1);
        return size > LARGEST_SHAPE ? unique(node) : this.shape(`${detailOf(node)}(${args}`, size);
      },
    );
  }

  /** The items by the shapes of their expressions, in the order of their first members. */
  group<Item>(items: readonly Item[], expressionOf: (item: Item) => Node): Item[][] {
    const groups = new Map<number, Item[]>();
    for (const item of items) {
      const shape = this.shapeOf(expressionOf(item));
      if (!groups.get(shape)?.push(item)) groups.set(shape, [item]);
    }
    return [...groups.values()];
  }

  /** One expression that is the n-th member for each value n of `index`, from 0. Its tables' names begin with `name`. */
  template(members: readonly Node[], index: Index, name: string): Node {
    const { g } = this;
    const known = new Map<Node, { nodes: readonly Node[]; template: Node }>();
    const build = (nodes: readonly Node[]): Node => {
      const [first] = nodes;
      if (first.op === "number") return this.table(nodes.map(numberIn), index, `${name}Constant`);
      if (nodes.every((node) => node === first)) return first;
      if (first.op !== "element")
        return g.rebuild(
          first,
          first.args.map((_, k) => common(nodes.map(({ args }) => args[k]))),
        );
      const places = nodes.map((node) => this.locate(node as Element) as NonNullable<ReturnType<Locate>>);
      const offsets = places.map(({ offset }) => offset);
      return g.element(places[0].store, this.table(offsets, index, `${name}Index`), first.order);
    };
    const common = (nodes: readonly Node[]): Node => {
      const last = known.get(nodes[0]);
      if (last?.nodes.every((node, k) => node === nodes[k])) return last.template;
      const template = build(nodes);
      known.set(nodes[0], { nodes, template });
      return template;
    };
    return common(members);
  }

  /** `values[index]`, as a formula if they are all equal or are whole numbers in even steps. */
  table(values: readonly number[], index: Node, name: string, description?: string): Node {
    const { g, span } = this;
    const [first, step] = [values[0], values.length > 1 ? values[1] - values[0] : 0];
    if (values.every((value) => Object.is(value, first))) return g.number(first);
    if (values.every((value, k) => value === (value | 0) && value === first + k * step))
      return g.shift(g.mul(g.number(step), index), first);
    const shape = [{ from: 0, to: values.length - 1 }];
    return g.element({ kind: "table", name, description, shape, values, span, isInternal: true }, index);
  }

  private shape(key: string, size: number): number {
    let shape = this.shapes.get(key);
    if (shape === undefined) this.shapes.set(key, (shape = this.sizes.push(size) - 1));
    return shape;
  }
}

const numberIn = (node: Node): number => (node.op === "number" ? node.value : NaN);

function detailOf(node: Node): string {
  if (node.op === "call") return node.name;
  if (node.op === "compare") return node.test;
  if (node.op === "lookup") return `${node.table.name} ${node.part}`;
  // A fixed exponent is part of the shape, since it decides how the power is computed.
  return node.op === "pow" ? `pow ${numberIn(node.args[1])}` : node.op;
}
