import type { Context, Model } from "../model.js";
import { Evaluator } from "../symbolic/evaluate.js";
import { isUnknown, type Node } from "../symbolic/node.js";
import { rewriting, substitute } from "../symbolic/rewrite.js";
import type { Mesh } from "./mesh.js";

/** Expressions at the mesh points, as the model starts. Derivatives count as zero, and point values as unknown. */
export class StartValues {
  private readonly evaluator = new Evaluator((leaf) => (leaf.op === "points" ? leaf.domain.points : NaN));
  private readonly inline: (node: Node) => Node;
  private readonly index: Node;

  constructor(
    model: Model,
    private readonly mesh: Mesh,
    private readonly context: Context,
  ) {
    const { g } = context;
    const { indices, value: spaced } = mesh.outline[mesh.outline.length - 1];
    const definitions = [...model.prepared, ...model.unknowns];
    this.index = indices[0];
    this.inline = rewriting(g, {
      before: (node) => {
        if (node.op === "slope" || (isUnknown(node) && node.order > 0)) return g.zero;
        if (node.op === "coordinate") return this.inline(spaced);
        const definition = definitions.find(({ store }) =>
          node === g.time ? store.kind === "interval" : node.op === "element" && store === node.store,
        );
        if (!definition || definition.flags || definition.indices.length > 1) return undefined;
        const [index] = definition.indices;
        return this.inline(
          index ? substitute(g, definition.value, index, g.shift(node.args[0], index.axis.from)) : definition.value,
        );
      },
    });
  }

  position(point: number): number {
    return this.at(this.context.g.coordinate(this.mesh.domain), point);
  }

  at(node: Node, point: number): number {
    this.evaluator.setter(this.index)(point);
    return this.evaluator.value(this.inline(node));
  }
}
