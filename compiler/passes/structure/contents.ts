import { excerpt } from "../../../grammar/source.js";
import { observers, type Block, type Context, type Model, type Unknown } from "../../ir/model.js";
import { domainsOf, ratesIn, unknownsIn, Uses, type Element, type Node, type Store } from "../../ir/node.js";
import { rewriting, type Rewrite } from "../../ir/rewrite.js";
import { liesOn } from "../space/fields.js";
import { rewriteModel } from "../space/rewrite-model.js";
import { saturatingIn } from "../space/saturation.js";
import { Balances } from "./primes.js";

/** Of the equation that a content is named after. */
const NAME_LENGTH = 40;

/**
 * Makes `(e)'` conserve e. The chain rule alone loses a jump in e, and lets a step pass over a narrow rise. Where e may
 * have either, it becomes an auxiliary unknown, a content. As a rule the equation stays expanded, so that the same
 * unknowns are states and the same methods apply, and the runtime watches the content and keeps it across switches.
 */
export function nameContents(model: Model, context: Context): Model {
  const { g } = context;
  if (!g.hasMade("rate")) return model;
  const balances = new Balances(g);
  const contents = new ContentList(model, context);
  const rows = model.equations.filter(({ value }) => balances.holdsRate(value));
  const primedIn = ({ value }: Block): Node[] => balances.ratesIn(value).filter(({ op }) => op === "rate");
  const jumping = rows.filter((row) => primedIn(row).some(({ args }) => balances.mayJump(args[1])));
  const steep = rows.filter((row) => primedIn(row).some(({ args }) => balances.mayBeSteep(args[1])));

  const integrated = new Map<Block, Node>();
  const watched = new Set(steep);
  for (const group of sharingRates(jumping, rows)) {
    if (!takesImpulse(group, model, balances)) for (const row of group) watched.add(row);
    else
      for (const row of group) {
        const before = (node: Node): Node | undefined =>
          node.op === "rate" && balances.mayJump(node.args[1]) && isOwn(node, row)
            ? rateOf(contents.add(node.args[1], row), context)
            : undefined;
        integrated.set(row, rewriting(g, { before })(row.value));
      }
  }
  const saturating = new Set<Store>();
  for (const row of watched) {
    const balance = balances.of(row.value);
    const field = balance && isOwn(balance.content, row) && saturatingIn(balance.content, model);
    if (field && isKnownByContent(field, row, model)) {
      const rate = rateOf(contents.add(balance.content, row), context);
      integrated.set(row, g.add(row.value, g.mul(balance.factor, rate)));
      saturating.add(field);
      continue;
    }
    const parts = balance ? [balance.content] : primedIn(row).map(({ args }) => args[1]);
    for (const part of parts) if (isOwn(part, row) && part.uses & Uses.unknown) contents.add(part, row);
  }
  const equations = model.equations.map((row) => ({ ...row, value: integrated.get(row) ?? row.value }));
  const unknowns = model.unknowns.map((unknown) =>
    saturating.has(unknown.store) ? { ...unknown, saturates: true as const } : unknown,
  );
  return expanded(
    {
      ...model,
      unknowns: [...unknowns, ...contents.unknowns],
      equations: [...equations, ...contents.equations],
    },
    rewriting(g, { after: (node) => (node.op === "rate" ? node.args[0] : node) }),
  );
}

/** For each of `seeds`, the equations that are tied to it by derivatives of the same unknowns. A jump reaches them all. */
function sharingRates(seeds: readonly Block[], rows: readonly Block[]): Block[][] {
  if (seeds.length === 0) return [];
  const rowsWith = new Map<Store, Block[]>();
  for (const row of rows)
    for (const store of storesOf(ratesIn([row.value]))) if (!rowsWith.get(store)?.push(row)) rowsWith.set(store, [row]);
  const seen = new Set<Block>();
  return seeds.flatMap((seed) => {
    if (seen.has(seed)) return [];
    const group = new Set([seed]);
    for (const row of group) {
      seen.add(row);
      for (const store of storesOf(ratesIn([row.value]))) {
        for (const other of rowsWith.get(store) ?? []) group.add(other);
        rowsWith.delete(store);
      }
    }
    return [[...group]];
  });
}

