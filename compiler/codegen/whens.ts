import type { When } from "../../runtime/core/contract.js";
import type { Event } from "../ir/model.js";
import { postOrder, Uses, type Node, type Store } from "../ir/node.js";
import { placeOf } from "./layout.js";

/** What the runtime is told of each event, so that it can warn of those that do not do what was meant. */
export function describeEvents(events: readonly Event[]): When[] {
  const contested = contestedAmong(events);
  const namesOf = (stores: readonly Store[]): string[] | undefined =>
    stores.length > 0 ? stores.map(({ name }) => name) : undefined;
  return events.map((event) => {
    const reads = variablesIn(event.condition);
    const assigned = new Set(event.assignments.map(({ target }) => target.store));
    return {
      ...placeOf(event.span),
      stops: event.stops || undefined,
      reads: namesOf(reads),
      feedback: namesOf(reads.filter((store) => assigned.has(store))),
      contested: contested.has(event) || undefined,
    };
  });
}

function variablesIn(condition: Node): Store[] {
  const nodes = postOrder([condition], ({ uses }) => (uses & (Uses.unknown | Uses.discrete)) !== 0);
  const stores = new Set(nodes.flatMap((node) => (node.op === "element" ? [node.store] : [])));
  return [...stores].filter(({ kind, isInternal }) => !isInternal && (kind === "unknown" || kind === "discrete"));
}

/** The events that share a place with another, where one of them sets it. An index that varies may be any place. */
function contestedAmong(events: readonly Event[]): Set<Event> {
  const writes = events.flatMap((event) => event.assignments.map((assignment) => ({ event, ...assignment })));
  const indexed = new Set(writes.flatMap(({ target }) => (target.args[0].op === "number" ? [] : [target.store])));
  const places = new Map<Node | Store, { writers: Set<Event>; isSet: boolean }>();
  for (const { event, target, isIncrement } of writes) {
    const key = indexed.has(target.store) ? target.store : target;
    const { writers = new Set<Event>(), isSet = false } = places.get(key) ?? {};
    places.set(key, { writers: writers.add(event), isSet: isSet || !isIncrement });
  }
  return new Set([...places.values()].flatMap(({ writers, isSet }) => (isSet && writers.size > 1 ? [...writers] : [])));
}
