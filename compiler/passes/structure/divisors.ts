import { FEWEST_FOR_KERNELS } from "../../../common/kernels.js";
import type { Span } from "../../../grammar/source.js";
import type { Limit, Model } from "../../ir/model.js";
import { Evaluator } from "../../ir/evaluate.js";
import type { Graph } from "../../ir/graph.js";
import { Uses, type Element, type Node } from "../../ir/node.js";
import { fixedLength, onMesh } from "../../ir/shapes.js";

/**
 * Decides whether an equation may be divided by the coefficient of its derivative, to make it explicit. A parameter
 * might be set to zero, so as a rule only a number is allowed. But a grid in several dimensions needs the explicit form
 * for speed and memory. There a coefficient made of parameters is allowed unless its default is zero, and a solve that
 * makes it zero is refused.
 */
export class Divisors {
  readonly limits: Limit[] = [];
  private readonly isGrid: boolean;

  constructor(
    private readonly model: Model,
    private readonly g: Graph,
  ) {
    this.isGrid = model.unknowns.some(({ store: { shape } }) =>
      onMesh(shape)
        ? shape.filter(({ domain }) => domain !== undefined).length > 1
        : shape.length > 1 && fixedLength(shape) >= FEWEST_FOR_KERNELS,
    );
  }

  allow(factor: Node, derivative: Element, span: Span): boolean {
    const { g, limits } = this;
    if (factor.op === "number") return factor !== g.zero;
    if (!this.isGrid || factor.uses !== Uses.param || factor.free.length > 0 || !this.valueOf(factor)) return false;
    const holds = g.compare("!=", factor, g.zero);
    const message = `The factor of \`${derivative.store.name}'\` is zero, but this grid was compiled for one that is not. Give it the value 0 when compiling.`;
    if (!limits.some((limit) => limit.holds === holds)) limits.push({ holds, message, span });
    return true;
  }

  /** The value at the parameters' defaults; NaN unless the node is made of scalar parameters. */
  private valueOf(node: Node): number {
    return new Evaluator((leaf) => {
      const isParam = leaf.op === "element" && leaf.store.kind === "param" && leaf.store.shape.length === 0;
      const definition = isParam ? this.model.prepared.find(({ store }) => store === leaf.store) : undefined;
      return definition ? this.valueOf(definition.value) : NaN;
    }).value(node);
  }
}
