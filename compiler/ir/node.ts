import type { Span } from "../../grammar/source.js";
import type { Axis } from "../../runtime/core/contract.js";
import type { Table } from "./tables/pieces.js";
import type { FunctionName } from "./functions.js";

/** What a node's value can change with, as bits of `Node.uses`. */
export const Uses = {
  time: 1,
  unknown: 2,
  /** Constant between events and switches. */
  discrete: 4,
  param: 8,
  /** The number of points of a mesh. */
  points: 16,
  /** Stands for an expression whose fault has been reported. */
  invalid: 32,
  /** Holds a derivative in space that is yet to be discretised. */
  slope: 64,
  /** A time derivative of an unknown. It never comes without `unknown`. */
  rate: 128,
} as const;

export const CHANGING = Uses.time | Uses.unknown | Uses.discrete;

export interface Domain {
  readonly name: string;
  /** Its place among the model's domains. */
  readonly number: number;
  readonly from: Node;
  readonly to: Node;
  /** The ends as the modeller wrote them. */
  readonly endTexts: { readonly from: string; readonly to: string };
  readonly points: number;
  /** The power of the coordinate in a volume: 0, or 1 in a cylinder, or 2 in a sphere. */
  readonly geometry: number;
  readonly periodic: boolean;
  /** Of the polynomials of Chebyshev collocation; absent for differences. */
  readonly degree?: number;
  /** The mesh points, or the elements' ends, as a list; or a map from `of` in 0..1 onto 0..1. Absent if they are even. */
  readonly mesh?: { readonly list: readonly Node[] } | { readonly of: Node; readonly map: Node };
  readonly breaks: readonly Node[];
  readonly limiter: "koren" | "vanleer" | "minmod" | "upwind";
  readonly span: Span;
}

/** A named run of numbers: a scalar or an array. Nodes read it by offset, counted from 0 with the last axis fastest. */
export interface Store {
  /** An `offset` is a place in a mesh, found once a solve; `derived` is any other value that is. `work` lasts for one call. */
  readonly kind:
    | "table"
    | "param"
    | "unknown"
    | "discrete"
    | "mesh"
    | "breaks"
    | "interval"
    | "offset"
    | "derived"
    | "mode"
    | "result"
    | "work";
  readonly name: string;
  readonly shape: readonly Axis[];
  /** Of a field that is yet to be discretised, in the order of its axes. */
  readonly domains?: readonly Domain[];
  /** Of a table. */
  readonly values?: readonly number[];
  /** Of a store that spans all those of its kind: the first of them. */
  readonly startsWith?: Store;
  /** The compiler made it, and its name means nothing to the modeller. */
  readonly isInternal?: true;
  readonly description?: string;
  readonly span: Span;
}

/** How an expression is read at a mesh point. */
export interface Pinning {
  /** How many intervals surely lie between the point and each end. At 0 it may be that end, and below 0 past it. */
  readonly clear: { readonly from: number; readonly to: number };
  /** -1 or 1 for the limit from below or above, where something jumps at the point. */
  readonly lean?: number;
  /** Derivatives are balances of the point's cell, as in an equation. */
  readonly isBalance?: boolean;
}

/** What a sum over an index gives in place of the plain total: that total with what rounding took from it, or the latter alone. */
export type Summation = "compensated" | "lost";

export type Comparison = "<" | "<=" | "==" | "!=";