/**
 * Whether a jump's effect cannot be read from the contents: an algebraic unknown, such as a current, may carry an impulse
 * from one equation to another, or an equation is no balance. Then what jumps is integrated as an unknown of its own.
 */
function takesImpulse(group: readonly Block[], model: Model, balances: Balances): boolean {
  const changing = storesOf(ratesIn(model.equations.map(({ value }) => value)));
  const assigned = storesOf(model.events.flatMap(({ assignments }) => assignments.map(({ target }) => target)));
  const values = group.map(({ value }) => value);
  if (values.some((value) => domainsOf(value).length > 0)) return false;
  if (ratesIn(values).some(({ store }) => assigned.has(store))) return false;
  return unknownsIn(values).some(({ store }) => !changing.has(store)) || values.some((value) => !balances.of(value));
}

/** Whether nothing but this balance needs a field's derivative or sets its value, so that it may be algebraic. */
function isKnownByContent(field: Store, row: Block, model: Model): boolean {
  const others = [
    ...model.equations.filter((other) => other !== row).map(({ value }) => value),
    ...model.boundaries.flatMap(({ left, right }) => [left, right]),
    ...observers(model),
  ];
  const assigned = model.events.flatMap(({ assignments }) => assignments.map(({ target }) => target));
  return field.shape.length === 0 && !storesOf([...ratesIn(others), ...assigned]).has(field);
}

/** Whether a part of an equation has one value for each of its passes, and would need no boundary condition. */
function isOwn(part: Node, { space }: Block): boolean {
  const isPass = (variable: Node): boolean => space.loops.some(({ index }) => index === variable);
  return !(part.uses & Uses.slope) && part.free.every((variable) => variable.op === "coordinate" || isPass(variable));
}

function storesOf(elements: readonly Element[]): Set<Store> {
  return new Set(elements.map(({ store }) => store));
}

function rateOf({ store, args }: Element, { g }: Context): Node {
  return g.element(store, args[0], 1);
}

function expanded(model: Model, expand: Rewrite): Model {
  const rest = rewriteModel(model, expand);
  return {
    ...rest,
    prepared: rest.prepared.map((definition) => ({ ...definition, value: expand(definition.value) })),
    unknowns: rest.unknowns.map((unknown) => ({
      ...unknown,
      value: expand(unknown.value),
      scale: expand(unknown.scale),
    })),
  };
}

/** The contents so far, with the equations that define them. */
class ContentList {
  readonly unknowns: Unknown[] = [];
  readonly equations: Block[] = [];
  private readonly known = new Map<Node, Element>();

  constructor(
    private readonly model: Model,
    private readonly context: Context,
  ) {}

  add(value: Node, { space, span }: Block): Element {
    const { g, shapes } = this.context;
    const known = this.known.get(value);
    if (known) return known;
    const indices = space.loops.map(({ index }) => index);
    const isReached = space.loops.flatMap(({ index, from, to }) => {
      const [first, last] = shapes.ends(index.axis);
      return [
        from === first ? g.true : g.compare("<=", from, index),
        to === last ? g.true : g.compare("<=", index, to),
      ];
    });
    const along = domainsOf(value);
    const domains = this.model.unknowns.find(({ store }) => liesOn(store, along))?.store.domains ?? along;
    const store: Store = {
      kind: "unknown",
      name: g.labels.get(value)?.name ?? `the content of ${excerpt(span, NAME_LENGTH)}`,
      shape: indices.map(({ axis }) => axis),
      domains: along.length > 0 ? domains : undefined,
      span,
    };
    const element = g.element(store, shapes.offset(store.shape, indices)) as Element;
    this.unknowns.push({ store, indices, value: g.zero, scale: g.one, given: false, auxiliary: true, content: true });
    this.equations.push({
      space: shapes.space(indices),
      value: g.sub(element, g.select(g.all([...isReached, space.filter]), value, g.zero)),
      span,
      note: "what it conserves",
    });
    this.known.set(value, element);
    return element;
  }
}
