import { excerpt, lineOf, type Span } from "../../grammar/source.js";
import type { Expression, Statement, Variable, Vector } from "../ir/code/form.js";
import { conjuncts } from "../ir/conditions.js";
import type { Graph } from "../ir/graph.js";
import type { Loop, Node, Space } from "../ir/node.js";
import { commentText } from "./identifiers.js";

/** What a generated function does, while its expressions are still nodes of the graph. */
export type Action =
  | Write
  /** Any other statements. `build` is given the code of each of the `offsets` and `values`. */
  | {
      readonly kind: "code";
      readonly offsets: readonly Node[];
      readonly values: readonly Node[];
      readonly build: (offsets: Expression[], values: Expression[]) => readonly Statement[];
    }
  | { readonly kind: "comment"; readonly text: string }
  | { readonly kind: "loop"; readonly loop: Loop; readonly body: readonly Action[] }
  /** Without a condition, it only keeps what it reads from being reused after it. */
  | { readonly kind: "block"; readonly condition?: Node; readonly body: readonly Action[] };

export interface Write {
  readonly kind: "write";
  readonly vector: Vector;
  /** A counter stands for its value, and then goes up by one. */
  readonly at: Node | Variable;
  readonly value: Node;
  readonly note?: string;
  /** Writes only in place of a NaN, or of a smaller number. */
  readonly over?: "unset" | "smaller";
}

export function write(vector: Vector, at: Write["at"], value: Node, more?: Pick<Write, "note" | "over">): Write {
  return { kind: "write", vector, at, value, note: more?.note, over: more?.over };
}

/** Runs `body` in each pass of a space. Each part of the filter is tested as far out as it can be. */
export function within(g: Graph, { loops, filter }: Space, body: readonly Action[]): readonly Action[] {
  if (body.length === 0 || filter === g.false) return [];
  if (loops.length === 0 && filter === g.true) return body;
  const depthOf = (part: Node): number => loops.findLastIndex(({ index }) => part.free.includes(index));
  const guarded = (depth: number, inner: readonly Action[]): readonly Action[] => {
    const condition = g.all(conjuncts(filter).filter((part) => depthOf(part) === depth));
    return condition === g.true ? inner : [{ kind: "block", condition, body: inner }];
  };
  return guarded(
    -1,
    loops.reduceRight<readonly Action[]>(
      (inner, loop, depth) => [{ kind: "loop", loop, body: guarded(depth, inner) }],
      body,
    ),
  );
}

/** Heads the actions of each item with its source line, unless the item before came from the same. */
export function commented<Item extends { readonly span: Span; readonly note?: string }>(
  items: readonly Item[],
  actionsOf: (item: Item, k: number) => readonly Action[],
): Action[] {
  let last: Item | undefined;
  return items.flatMap((item, k) => {
    const actions = actionsOf(item, k);
    if (actions.length === 0 || (last?.span === item.span && last.note === item.note)) return actions;
    last = item;
    const text = `line ${lineOf(item.span)}: ${excerpt(item.span, 100)}${item.note ? `  (${item.note})` : ""}`;
    return [{ kind: "comment", text: commentText(text) }, ...actions];
  });
}
