import type { Graph } from "../../ir/graph.js";
import type { Node } from "../../ir/node.js";

/** `top / bottom` with their common factors cancelled, so that it stays finite where those vanish. */
export function cancelled(g: Graph, top: Node, bottom: Node): Node {
  const [[a, b], [c, d]] = [top, bottom].map((node) => factorsOf(g, node));
  const [above, below] = [[...a, ...d], [] as Node[]];
  for (const factor of [...b, ...c]) {
    const at = above.indexOf(factor);
    if (at >= 0) above.splice(at, 1);
    else below.push(factor);
  }
  const product = (factors: readonly Node[]): Node => factors.reduce((p, q) => g.mul(p, q), g.one);
  return g.div(product(above), product(below));
}

function factorsOf(g: Graph, node: Node): [above: Node[], below: Node[]] {
  if (node.op !== "neg" && node.op !== "mul" && node.op !== "div") return [[node], []];
  const [[a, b], [c, d] = [[g.number(-1)], []]] = node.args.map((arg) => factorsOf(g, arg));
  const [above, below] = node.op === "div" ? [d, c] : [c, d];
  return [a.concat(above), b.concat(below)];
}
