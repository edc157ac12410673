import { rounded } from "../../../common/words.js";
import type { Block, Context, Model } from "../../ir/model.js";
import { Evaluator } from "../../ir/evaluate.js";
import type { Graph } from "../../ir/graph.js";
import { domainsOf, type Domain, type Node, type Store } from "../../ir/node.js";
import { substitute } from "../../ir/rewrite.js";
import { isTableStep } from "../../ir/tables/lookup.js";
import { isNews } from "./forecasts.js";
import type { Mesh } from "./mesh.js";
import { atStart, StartValues } from "./start-values.js";
import { jumpsIn } from "./terms.js";

/** Enough to narrow a sample's interval down to rounding. */
const BISECTIONS = 40;

/** The intervals in which a jump is looked for. The count is prime, so that samples miss round positions. */
const SAMPLES = 4001;
/** Two positions count as the same if they differ by less than this fraction of the domain. */
const SAME = 1e-9;

/** Warns of a coefficient that jumps between two mesh points, where the mesh misplaces the jump or misses it. */
export function checkJumps(
  block: Pick<Block, "value" | "span">,
  field: Store,
  mesh: Mesh,
  model: Model,
  { g, report }: Context,
): void {
  const { domain } = mesh;
  // A jump that is oblique to the grid cannot be put on a break, so it earns no warning.
  const jumps = jumpsIn(domain, block.value, true).filter((jump) => domainsOf(jump).length === 1);
  if (jumps.length === 0) return;
  const start = atStart(g, model);
  const [from, to, ...breaks] = [domain.from, domain.to, ...domain.breaks].map((node) =>
    new Evaluator().value(start(node)),
  );
  const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= SAME * (to - from);
  const isOnMesh = (position: number): boolean =>
    [from, to, ...breaks].some((point) => isNear(point, position)) ||
    (breaks.length === 0 &&
      !mesh.moves &&
      isNear(nearestPoint(position, domain, new StartValues(model, mesh, g)), position));
  const stray = jumps
    .filter((jump) => jump.op === "compare" || isTableStep(jump))
    .flatMap((jump) => changesOf(alongDomain(g, start(jump), domain), from, to))
    .find((position) => !isOnMesh(position));
  if (stray === undefined) return;
  const message = `This equation of \`${field.name}\` switches at ${domain.name} = ${rounded(stray, 6)}, between two mesh points. If a term jumps there, the answer is of first order only.`;
  if (isNews(message, report.diagnostics))
    report.warning("jump", block.span, message, "List that position in the domain's `breaks`.");
}

function alongDomain(g: Graph, node: Node, domain: Domain): (position: number) => number {
  const variable = g.placeholder("position");
  const inlined = substitute(g, node, g.coordinate(domain), variable);
  const evaluator = new Evaluator();
  const set = evaluator.setter(variable);
  return (position) => (set(position), evaluator.value(inlined));
}

/** Where a condition changes, by sampling and bisection. */
function changesOf(holds: (position: number) => number, from: number, to: number): number[] {
  const positions = Array.from({ length: SAMPLES + 1 }, (_, k) => from + ((to - from) * k) / SAMPLES);
  const values = positions.map(holds);
  return positions.flatMap((high, k) => {
    if (k === 0 || Object.is(values[k], values[k - 1])) return [];
    for (let low = positions[k - 1], halvings = 0; halvings < BISECTIONS; halvings++) {
      const middle = (low + high) / 2;
      if (holds(middle) === values[k]) high = middle;
      else low = middle;
    }
    return [high];
  });
}

/** The mesh point, or the element's end, that is nearest to a position. */
function nearestPoint(position: number, { points, degree = 1 }: Domain, values: StartValues): number {
  let [low, high] = [0, (points - 1) / degree];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values.position(middle * degree) <= position) low = middle;
    else high = middle;
  }
  const [below, above] = [low, high].map((k) => values.position(k * degree));
  return position - below < above - position ? below : above;
}
