import { listed } from "../../../common/words.js";
import type { Block, Boundary, Context, Model } from "../../ir/model.js";
import { linearIn } from "../../ir/derivatives.js";
import type { Graph } from "../../ir/graph.js";
import {
  CHANGING,
  domainsOf,
  postOrder,
  unknownsIn,
  variesAlong,
  type Domain,
  type Node,
  type Store,
} from "../../ir/node.js";
import { rewriting, substitute, type Rewrite } from "../../ir/rewrite.js";
import { assign, POSSIBLE, ranked } from "./assignment.js";
import { coupledGroups } from "./coupling.js";
import { liesOn, namesOf, ownName } from "./fields.js";
import { SIDES } from "./mesh.js";
import type { FieldEquation } from "./pairing.js";
import { statementsOf } from "./restate.js";
import { atStart } from "./start-values.js";
import { asEquation } from "./surfaces.js";
import { differentiatedIn, expanded, spaceOrder, storesIn } from "./terms.js";
import { radialFlux, reportMissing, scalarsLacking, boundarySlotsOf, type BoundarySlot } from "./boundary-slots.js";

/** Adjustments to the worth of a pair, the largest first. Each outweighs all below it, and the preferences of `ranked`. */
const WORTH = { fillsNeed: POSSIBLE / 2, changesEnd: POSSIBLE / 2 ** 10, servesScalar: POSSIBLE / 2 ** 14 };

/** A boundary condition, and the equation that it closes. */
export interface Closure {
  readonly boundary: Boundary;
  readonly equation: FieldEquation;
  /** The field whose gradient the condition decides. If absent, the condition replaces the equation at that end. */
  readonly gradientOf?: Store;
}

/** A boundary condition, restated for one of the ends that it involves. */
interface Condition {
  readonly boundary: Boundary;
  /** The domains of the equations that it can close: its own, and those that it varies along. */
  readonly domains: readonly Domain[];
  readonly fields: readonly Store[];
  /** The fields whose first derivative it holds, if it holds no higher one. */
  readonly gradients: readonly Store[];
  readonly integrated: readonly Store[];
  /** The unknowns that it can have any effect on. */
  readonly reach: ReadonlySet<Store>;
}

interface Placed extends Condition {
  readonly slot: BoundarySlot;
}

/** An extra slot, which stands for an equation that the scalar unknowns lack. */
const SCALAR = "scalar";

/**
 * Pairs the boundary conditions with the equations, and reports any that is missing or surplus. Only their number must
 * be right (Kee and Petzold); the preferences put each where it is the most accurate. Surplus conditions that the
 * scalar unknowns need, such as the law of a moving front, are returned as the equations `spared`.
 */
export function closeEquations(
  equations: readonly FieldEquation[],
  model: Model,
  context: Context,
): { closures: Closure[]; spared: Block[] } {
  const { g } = context;
  const slots = equations.flatMap(boundarySlotsOf);
  const groupOf = coupledGroups(model);
  const conditions = model.boundaries.map((boundary) =>
    statementsOf(g, boundary).map((reading) => describe(reading, groupOf)),
  );
  const extra = conditions.length - slots.filter(({ need }) => need === "required").length;
  const scalars = Array<typeof SCALAR>(extra > 0 ? Math.min(extra, scalarsLacking(model, context)) : 0).fill(SCALAR);
  const chosen = assign(conditions, [...slots, ...scalars], (readings, place) =>
    place === SCALAR ? worthToScalars(readings[0]) : Math.max(...worthsOf(readings, place)),
  );

  const [placed, spared]: [Placed[], Block[]] = [[], []];
  const open = slots.filter((slot) => !chosen.includes(slot));
  for (const slot of open) if (slot.need === "required") reportMissing(slot, context);
  for (const [k, readings] of conditions.entries()) {
    const slot = chosen[k];
    if (!slot) reportSurplus(readings[0], context);
    else if (slot === SCALAR) spared.push(asEquation(g, readings[0].boundary));
    else {
      const worths = worthsOf(readings, slot);
      placed.push({ ...readings[worths.indexOf(Math.max(...worths))], slot });
    }
  }
  for (const slot of open.filter(({ need }) => need === "centre"))
    placed.push({ ...describe(symmetry(g, slot, placed), groupOf), slot });
  const start = atStart(g, model);
  return { closures: withGradients(placed, (condition) => mayLoseGradient(g, condition, start)), spared };
}

function describe(boundary: Boundary, groupOf: (store: Store) => ReadonlySet<Store>): Condition {
  const { domain } = boundary;
  const sides = [boundary.left, boundary.right];
  const [unknown] = unknownsIn(sides);
  const integrals = postOrder(sides).filter((part) => part.op === "integral");
  return {
    boundary,
    domains: [...new Set([domain, ...sides.flatMap(domainsOf)])],
    fields: storesIn(domain, ...sides),
    gradients: sides.some((side) => spaceOrder(domain, side) > 1) ? [] : differentiatedIn(domain, sides),
    integrated: integrals.flatMap(({ args: [integrand] }) =>
      domainsOf(integrand).flatMap((along) => storesIn(along, integrand)),
    ),
    reach: unknown ? groupOf(unknown.store) : new Set(),
  };
}

/** A condition is moved from the end where it is written only if nothing else fills the slot. */
function worthsOf(readings: readonly Condition[], slot: BoundarySlot): number[] {
  return readings.map((condition, k) => {
    const worth = fit(condition, slot);
    const isWanted = slot.need === "required" || (slot.need === "centre" && condition.gradients.length > 0);
    if (worth === 0 || (k > 0 && slot.need !== "required")) return 0;
    return worth + (isWanted ? WORTH.fillsNeed : 0) - (k > 0 ? WORTH.changesEnd : 0);
  });
}

