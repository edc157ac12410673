import { listed } from "../../common/words.js";
import { lineOf } from "../../grammar/source.js";
import type { Block, Context, Model } from "../model.js";
import { domainsOf, type Domain, type Store } from "../symbolic/node.js";
import { assign, POSSIBLE, ranked } from "./assignment.js";
import { differentiatedIn, fieldsIn, spaceOrder, storesIn } from "./terms.js";

/** An equation that holds at every point of a domain, with the field that it is mainly for. */
export interface FieldEquation {
  readonly block: Block;
  readonly field: Store;
  /** How many boundary conditions it takes. */
  readonly order: number;
  /** It is of first order and steady, so it holds once for each interval, and its condition is the missing row. */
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

export function fieldsOn(domain: Domain, model: Model): Store[] {
  return model.unknowns.map(({ store }) => store).filter((store) => store.domain === domain);
}

/** Gives each of a domain's equations a field. If the two do not pair off, it reports that and returns none. */
export function pairEquations(domain: Domain, model: Model, context: Context): FieldEquation[] {
  const fields = fieldsOn(domain, model);
  const contents = model.equations.filter(({ value }) => domainsOf(value).includes(domain)).map(contentsOf);
  const chosen = assign(contents, fields, ({ changing, orders }, field) => {
    const order = orders.get(field) ?? -1;
    return ranked(changing.has(field) && order > 0, changing.has(field), order === 2, order === 1, order === 0);
  });
  const own = chosen.filter((field) => field !== undefined);
  if (own.length === fields.length && own.length === contents.length) return classify(contents, own);
  reportUnpaired(domain, fields, contents, chosen, context);
  return [];
}

function contentsOf(block: Block): Contents {
  const { value } = block;
  const byOrder = [storesIn(value), differentiatedIn([value], 1), differentiatedIn([value], 2)];
  return {
    block,
    changing: new Set(fieldsIn(value).flatMap(({ store, order }) => (order > 0 ? [store] : []))),
    orders: new Map(byOrder.flatMap((stores, order) => stores.map((store) => [store, order] as const))),
  };
}

function classify(contents: readonly Contents[], own: readonly Store[]): FieldEquation[] {
  const isSteady = contents.map(({ block, changing }, k) => spaceOrder(block.value) === 1 && !changing.has(own[k]));
  // An equation such as `q + q^3 = -diff(u, x)` only defines q. Its order counts where q is differentiated.
  const defined = new Set(own.filter((field, k) => isSteady[k] && contents[k].orders.get(field) === 0));
  const needed = ordersNeeded(contents, own);
  return contents.map(({ block, orders }, k) => {
    const field = own[k];
    const isRaised = spaceOrder(block.value) === 1 && [...defined].some((other) => orders.get(other) === 1);
    const order = isRaised ? 2 : defined.has(field) ? 0 : spaceOrder(block.value);
    return { block, field, order, isOnIntervals: isSteady[k] && order === 1, isFollower: order > 0 && needed[k] === 0 };
  });
}

/** The order of a system is the greatest sum of orders with one field from each equation. This is each one's share. */
function ordersNeeded(contents: readonly Contents[], own: readonly Store[]): number[] {
  const leading = assign([...contents.keys()], own, (k, field) => {
    const order = contents[k].orders.get(field);
    return order === undefined ? 0 : POSSIBLE + order * (own.length + 1) + Number(field === own[k]);
  });
  return contents.map(({ orders }, k) => orders.get(leading[k] as Store) as number);
}

function reportUnpaired(
  { name }: Domain,
  fields: readonly Store[],
  contents: readonly Contents[],
  chosen: readonly (Store | undefined)[],
  { report }: Context,
): void {
  for (const field of fields.filter((store) => !chosen.includes(store))) {
    const message = `No equation is left for the field \`${field.name}\`.`;
    report.error("unbalanced", field.span, message, "Give each field one equation.");
  }
  for (const { block, orders } of contents.filter((_, k) => !chosen[k])) {
    const rivals = [...orders.keys()]
      .filter((store) => chosen.includes(store))
      .map((store) => `\`${store.name}\` has line ${lineOf(contents[chosen.indexOf(store)].block.span)}`);
    report.error(
      "unbalanced",
      block.span,
      `This equation holds at every point of \`${name}\`, but no field is left for it${rivals.length > 0 ? `: ${listed(rivals)}` : ""}.`,
      `For a single equation, take each field at a point, as in \`u(0)\`; for a condition, put it under \`at ${name} = ...\`.`,
    );
  }
}
