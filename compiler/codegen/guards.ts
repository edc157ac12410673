import { unknownsIn, Uses, type Index, type Node, type Store } from "../ir/node.js";
import type { Guards } from "../passes/guards/guards.js";
import type { NonNegative } from "../passes/guards/non-negative.js";
import type { Watch } from "../passes/guards/watched.js";
import { commented, within, write } from "./actions.js";
import { placeOf, shapeOf } from "./layout.js";
import { described, type Feature } from "./module.js";
import { EVALUATION, OUT } from "./parameters.js";
import { UNORDERED, type Writer } from "./writer.js";

/** The values that are watched along each step, and the unknowns that cannot go negative. */
export function guardFeatures(writer: Writer, { watched, nonNegative }: Guards): Feature[] {
  if (watched.length === 0 && !nonNegative) return [];
  const numbers = new Map(writer.system.unknowns.map(({ store }, k) => [store, k]));
  return [
    ...(watched.length > 0 ? [watchFeature(writer, watched, numbers)] : []),
    ...(nonNegative ? [signFeature(writer, nonNegative, numbers)] : []),
  ];
}

function watchFeature(writer: Writer, watched: readonly Watch[], numbers: ReadonlyMap<Store, number>): Feature {
  const { g, shapes } = writer.context;
  const indicesOf = ({ space }: Watch): Index[] => space.loops.map(({ index }) => index);
  const axes = watched.map((watch) => indicesOf(watch).map(({ axis }) => axis));
  const doc = "The denominators, and the arguments of functions that may make a narrow pulse or front.";
  const values = writer.function(
    { name: "watchedValues", doc, parameters: EVALUATION },
    () => {
      let start: Node = g.zero;
      return commented(watched, (watch, k) => {
        const at = g.add(start, shapes.offset(axes[k], indicesOf(watch)));
        start = g.add(start, shapes.length(axes[k]));
        const value = g.select(watch.active, watch.value, g.number(NaN));
        return within(g, watch.space, [write(OUT, at, value, { note: watch.kind })]);
      });
    },
    UNORDERED,
  );
  const list = watched.map((watch, k) => ({
    ...placeOf(watch.span),
    kind: watch.kind,
    shape: shapeOf(axes[k]),
    reads: ["divisor", "trough", "front"].includes(watch.kind)
      ? [...new Set(unknownsIn([watch.value]).map(({ store }) => numbers.get(store)))]
      : undefined,
  }));
  const readsRates = watched.some(({ value }) => value.uses & Uses.rate) || undefined;
  return { procedures: [values], members: { watched: { list: described(list), values, readsRates } } };
}

function signFeature(writer: Writer, { members, premises }: NonNegative, numbers: ReadonlyMap<Store, number>): Feature {
  const { g } = writer;
  const doc = "Raises `out[0]` above 0 if a sign differs from that which keeps some unknowns from going negative.";
  const breach =
    premises.length === 0
      ? undefined
      : writer.function(
          { name: "signBreach", doc, parameters: EVALUATION },
          () =>
            commented(premises, ({ space, value }) =>
              within(g, space, [write(OUT, g.zero, g.neg(value), { over: "smaller" })]),
            ),
          UNORDERED,
        );
  // Elements that follow each other make one range.
  const list: { unknown: number; from?: number; to?: number }[] = [];
  for (const { store, offset } of members) {
    const [unknown, last] = [numbers.get(store) as number, list.at(-1)];
    if (offset === undefined || store.shape.length === 0) list.push({ unknown });
    else if (last?.unknown === unknown && last.to === offset - 1) last.to = offset;
    else list.push({ unknown, from: offset, to: offset });
  }
  return { procedures: [breach], members: { nonNegative: { list: described(list), breach } } };
}
