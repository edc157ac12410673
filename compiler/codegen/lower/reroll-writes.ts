import { SMALLEST_FAMILY, type Families } from "../../ir/families.js";
import type { Context } from "../../ir/model.js";
import { postOrder, type Node } from "../../ir/node.js";
import { within, write, type Action, type Write } from "../actions.js";

/** Fewer statements than this stay written out, each under the modeller's own name. */
const FEWEST_ACTIONS = 200;
/** Loops give up what the values share. They may do this many times the operations of written-out code. */
const MOST_REPETITION = 2;

/** Replaces many writes of one shape by a loop over tables. The order of the writes that `mayMove` must not matter. */
export function rerollWrites(
  actions: readonly Action[],
  name: string,
  families: () => Families,
  { g, shapes }: Context,
  mayMove: (action: Write) => boolean,
): readonly Action[] {
  if (actions.length < FEWEST_ACTIONS) return actions;
  const kinds = new Map<string, Write[]>();
  for (const action of actions) {
    if (action.kind !== "write" || !("op" in action.at) || action.at.op !== "number" || !mayMove(action)) continue;
    const kind = `${action.vector.name} ${action.over}`;
    if (!kinds.get(kind)?.push(action)) kinds.set(kind, [action]);
  }
  const rolled = new Set<Action>();
  const loops = [...kinds.values()]
    .flatMap((writes) => families().group(writes, ({ value }) => value))
    .flatMap((members) => {
      if (members.length < SMALLEST_FAMILY) return [];
      const index = g.index("n", { from: 0, to: members.length - 1 });
      const values = members.map(({ value }) => value);
      const value = families().template(values, index, name);
      const work = operationsIn([value], ({ free }) => free.length > 0);
      if (work > 0 && work * members.length > MOST_REPETITION * operationsIn(values)) return [];
      const at = families().template(
        members.map(({ at }) => at as Node),
        index,
        `${name}Place`,
      );
      for (const member of members) rolled.add(member);
      return within(g, shapes.space([index]), [write(members[0].vector, at, value, { over: members[0].over })]);
    });
  const rest = actions.filter((action) => !rolled.has(action));
  return [
    ...loops,
    ...rest.filter(({ kind }, k) => kind !== "comment" || (rest[k + 1] ?? { kind }).kind !== "comment"),
  ];
}

function operationsIn(roots: readonly Node[], enter?: (node: Node) => boolean): number {
  return postOrder(roots, enter).filter(({ op, args }) => args.length > 0 && op !== "element" && op !== "neg").length;
}
