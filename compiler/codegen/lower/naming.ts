import type { Graph } from "../../ir/graph.js";
import { isReduction, type Element, type Node } from "../../ir/node.js";
import { indicesAt, onMesh } from "../../ir/shapes.js";
import { identifier, type Identifiers } from "../identifiers.js";

/** A variable's name: the modeller's, wherever the node has one. */
export function nameFor(g: Graph, node: Node, names: Identifiers): string {
  const label = g.labels.get(node);
  if (node.op === "element") return names.fresh(identifier(elementName(g, node)));
  if (node.op === "points") return names.fresh(identifier(`${node.domain.name}_points`));
  if (label) return names.fresh(identifier(label.name + label.indices.map((index) => suffix(g, index)).join("")));
  return names.numbered(
    isReduction(node) ? node.op : node.type === "condition" ? "is" : node.type === "integer" ? "n" : "v",
  );
}

function elementName(g: Graph, { store, order, args: [offset] }: Element): string {
  const { shape } = store;
  if (store.startsWith) return (store.kind === "unknown" ? "y" : store.kind) + "'".repeat(order);
  const isFixed = offset.op === "number" && !onMesh(shape);
  const fixed = isFixed ? indicesAt(shape, offset.value).map((index) => g.number(index)) : undefined;
  const indices = fixed ?? (shape.length === 1 ? [g.shift(offset, shape[0].from)] : []);
  const subscripts = indices.map((index) => suffix(g, index)).join("");
  return store.name.replace(/'*$/, (primes) => subscripts + primes + "'".repeat(order));
}

/** `_3`, `_i`, `_im1` for i - 1, `_last` for the end of a mesh. */
function suffix(g: Graph, index: Node): string {
  if (index.op === "number") return `_${String(index.value).replace("-", "m")}`;
  const [base, shift = g.zero, ...rest] = index.op === "add" ? index.args : [index];
  if (shift.op !== "number" || rest.length > 0 || (base.op !== "index" && base.op !== "points")) return "";
  const by = base.op === "points" ? shift.value + 1 : shift.value;
  return `_${base.op === "index" ? base.name : "last"}${by === 0 ? "" : `${by < 0 ? "m" : "p"}${Math.abs(by)}`}`;
}
