import { rounded } from "../../../common/words.js";
import type { Context, Model, Side } from "../../ir/model.js";
import { differentiating } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import { isUnknown, type Domain, type Node } from "../../ir/node.js";
import type { Closure } from "./conditions.js";
import { dimensionsOf } from "./fields.js";
import { isForecast, isNews, OSCILLATION } from "./forecasts.js";
import { SIDES, type Mesh } from "./mesh.js";
import type { FieldEquation } from "./pairing.js";
import { StartValues } from "./start-values.js";
import { differentiatedIn, expanded, slopesIn } from "./terms.js";

/** A speed such as sin(pi * x) misses zero at an end by rounding. This is relative to a speed inside the domain. */
const NEGLIGIBLE_SPEED = 1e-12;

/** The Péclet number is checked at no more than this many points of a line, so that a fine mesh costs no more. */
const MOST_SAMPLES = 200;
/** On a grid, the lines that are checked, as fractions of the other domains: near each side and in the middle. */
const ACROSS = [0.13, 0.5, 0.87];
/** Above this cell Péclet number, central differences oscillate. The margin is for rounding. */
const CRITICAL = 2.05;

/** The coefficients of an equation as `capacity * u' + speed * diff(u, x) + diffusion * diff(u, x, 2) + ...`. */
interface Transport {
  readonly capacity: Node;
  readonly speed: Node;
  readonly diffusion: Node;
}

/** Warns where convection will spoil the answer, judged at the start values with the parameters' defaults. */
export function checkConvection(
  equation: FieldEquation,
  closures: readonly Closure[],
  mesh: Mesh,
  model: Model,
  context: Context,
): void {
  const { g } = context;
  const { block, field, domain, order } = equation;
  // A third or fourth derivative, which has been split off into another field, changes the stability limit.
  const isSplit = model.equations.some((other) => other !== block && other.span === block.span && other.note);
  if (equation.isOnIntervals || order === 0 || isSplit) return;
  const transport = transportIn(g, equation, mesh.domain);
  // So does a second derivative that is not diffusion, as in diff(u', x, 2).
  if (transport.speed === g.zero || (order === 2 ? transport.diffusion : transport.capacity) === g.zero) return;

  const lines = (dimensionsOf(field) > 1 ? ACROSS : [0]).map((across) => new StartValues(model, mesh, g, across));
  const closure = closures.find((candidate) => candidate.equation === equation);
  // In a system, the characteristics need not follow the sign of any one coefficient.
  const isAlone = differentiatedIn(domain, [block.value]).every((store) => store === field);
  if (order === 1 && isAlone && !mesh.domain.periodic)
    checkInflow(equation, closure, g.div(transport.speed, transport.capacity), lines, context);

  const isCentral =
    mesh.domain.degree === undefined && slopesIn(domain, block.value).every(({ kind }) => kind !== "advect");
  // A moving mesh is expected to resolve the layers that its first spacing does not.
  if (isCentral && !(mesh.moves && transport.diffusion !== g.zero))
    checkOscillation(equation, transport, lines, context);
}

function transportIn(g: Graph, { block, field }: FieldEquation, domain: Domain): Transport {
  const whole = expanded(g, block.value, domain);
  const coefficientOf = (leaf: Node): Node =>
    differentiating(
      g,
      () => true,
      (part) => (part === leaf ? g.one : part.op === "slope" || isUnknown(part) ? g.zero : undefined),
    )(whole);
  const gradient = g.slope("plain", domain, g.element(field));
  return {
    capacity: coefficientOf(g.element(field, g.zero, 1)),
    speed: coefficientOf(gradient),
    diffusion: coefficientOf(g.slope("plain", domain, gradient)),
  };
}

/** Warns if pure advection has no boundary condition at its inflow. */
function checkInflow(
  { block, field, domain }: FieldEquation,
  closure: Closure | undefined,
  speed: Node,
  lines: readonly StartValues[],
  { report }: Context,
): void {
  const { name, points, endTexts } = domain;
  const entersAt = (side: Side, values: StartValues): boolean => {
    const inward = side === "from" ? values.at(speed, 0) : -values.at(speed, points - 1);
    return inward > NEGLIGIBLE_SPEED * Math.abs(values.at(speed, Math.floor(points / 3)));
  };
  const entries = SIDES.filter((side) => lines.some((values) => entersAt(side, values)));
  const open = entries.find((side) => side !== closure?.boundary.side);
  if (!open) return;
  const hint =
    entries.length > 1 ? "Add a little diffusion, and a condition at each end." : "Put its one condition there.";
  const message = `\`${field.name}\` flows in at \`${name} = ${endTexts[open]}\`, where it has no condition.`;
  if (
    isNews(
      message,
      report.diagnostics.filter((known) => !isForecast(known)),
    )
  )
    report.warning("convection", closure?.boundary.span ?? block.span, message, hint);
}

function checkOscillation(
  equation: FieldEquation,
  transport: Transport,
  lines: readonly StartValues[],
  context: Context,
): void {
  const { block, field, domain } = equation;
  const { name, points, geometry } = domain;
  let worst = 0;
  for (let i = 1; i < points - 1; i += Math.ceil(points / MOST_SAMPLES)) {
    for (const peclet of lines.map((values) => cellPeclet(transport, values, i))) {
      // A diffusion coefficient that is zero only at the start is no evidence.
      if (peclet > worst && (peclet < Infinity || transport.diffusion === context.g.zero)) worst = peclet;
    }
  }
  if (worst <= CRITICAL) return;
  const [cause, otherwise] =
    worst === Infinity
      ? ["nothing diffuses it", ""]
      : [`its cell Péclet number on ${points} points is ${rounded(worst, 2)}, above 2`, ", or use more points"];
  const area = geometry === 1 ? name : `${name}^${geometry}`;
  const term =
    geometry === 0
      ? `advect(speed, ${field.name}, ${name})`
      : `advect(${area} * speed, ${field.name}, ${name}) / ${area}`;
  const message = `${OSCILLATION} \`${field.name}\` oscillate near any steep front: ${cause}.`;
  if (isNews(message, context.report.diagnostics))
    context.report.warning("convection", block.span, message, `Write the convection term as \`${term}\`${otherwise}.`);
}

/** The least over three points, since neither a sphere's 2/r nor the gradient of a diffusivity is convection. */
function cellPeclet({ speed, diffusion }: Transport, values: StartValues, point: number): number {
  const around = (node: Node): number[] => [-1, 0, 1].map((by) => Math.abs(values.at(node, point + by)));
  const [speeds, diffusions] = [around(speed).filter((value) => !Number.isNaN(value)), around(diffusion)];
  const width = (values.position(point + 1) - values.position(point - 1)) / 2;
  if (speeds.length === 0) return 0;
  return (Math.min(...speeds) * width - Math.abs(diffusions[2] - diffusions[0])) / Math.max(...diffusions);
}