function fit({ boundary, domains, fields, gradients, integrated, reach }: Condition, slot: BoundarySlot): number {
  if (boundary.domain !== slot.domain || !slot.sides.includes(boundary.side)) return 0;
  const { order, field } = slot.equation;
  if (!liesOn(field, domains)) return 0;
  const isFlux = order === 2 && gradients.some((store) => slot.leading.has(store));
  return ranked(
    isFlux,
    order === 2 && gradients.length === 0 && fields.includes(field),
    fields.includes(field),
    fields.some((store) => slot.leading.has(store)),
    [...fields, ...integrated].some((store) => slot.fields.has(store)),
    fields.length > 0 && reach.has(field),
  );
}

/**
 * Scalar unknowns prefer a condition with the time derivative of one, then one with any of them, then one on a
 * gradient.
 */
function worthToScalars({ boundary: { left, right }, gradients, reach }: Condition): number {
  if ([...reach].every((store) => store.domains)) return 0;
  const scalars = unknownsIn([left, right]).filter(({ store }) => !store.domains);
  const hasRate = scalars.some(({ order }) => order > 0);
  // Each unit of merit outweighs any difference between two results of `fit`.
  const merit = 4 * Number(hasRate) + 2 * Number(scalars.length > 0) + Number(gradients.length > 0);
  return POSSIBLE + WORTH.servesScalar * (1 + merit);
}

/** The implied condition at the centre of a cylinder or a sphere: no gradient, or no flux. */
function symmetry(g: Graph, { domain, equation, leading }: BoundarySlot, placed: readonly Placed[]): Boundary {
  const isFree = (store: Store): boolean =>
    !placed.some(
      ({ boundary, gradients }) => boundary.domain === domain && boundary.side === "from" && gradients.includes(store),
    );
  const field = [equation.field, ...leading].find((store) => leading.has(store) && isFree(store)) ?? equation.field;
  const left = equation.order === 1 ? (radialFlux(equation) as Node) : g.slope("plain", domain, g.element(field));
  return { domain, side: "from", left, right: g.zero, span: domain.span };
}

/**
 * Whether a Robin condition may turn into a Dirichlet one, as `a * u + b * diff(u, x) = c` does for b = 0: by a branch
 * of an `if`, by a discrete value of 0 or 1, at an edge of its face, or by the parameters' defaults. It cannot then be
 * solved for its gradient.
 */
function mayLoseGradient(g: Graph, { boundary, gradients }: Condition, start: Rewrite): boolean {
  const { left, right, domain } = boundary;
  if (gradients.length !== 1) return false;
  const parts = linearIn(g, expanded(g, g.sub(left, right), domain), g.slope("plain", domain, g.element(gradients[0])));
  if (!parts || !storesIn(domain, parts.rest).includes(gradients[0])) return false;
  const { coefficient } = parts;
  const face = domainsOf(coefficient).filter((other) => other !== domain);
  const mayDiffer = (test: Node): boolean =>
    (test.uses & CHANGING) !== 0 || face.some((along) => variesAlong(test, along));
  const chosen = (branch: number): Node =>
    rewriting(g, {
      before: (node) => (node.op === "element" && node.store.kind === "discrete" ? g.number(branch) : undefined),
      after: (node) => (node.op === "select" && mayDiffer(node.args[0]) ? node.args[1 + branch] : node),
    })(coefficient);
  const atEdges = face.flatMap((along) =>
    SIDES.map((side) => substitute(g, coefficient, g.coordinate(along), along[side])),
  );
  return [chosen(0), chosen(1), ...atEdges].some((node) => (node.uses & CHANGING ? node : start(node)) === g.zero);
}

/** Chooses, for each flux condition, the field whose gradient it is solved for. */
function withGradients(placed: readonly Placed[], isRow: (condition: Condition) => boolean): Closure[] {
  const rows = new Set(placed.filter(isRow).map(({ boundary }) => boundary));
  const candidates = [...new Set(placed.flatMap(({ gradients }) => gradients))].flatMap((field) =>
    (field.domains ?? []).flatMap((domain) => SIDES.map((side) => ({ field, domain, side }))),
  );
  const chosen = assign(placed, candidates, ({ boundary, domains, gradients, slot }, { field, domain, side }) => {
    if (boundary.domain !== domain || !liesOn(field, domains)) return 0;
    const { equation, leading } = slot;
    const isFlux = !equation.isOnIntervals && gradients.some((store) => leading.has(store));
    const fits = isFlux && !rows.has(boundary) && boundary.side === side && gradients.includes(field);
    return ranked(fits && leading.has(field), fits);
  });
  return placed.map(({ boundary, slot }, k) => ({
    boundary,
    equation: slot.equation,
    gradientOf: chosen[k]?.field,
  }));
}

function reportSurplus({ boundary, domains, fields, integrated }: Condition, { report }: Context): void {
  const names = listed([...new Set([...fields, ...integrated].map((field) => `\`${ownName(field)}\``))]);
  if (fields.length > 0 && !fields.some((field) => liesOn(field, domains))) {
    const others = domains.filter((domain) => !fields[0].domains?.includes(domain));
    const message =
      others.length > 0
        ? `This boundary condition varies along ${namesOf(others)}, and \`${fields[0].name}\` does not.`
        : `This boundary condition does not hold at every point of the face, as one for ${names} must.`;
    const hint =
      "A condition varies along the same domains as the field that it is for; `at` and `integral` leave one out.";
    return report.error("boundary", boundary.span, message, hint);
  }
  report.error(
    "boundary",
    boundary.span,
    names
      ? `This is one boundary condition too many for ${names}.`
      : "This boundary condition holds no field at this end.",
    "An equation of order n in space takes n, half of them at each end, and one with no `diff` takes none.",
  );
}
