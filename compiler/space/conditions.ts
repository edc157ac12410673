import { Matching, UNMATCHED } from "../../common/matching.js";
import { patternOfRows } from "../../common/pattern.js";
import { listed } from "../../common/words.js";
import { lineOf } from "../../grammar/source.js";
import type { Block, Boundary, Context, Side } from "../model.js";
import { domainsOf, isUnknown, postOrder, type Domain, type Element, type Node, type Store } from "../symbolic/node.js";
import { folding } from "../symbolic/rewrite.js";

/** A boundary condition, and the equation that it closes. */
export interface Closure {
  readonly boundary: Boundary;
  readonly equation: Block;
  /** The field whose gradient it decides. Without one, it stands in for its equation at that end. */
  readonly gradientOf?: Store;
}

export const SIDES: readonly Side[] = ["from", "to"];

/** The highest order of a derivative in space in an expression, leaving out what `at` and `integral` hold. */
export function spaceOrder(node: Node): number {
  return folding<number>(
    (part) => (domainsOf(part).length === 0 ? 0 : undefined),
    (part, args) => args.reduce((a, b) => Math.max(a, b), 0) + Number(part.op === "slope"),
  )(node);
}

function varyingParts(roots: readonly Node[]): Node[] {
  return postOrder(roots, (part) => domainsOf(part).length > 0);
}

/** The references to fields that vary with the expression's position. */
export function fieldsIn(...roots: Node[]): Element[] {
  return varyingParts(roots).filter(isUnknown);
}

function differentiatedIn(...roots: Node[]): Element[] {
  return fieldsIn(...varyingParts(roots).filter((part) => part.op === "slope"));
}

/** Matches each item to one of its candidates, preferring those that an earlier round offers. */
function matchInRounds<Item, Candidate>(
  items: readonly Item[],
  candidates: readonly Candidate[],
  ...rounds: ((item: Item, candidate: Candidate) => boolean)[]
): Matching {
  const matching = new Matching(items.length, candidates.length);
  for (const offers of rounds) {
    matching.grow(
      patternOfRows(items.map((item) => candidates.flatMap((candidate, k) => (offers(item, candidate) ? [k] : [])))),
    );
  }
  return matching;
}

const holds = (elements: readonly Element[], field: Store): boolean => elements.some(({ store }) => store === field);

/** Pairs a domain's conditions with its equations, and reports any that is missing or surplus. */
export function closeEquations(
  domain: Domain,
  fields: readonly Store[],
  equations: readonly Block[],
  boundaries: readonly Boundary[],
  context: Context,
): Closure[] {
  const { report } = context;
  const fieldOf = principalFields(domain, fields, equations, context);
  if (!fieldOf) return [];
  // An equation of order two has a vacancy at each end; one of order one has a single vacancy, at either.
  const vacancies = equations.flatMap((equation, k) => {
    const order = spaceOrder(equation.value);
    const common = { equation, field: fieldOf[k], differentiated: differentiatedIn(equation.value) };
    if (order === 1 && !fieldsIn(equation.value).some((element) => element.order > 0)) {
      const message = "This version of modelc has no equations of first order in space without a time derivative.";
      report.error(
        "unsupported",
        equation.span,
        message,
        "Differentiate it once more in space, and give a condition at each end.",
      );
    }
    return order === 0
      ? []
      : order === 1
        ? [{ ...common, sides: SIDES }]
        : SIDES.map((side) => ({ ...common, sides: [side] }));
  });
  const conditions = boundaries.map((boundary) => ({
    boundary,
    fields: fieldsIn(boundary.left, boundary.right),
    gradients: differentiatedIn(boundary.left, boundary.right),
  }));
  const matching = matchInRounds(
    conditions,
    vacancies,
    ({ boundary, fields, gradients }, { sides, field }) =>
      sides.includes(boundary.side) && holds(gradients.length > 0 ? gradients : fields, field),
    ({ boundary, fields }, { sides, field, differentiated }) =>
      sides.includes(boundary.side) && fields.some(({ store }) => store === field || holds(differentiated, store)),
  );

  for (const [k, { equation, field, sides }] of vacancies.entries()) {
    if (matching.rowOf[k] !== UNMATCHED) continue;
    const where =
      sides.length > 1
        ? "the end where it flows in"
        : `the ${sides[0] === "from" ? "lower" : "upper"} end of \`${domain.name}\``;
    const at = `at ${domain.name} = ${sides.length > 1 ? "..." : domain.endTexts[sides[0]]}`;
    const mend = `Add one, such as \`${at}: ${field.name} = 0\` or \`${at}: diff(${field.name}, ${domain.name}) = 0\`.`;
    report.error(
      "boundary",
      equation.span,
      `The equation for \`${field.name}\` lacks a boundary condition at ${where}.`,
      mend,
    );
  }
  const fluxes = conditions.filter(({ gradients }) => gradients.length > 0);
  const ends = fields.flatMap((field) => SIDES.map((side) => ({ field, side })));
  const gradientMatching = matchInRounds(
    fluxes,
    ends,
    ({ boundary, gradients }, { field, side }) => boundary.side === side && holds(gradients, field),
  );
  return conditions.flatMap((condition, k) => {
    const { boundary } = condition;
    const end = gradientMatching.columnOf[fluxes.indexOf(condition)];
    if (matching.columnOf[k] !== UNMATCHED && end !== UNMATCHED) {
      return [{ boundary, equation: vacancies[matching.columnOf[k]].equation, gradientOf: ends[end]?.field }];
    }
    const names = listed([...new Set(condition.fields.map(({ store }) => `\`${store.name}\``))]);
    const message = names
      ? `This is one boundary condition too many for ${names}.`
      : "This boundary condition holds no field.";
    report.error(
      "boundary",
      boundary.span,
      message,
      "An equation of second order in space takes one at each end, and one with no `diff` takes none.",
    );
    return [];
  });
}

/** The field that each equation is mainly for. */
function principalFields(
  domain: Domain,
  fields: readonly Store[],
  equations: readonly Block[],
  { report }: Context,
): Store[] | undefined {
  const contents = equations.map(({ value }) => ({ all: fieldsIn(value), differentiated: differentiatedIn(value) }));
  const matching = matchInRounds(
    contents,
    fields,
    ({ all }, field) => all.some(({ store, order }) => store === field && order > 0),
    ({ differentiated }, field) => holds(differentiated, field),
    ({ all }, field) => holds(all, field),
  );
  for (const [k, field] of fields.entries()) {
    if (matching.rowOf[k] === UNMATCHED)
      report.error(
        "unbalanced",
        field.span,
        `No equation is left for the field \`${field.name}\`.`,
        "Give each field one equation.",
      );
  }
  for (const [k, { span }] of equations.entries()) {
    if (matching.columnOf[k] !== UNMATCHED) continue;
    const rivals = contents[k].all.map(
      ({ store }) => `\`${store.name}\` has line ${lineOf(equations[matching.rowOf[fields.indexOf(store)]].span)}`,
    );
    const message = `This equation holds at every point of \`${domain.name}\`, but no field is left for it${rivals.length > 0 ? `: ${listed([...new Set(rivals)])}` : ""}.`;
    report.error(
      "unbalanced",
      span,
      message,
      `For a single equation, take each field at a point, as in \`u(0)\`; for a condition, put it under \`at ${domain.name} = ...\`.`,
    );
  }
  const isComplete = fields.length === equations.length && !matching.columnOf.includes(UNMATCHED);
  return isComplete ? Array.from(matching.columnOf, (k) => fields[k]) : undefined;
}