export type Form =
  | { readonly op: "number"; readonly value: number }
  | { readonly op: "truth"; readonly value: boolean }
  | { readonly op: "time" | "invalid" }
  /** A loop's index. Every value it takes lies on `axis`. */
  | { readonly op: "index"; readonly name: string; readonly axis: Axis; readonly summation?: Summation }
  /** Stands in for a value that is supplied later, which is `args[0]` if it is known. */
  | { readonly op: "placeholder"; readonly name: string }
  | { readonly op: "points" | "coordinate"; readonly domain: Domain }
  /** The `order`-th time derivative of `store` at the offset `args[0]`. */
  | { readonly op: "element"; readonly store: Store; readonly order: number }
  /** `add` takes any number of terms, from left to right; `select` takes a condition and two branches. */
  | { readonly op: "add" | "neg" | "mul" | "div" | "pow" | "and" | "or" | "not" | "select" }
  | { readonly op: "compare"; readonly test: Comparison }
  | { readonly op: "call"; readonly name: FunctionName }
  /** Of measured data at `args[0]`: its place among the rows, or the derivative of order `part`, on the piece `args[1]` if given. */
  | { readonly op: "lookup"; readonly table: Table; readonly part: number | "place" }
  /** Of `args[2]`, for `index` from `args[0]` to `args[1]`. */
  | { readonly op: "sum" | "product"; readonly index: Index }
  /** The mode `args[0]` of a switch, or `args[1]` while that mode is NaN. */
  | { readonly op: "held" }
  /** `args[0]`, which the modeller wrote as the time derivative of `args[1]`. It lasts until `nameContents`. */
  | { readonly op: "rate" }
  /** The derivative or the divergence of `args[0]`, or the upwinded derivative of `args[0] * args[1]`. */
  | { readonly op: "slope"; readonly kind: "plain" | "divergence" | "advect"; readonly domain: Domain }
  /** `args[0]` at the mesh point `args[1]` of one domain, while it still varies along others. */
  | { readonly op: "pin"; readonly domain: Domain; readonly how: Pinning }
  /** Of `args[0]`: its value at the position `args[1]`; its integral from `args[1]` to `args[2]`. */
  | { readonly op: "at" | "integral"; readonly domain: Domain };

/** A vertex of the expression graph. Equal expressions are the same object. */
export type Node = Form & {
  readonly id: number;
  readonly args: readonly Node[];
  readonly uses: number;
  /** The indices, placeholders and coordinates that it depends on and does not bind. */
  readonly free: readonly Node[];
  /** Whole numbers add up exactly in any order, so sums of them have a normal form. */
  readonly type: "real" | "integer" | "condition";
};

export type NodeOf<Op extends Form["op"]> = Node & { readonly op: Op };
export type Index = Extract<Node, { op: "index" }>;
export type Element = Extract<Node, { op: "element" }>;
export type Lookup = Extract<Node, { op: "lookup" }>;
export type Slope = Extract<Node, { op: "slope" }>;
export type Reduction = Extract<Node, { op: "sum" | "product" }>;

/** Bounds on a value, as expressions. */
export type Interval = readonly [low: Node, high: Node];

export interface Loop {
  readonly index: Index;
  readonly from: Node;
  readonly to: Node;
}

/** Nested loops, outermost first, and the condition under which a pass counts. */
export interface Space {
  readonly loops: readonly Loop[];
  readonly filter: Node;
}

export function valueOf(node: Node): number | undefined {
  return node.op === "number" ? node.value : undefined;
}

export function isReduction(node: Node): node is Reduction {
  return node.op === "sum" || node.op === "product";
}

export function isUnknown(node: Node): node is Element {
  return node.op === "element" && node.store.kind === "unknown";
}

/** Known when the sparsity pattern is laid out: it depends on constants, indices and mesh sizes alone. */
export function isStatic(node: Node): boolean {
  return (node.uses & ~Uses.points) === 0 && node.free.every((variable) => variable.op === "index");
}

/** The nodes under `roots`, each once and after its arguments. Nodes that `enter` refuses are left out, with theirs. */
export function postOrder(roots: Iterable<Node>, enter: (node: Node) => boolean = () => true): Node[] {
  const order: Node[] = [];
  const seen = new Set<Node>();
  const path: { node: Node; next: number }[] = [];
  const visit = (node: Node): void => {
    if (seen.has(node) || !enter(node)) return;
    seen.add(node);
    path.push({ node, next: 0 });
  };
  for (const root of roots) {
    visit(root);
    while (path.length > 0) {
      const top = path[path.length - 1];
      if (top.next < top.node.args.length) visit(top.node.args[top.next++]);
      else {
        order.push(top.node);
        path.pop();
      }
    }
  }
  return order;
}

/** The references to unknowns under `roots`. */
export function unknownsIn(roots: Iterable<Node>): Element[] {
  return postOrder(roots, (node) => (node.uses & Uses.unknown) !== 0).filter(isUnknown);
}

/** Those of them that are time derivatives. */
export function ratesIn(roots: Iterable<Node>): Element[] {
  return postOrder(roots, (node) => (node.uses & Uses.rate) !== 0)
    .filter(isUnknown)
    .filter(({ order }) => order > 0);
}

export function variesAlong(node: Node, domain: Domain): boolean {
  return node.free.some((variable) => variable.op === "coordinate" && variable.domain === domain);
}

/** The domains that an expression varies over. */
export function domainsOf(node: Node): Domain[] {
  return node.free.flatMap((variable) => (variable.op === "coordinate" ? [variable.domain] : []));
}
