import type { Model } from "../../ir/model.js";
import { Evaluator } from "../../ir/evaluate.js";
import type { Graph } from "../../ir/graph.js";
import { isUnknown, type Domain, type Node } from "../../ir/node.js";
import { rewriting, substitute, type Rewrite } from "../../ir/rewrite.js";
import type { Mesh } from "./mesh.js";

/** Puts in the start time, the start values and the parameters' defaults. Derivatives count as zero. */
export function atStart(g: Graph, model: Model, position?: (domain: Domain) => Node): Rewrite {
  const definitions = [...model.prepared, ...model.unknowns];
  const inline: Rewrite = rewriting(g, {
    before: (node) => {
      if (node.op === "slope" || (isUnknown(node) && node.order > 0)) return g.zero;
      if (node.op === "coordinate") return position ? inline(position(node.domain)) : node;
      if (node.op !== "element" && node !== g.time) return undefined;
      const definition = definitions.find(({ store }) =>
        node.op === "element" ? store === node.store : store.kind === "interval",
      );
      if (!definition || definition.flags || definition.indices.length > 1) return undefined;
      const [index] = definition.indices;
      const offset = node.args[0] ?? g.zero;
      return inline(
        index ? substitute(g, definition.value, index, g.shift(offset, index.axis.from)) : definition.value,
      );
    },
  });
  return inline;
}

/**
 * Evaluates expressions along a mesh at the start of the solve, for warnings. Other coordinates are fixed at the
 * fraction `across` of their length. What cannot be known yet, such as a point value, is NaN.
 */
export class StartValues {
  private readonly evaluator = new Evaluator((leaf) => (leaf.op === "points" ? leaf.domain.points : NaN));
  private readonly inline: Rewrite;
  private readonly index: Node;

  constructor(
    model: Model,
    private readonly mesh: Mesh,
    private readonly g: Graph,
    across = 0.5,
  ) {
    const { indices, value: spaced } = mesh.outline[mesh.outline.length - 1];
    this.index = indices[0];
    this.inline = atStart(g, model, (domain) =>
      domain === mesh.domain ? spaced : g.add(domain.from, g.mul(g.number(across), g.sub(domain.to, domain.from))),
    );
  }

  position(point: number): number {
    return this.at(this.g.coordinate(this.mesh.domain), point);
  }

  at(node: Node, point: number): number {
    this.evaluator.setter(this.index)(point);
    return this.evaluator.value(this.inline(node));
  }
}
