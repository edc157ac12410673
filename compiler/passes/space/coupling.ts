import type { Model } from "../../ir/model.js";
import { unknownsIn, type Store } from "../../ir/node.js";

/** For each unknown, the set of those that equations and conditions couple it to, however indirectly, and itself. */
export function coupledGroups({ unknowns, equations, boundaries }: Model): (store: Store) => ReadonlySet<Store> {
  const groups = new Map(unknowns.map(({ store }) => [store, new Set([store])]));
  const groupOf = (store: Store): Set<Store> => groups.get(store) as Set<Store>;
  for (const roots of [
    ...equations.map(({ value }) => [value]),
    ...boundaries.map(({ left, right }) => [left, right]),
  ]) {
    const tied = new Set(unknownsIn(roots).map(({ store }) => groupOf(store)));
    const [largest, ...others] = [...tied].sort((a, b) => b.size - a.size);
    for (const store of others.flatMap((group) => [...group])) groups.set(store, largest.add(store));
  }
  return groupOf;
}
