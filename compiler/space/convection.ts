import { rounded } from "../../common/words.js";
import type { Context, Model } from "../model.js";
import { differentiating } from "../symbolic/derivatives.js";
import { Evaluator } from "../symbolic/evaluate.js";
import { isUnknown, type Node } from "../symbolic/node.js";
import { rewriting, substitute } from "../symbolic/rewrite.js";
import type { Closure, FieldEquation } from "./conditions.js";
import type { Mesh } from "./mesh.js";
import { expanded, slopesIn } from "./terms.js";

const MOST_SAMPLES = 200;

/**
 * Warns where convection will spoil the answer, judged at the start values with the parameters' defaults: central
 * differences oscillate once the cell's Péclet number passes 2, and a pure flow needs its condition where it enters.
 */
export function checkConvection(
  equation: FieldEquation,
  closures: readonly Closure[],
  mesh: Mesh,
  model: Model,
  context: Context,
): void {
  const { g, report } = context;
  const { domain } = mesh;
  const { block, field, order } = equation;
  const slopes = slopesIn(block.value);
  // A third or fourth derivative, which stands here as one of another field, has effects of its own.
  if (
    equation.isOnIntervals ||
    order === 0 ||
    model.equations.some((other) => other !== block && other.span === block.span && other.note)
  )
    return;
  const whole = expanded(g, block.value);
  const u = g.element(field);
  const first = g.slope("plain", domain, u);
  const coefficientOf = (leaf: Node): Node =>
    differentiating(
      g,
      () => true,
      (part) => (part === leaf ? g.one : part.op === "slope" || isUnknown(part) ? g.zero : undefined),
    )(whole);
  const [speed, diffusion, capacity] = [first, g.slope("plain", domain, first), g.element(field, g.zero, 1)].map(
    coefficientOf,
  );
  if (speed === g.zero || capacity === g.zero) return;

  const values = new StartValues(model, mesh, context);
  const [closure] = closures.filter((candidate) => candidate.equation === equation);
  if (order === 1 && closure) {
    const { side } = closure.boundary;
    const [here, there] = [side, side === "from" ? "to" : "from"].map(
      (end) => values.at(g.div(speed, capacity), end === "from" ? 0 : domain.points - 1) * (side === "from" ? 1 : -1),
    );
    const isAlone = model.equations.filter(({ value }) => slopesIn(value).length > 0).length === 1;
    if (here < 0 && there < 0 && isAlone) {
      report.warning(
        "convection",
        closure.boundary.span,
        `\`${field.name}\` flows out at this end, and has no condition where it flows in.`,
        "Move the condition to the other end.",
      );
    }
  }
  const isCentral =
    slopes.every(({ kind }) => kind !== "advect") &&
    domain.degree === undefined &&
    !(mesh.moves && diffusion !== g.zero);
  let worst = 0;
  for (let i = 1; i < domain.points - 1 && isCentral; i += Math.ceil(domain.points / MOST_SAMPLES)) {
    const width = (values.position(i + 1) - values.position(i - 1)) / 2;
    // The curvature of a cylinder or a sphere is no convection.
    const curvature = slopes.some(({ kind }) => kind === "divergence")
      ? (domain.geometry * values.at(diffusion, i)) / values.position(i)
      : 0;
    const varying = values.at(diffusion, i + 1) - values.at(diffusion, i - 1);
    const peclet =
      (Math.abs(values.at(speed, i) - curvature) * width - Math.abs(varying)) /
      Math.max(...[-1, 0, 1].map((by) => Math.abs(values.at(diffusion, i + by))));
    if (peclet > worst && (peclet < Infinity || diffusion === g.zero)) worst = peclet;
  }
  if (worst <= 2) return;
  const cause =
    worst === Infinity
      ? "nothing diffuses it"
      : `its cell Péclet number on ${domain.points} points is ${rounded(worst, 2)}, above 2`;
  const mend = `Write the convection term as \`advect(speed, ${field.name}, ${domain.name})\`${worst === Infinity ? "" : ", or use more points"}.`;
  report.warning(
    "convection",
    block.span,
    `Central differences will make \`${field.name}\` oscillate near any steep front: ${cause}.`,
    mend,
  );
}

/** Expressions at the mesh points, as the model starts. Derivatives count as zero, and point values as unknown. */
class StartValues {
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
