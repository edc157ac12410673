import { listed } from "../../../common/words.js";
import { lineOf } from "../../../grammar/source.js";
import type { Block, Context, Model } from "../../ir/model.js";
import { domainsOf, type Domain, type Store } from "../../ir/node.js";
import { assign, POSSIBLE, ranked } from "./assignment.js";
import { dimensionsOf, liesOn, namesOf } from "./fields.js";
import { differentiatedIn, fieldsIn, spaceOrder, storesIn } from "./terms.js";

/** An equation that holds at every point of a grid, with the field that it is mainly for, as seen along one domain. */
export interface FieldEquation {
  readonly block: Block;
  readonly field: Store;
  readonly domain: Domain;
  /** How many boundary conditions it takes. */
  readonly order: number;
  /**
   * It is of first order and steady, so it holds once on each interval, and its condition supplies the remaining row.
   */
  readonly isOnIntervals: boolean;
  /** It differentiates only fields that other equations decide, so it can do without conditions. */
  readonly isFollower: boolean;
}

/** The fields that an equation holds, and how. */
interface Contents {
  readonly block: Block;
  readonly changing: ReadonlySet<Store>;
  /** For each field, the order of its highest derivative in space, up to 2. */
  readonly orders: ReadonlyMap<Store, number>;
}

/** The fields and equations on one product of domains, and the field that is matched to each equation, if any. */
export interface Group {
  readonly domains: readonly Domain[];
  readonly fields: readonly Store[];
  readonly contents: readonly Contents[];
  readonly chosen: readonly (Store | undefined)[];
}

export function groupsOf({ unknowns, equations }: Model): Group[] {
  const keyOf = (domains: readonly Domain[]): string => String(domains.map(({ number }) => number).sort());
  const stores = unknowns.map(({ store }) => store);
  const all = [...stores.map(({ domains = [] }) => domains), ...equations.map(({ value }) => domainsOf(value))];
  const products = new Map(all.filter(({ length }) => length > 0).map((domains) => [keyOf(domains), domains]));
  return [...products].map(([key, domains]) => {
    const fields = stores.filter((store) => liesOn(store, domains));
    const blocks = equations.filter(({ value }) => keyOf(domainsOf(value)) === key);
    const contents = blocks.map((block) => contentsOf(block, domains));
    // An equation in the fields of a larger grid may decide a field that it lacks, as a flow rate decides a pressure.
    const isConstraint = new Set(
      contents.filter(({ orders }) => [...orders.keys()].some((store) => dimensionsOf(store) > domains.length)),
    );
    const chosen = assign(contents, fields, (content, field) => {
      const [order, changes] = [content.orders.get(field) ?? -1, content.changing.has(field)];
      return ranked(changes && order > 0, changes, order === 2, order === 1, order === 0, isConstraint.has(content));
    });
    return { domains, fields, contents, chosen };
  });
}

/** Gives each equation in space a field, and lists it once for each of its domains. Reports those that do not pair off. */
export function pairEquations(model: Model, context: Context): FieldEquation[] {
  return groupsOf(model).flatMap((group) => {
    const { domains, fields, contents, chosen } = group;
    const own = chosen.filter((field) => field !== undefined);
    if (own.length !== fields.length || own.length !== contents.length) return reportUnpaired(group, context);
    return domains.flatMap((domain) => {
      const along = contents.map(({ block }) => contentsOf(block, [domain]));
      return classify(domain, along, own);
    });
  });
}

function contentsOf(block: Block, domains: readonly Domain[]): Contents {
  const { value } = block;
  const byOrder = [0, 1, 2].map((order) =>
    domains.flatMap((domain) => (order === 0 ? storesIn(domain, value) : differentiatedIn(domain, [value], order))),
  );
  const fields = domains.flatMap((domain) => fieldsIn(domain, value));
  return {
    block,
    changing: new Set(fields.flatMap(({ store, order }) => (order > 0 ? [store] : []))),
    orders: new Map(byOrder.flatMap((stores, order) => stores.map((store) => [store, order] as const))),
  };
}

function classify(domain: Domain, contents: readonly Contents[], own: readonly Store[]): FieldEquation[] {
  const written = contents.map(({ block }) => spaceOrder(domain, block.value));
  const isSteady = contents.map(({ changing }, k) => written[k] === 1 && !changing.has(own[k]));
  // An equation such as `q + q^3 = -diff(u, x)` only defines q. Its order counts where q is differentiated.
  const defined = new Set(own.filter((field, k) => isSteady[k] && !contents[k].orders.get(field)));
  const needed = ordersNeeded(contents, own);
  return contents.map(({ block, orders }, k) => {
    const field = own[k];
    const isRaised = written[k] === 1 && [...defined].some((other) => orders.get(other) === 1);
    const order = isRaised ? 2 : defined.has(field) ? 0 : written[k];
    const isOnIntervals = isSteady[k] && order === 1;
    return { block, field, domain, order, isOnIntervals, isFollower: order > 0 && needed[k] === 0 };
  });
}

/** Each equation's order in the highest-value transversal, whose sum is the order of the system. */
function ordersNeeded(contents: readonly Contents[], own: readonly Store[]): number[] {
  const leading = assign([...contents.keys()], own, (k, field) => {
    const order = contents[k].orders.get(field);
    return order === undefined ? 0 : POSSIBLE + order * (own.length + 1) + Number(field === own[k]);
  });
  return contents.map(({ orders }, k) => orders.get(leading[k] as Store) ?? 0);
}

function reportUnpaired({ domains, fields, contents, chosen }: Group, { report }: Context): [] {
  for (const field of fields.filter((store) => !chosen.includes(store))) {
    const message = `No equation is left for the field \`${field.name}\`.`;
    const alone = domains.length > 1 ? `, which varies along ${namesOf(domains)} and no other domain` : "";
    report.error("unbalanced", field.span, message, `Give each field one equation${alone}.`);
  }
  const [{ name }] = domains;
  for (const { block, orders } of contents.filter((_, k) => !chosen[k])) {
    const rivals = [...orders.keys()]
      .filter((store) => chosen.includes(store))
      .map((store) => `\`${store.name}\` has line ${lineOf(contents[chosen.indexOf(store)].block.span)}`);
    const fewer =
      domains.length > 1
        ? `To leave a domain out, take its fields at a position, as in \`at(u, ${name} = 0)\``
        : "For a single equation, take each field at a point, as in `u(0)`";
    report.error(
      "unbalanced",
      block.span,
      `This equation holds at every point of ${namesOf(domains)}, but no field is left for it${rivals.length > 0 ? `: ${listed(rivals)}` : ""}.`,
      `${fewer}; for a condition, put it under \`at ${name} = ...\`.`,
    );
  }
  return [];
}
