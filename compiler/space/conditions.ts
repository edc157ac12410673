import { Matching, UNMATCHED } from "../../common/matching.js";
import { patternOfRows } from "../../common/pattern.js";
import { listed } from "../../common/words.js";
import { lineOf } from "../../grammar/source.js";
import type { Block, Boundary, Context, Side } from "../model.js";
import type { Domain, Store } from "../symbolic/node.js";
import { SIDES } from "./mesh.js";
import { differentiatedIn, fieldsIn, spaceOrder } from "./terms.js";

/** An equation that holds at every point of a domain, with the field that it is mainly for. */
export interface FieldEquation {
  readonly block: Block;
  readonly field: Store;
  /** How many boundary conditions it takes. */
  readonly order: number;
  /** It is of first order and steady, so it holds once for each interval, and its condition is the missing row. */
  readonly isOnIntervals: boolean;
}

/** A boundary condition, and the equation that it closes. */
export interface Closure {
  readonly boundary: Boundary;
  readonly equation: FieldEquation;
  /** The field whose gradient it decides. Without one, it is a row of its own. */
  readonly gradientOf?: Store;
}

/** Matches each item to one of its candidates, preferring those that an earlier round offers. */
function matchInRounds<Item, Candidate>(
  items: readonly Item[],
  candidates: readonly Candidate[],
  ...rounds: ((item: Item, candidate: Candidate) => boolean)[]
): Matching {
  const matching = new Matching(items.length, candidates.length);
  const offers = items.map((): number[] => []);
  for (const round of rounds) {
    for (const [at, item] of items.entries()) {
      for (const [k, candidate] of candidates.entries()) if (round(item, candidate)) offers[at].push(k);
    }
    matching.grow(patternOfRows(offers));
  }
  return matching;
}

const storesIn = (...roots: Block["value"][]): Store[] => [...new Set(fieldsIn(...roots).map(({ store }) => store))];

/** Gives each equation a field. Undefined, with a report, if the two do not pair off. */
export function pairEquations(
  domain: Domain,
  fields: readonly Store[],
  blocks: readonly Block[],
  { report }: Context,
): FieldEquation[] | undefined {
  const contents = blocks.map(({ value }) => ({
    all: storesIn(value),
    changing: fieldsIn(value).flatMap(({ store, order }) => (order > 0 ? [store] : [])),
    differentiated: [1, 2].map((order) => differentiatedIn([value], order)),
  }));
  const matching = matchInRounds(
    contents,
    fields,
    ({ changing, differentiated }, field) => changing.includes(field) && differentiated[0].includes(field),
    ({ changing }, field) => changing.includes(field),
    ({ differentiated }, field) => differentiated[1].includes(field),
    ({ differentiated }, field) => differentiated[0].includes(field),
    ({ all }, field) => all.includes(field),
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
  for (const [k, { span }] of blocks.entries()) {
    if (matching.columnOf[k] !== UNMATCHED) continue;
    const rivals = contents[k].all.map(
      (store) => `\`${store.name}\` has line ${lineOf(blocks[matching.rowOf[fields.indexOf(store)]].span)}`,
    );
    const message = `This equation holds at every point of \`${domain.name}\`, but no field is left for it${rivals.length > 0 ? `: ${listed(rivals)}` : ""}.`;
    report.error(
      "unbalanced",
      span,
      message,
      `For a single equation, take each field at a point, as in \`u(0)\`; for a condition, put it under \`at ${domain.name} = ...\`.`,
    );
  }
  if (fields.length !== blocks.length || matching.columnOf.includes(UNMATCHED)) return undefined;

  const own = blocks.map((block, k) => {
    const field = fields[matching.columnOf[k]];
    const order = spaceOrder(block.value);
    const isSteady = order === 1 && !contents[k].changing.includes(field);
    const isDefinition = isSteady && !contents[k].differentiated[0].includes(field);
    return { block, field, order, isDefinition, isOnIntervals: isSteady && !isDefinition };
  });
  // An equation such as `q + q^3 = -diff(u, x)` only defines q. Its order counts where q is differentiated.
  const defined = new Set(own.filter(({ isDefinition }) => isDefinition).map(({ field }) => field));
  const raises = (k: number): boolean =>
    own[k].order === 1 && contents[k].differentiated[0].some((field) => defined.has(field));
  return own.map(({ block, field, order, isDefinition, isOnIntervals }, k) => ({
    block,
    field,
    order: raises(k) ? 2 : isDefinition ? 0 : order,
    isOnIntervals: isOnIntervals && !raises(k),
  }));
}

/**
 * Pairs a domain's conditions with its equations, and reports any that is missing or surplus. Only their number must
 * be right (Kee and Petzold); the preferences put each where it is the most accurate.
 */
export function closeEquations(
  domain: Domain,
  equations: readonly FieldEquation[],
  boundaries: readonly Boundary[],
  context: Context,
): Closure[] {
  const { g, report } = context;
  if (domain.periodic) return [];
  // An equation of order two has a vacancy at each end; one of order one has a single vacancy, at either.
  const vacancies = equations
    .toSorted((a, b) => b.order - a.order)
    .flatMap((equation) => {
      const common = {
        equation,
        differentiated: differentiatedIn([equation.block.value], spaceOrder(equation.block.value)),
        all: storesIn(equation.block.value),
      };
      return equation.order === 0
        ? []
        : equation.order === 1
          ? [{ ...common, sides: SIDES }]
          : SIDES.map((side) => ({ ...common, sides: [side] }));
    });
  type Vacancy = (typeof vacancies)[number];
  const describe = (boundary: Boundary): Condition => {
    const sides = [boundary.left, boundary.right];
    return {
      boundary,
      fields: storesIn(...sides),
      gradients: sides.some((side) => spaceOrder(side) > 1) ? [] : differentiatedIn(sides),
    };
  };
  const match = (conditions: readonly Condition[]): Matching => {
    const shares = (some: readonly Store[], others: readonly Store[]): boolean =>
      some.some((store) => others.includes(store));
    const rounds: ((condition: Condition, vacancy: Vacancy) => boolean)[] = [
      ({ gradients }, { differentiated, equation }) => equation.order === 2 && shares(gradients, differentiated),
      ({ fields, gradients }, { equation }) =>
        gradients.length === 0 && equation.order === 2 && fields.includes(equation.field),
      ({ fields }, { equation }) => fields.includes(equation.field),
      ({ fields }, { differentiated }) => shares(fields, differentiated),
      ({ fields }, { all }) => shares(fields, all),
      ({ fields }) => fields.some((field) => vacancies.some(({ all }) => all.includes(field))),
    ];
    return matchInRounds(
      conditions,
      vacancies,
      ...rounds.map(
        (round) => (condition: Condition, vacancy: Vacancy) =>
          vacancy.sides.includes(condition.boundary.side) && round(condition, vacancy),
      ),
    );
  };

  const conditions = boundaries.map(describe);
  let matching = match(conditions);
  if (domain.geometry > 0 && domain.from === g.zero) {
    // Symmetry at the centre goes without saying.
    for (const [k, { equation, differentiated, sides }] of vacancies.entries()) {
      if (matching.rowOf[k] !== UNMATCHED || !sides.includes("from")) continue;
      const isFree = (store: Store): boolean =>
        !conditions.some(({ boundary, gradients }) => boundary.side === "from" && gradients.includes(store));
      const field = g.element(
        [equation.field, ...differentiated].find((store) => differentiated.includes(store) && isFree(store)) ??
          equation.field,
      );
      if (equation.order === 2)
        conditions.push(
          describe({ domain, side: "from", left: g.slope("plain", domain, field), right: g.zero, span: domain.span }),
        );
    }
    matching = match(conditions);
  }
  for (const [k, { equation, sides }] of vacancies.entries())
    if (matching.rowOf[k] === UNMATCHED) reportMissing(domain, equation, sides, context);

  const isFlux = (condition: Condition, k: number): boolean =>
    condition.gradients.length > 0 && vacancies[matching.columnOf[k]]?.equation.isOnIntervals === false;
  const ends = equations.flatMap(({ field }) => SIDES.map((side) => ({ field, side })));
  const gradients = matchInRounds(
    [...conditions.entries()],
    ends,
    ([k, condition], { field, side }) =>
      isFlux(condition, k) &&
      condition.boundary.side === side &&
      condition.gradients.includes(field) &&
      vacancies[matching.columnOf[k]].differentiated.includes(field),
  );
  return conditions.flatMap(({ boundary, fields }, k) => {
    if (matching.columnOf[k] !== UNMATCHED)
      return [
        {
          boundary,
          equation: vacancies[matching.columnOf[k]].equation,
          gradientOf: ends[gradients.columnOf[k]]?.field,
        },
      ];
    const names = listed([...new Set(fields.map((field) => `\`${ownName(field)}\``))]);
    const message = names
      ? `This is one boundary condition too many for ${names}.`
      : "This boundary condition holds no field.";
    report.error(
      "boundary",
      boundary.span,
      message,
      "An equation of order n in space takes n, half of them at each end, and one with no `diff` takes none.",
    );
    return [];
  });
}

interface Condition {
  readonly boundary: Boundary;
  readonly fields: readonly Store[];
  readonly gradients: readonly Store[];
}

/** For a field that stands for a second derivative, the name of the field that it is taken of. */
function ownName({ name }: Store): string {
  return /^diff\((.*), [^,]+, 2\)$/.exec(name)?.[1] ?? name;
}

function reportMissing(
  domain: Domain,
  { block, field }: FieldEquation,
  sides: readonly Side[],
  { report }: Context,
): void {
  const where =
    sides.length > 1 ? `one end of \`${domain.name}\`` : `\`${domain.name} = ${domain.endTexts[sides[0]]}\``;
  const at = `at ${domain.name} = ${domain.endTexts[sides[0]]}`;
  const mend =
    sides.length > 1
      ? `Give one where the flow enters, such as \`${at}: ${field.name} = 0\`.`
      : `Add one, such as \`${at}: ${field.name} = 0\` or \`${at}: diff(${ownName(field)}, ${domain.name}) = 0\`.`;
  report.error(
    "boundary",
    block.span,
    `The equation for \`${ownName(field)}\` lacks a boundary condition at ${where}.`,
    mend,
  );
}
