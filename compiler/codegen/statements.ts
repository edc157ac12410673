import { excerpt, lineOf, type Span } from "../../grammar/source.js";
import { conjuncts } from "../ir/conditions.js";
import type { Graph } from "../ir/graph.js";
import type { Loop, Node, Space } from "../ir/node.js";
import { commentText } from "./identifiers.js";

/** What a generated function does, before its expressions are scheduled. */
export type Statement =
  | { readonly kind: "line"; readonly parts: readonly (string | Node)[] }
  | { readonly kind: "comment"; readonly text: string }
  | { readonly kind: "loop"; readonly loop: Loop; readonly body: readonly Statement[] }
  /** Without a condition, it only keeps what it reads from being reused after it. */
  | { readonly kind: "block"; readonly condition?: Node; readonly body: readonly Statement[] };

/** A line of code with expressions in it, as a template: line`out[${row}] = ${value};`. */
export function line(texts: TemplateStringsArray, ...values: readonly (string | number | Node)[]): Statement {
  const parts = texts.flatMap((text, k) => (k < values.length ? [text, values[k]] : [text]));
  return { kind: "line", parts: parts.map((part) => (typeof part === "number" ? String(part) : part)) };
}

/** Runs `body` in each pass of a space. Each part of the filter is tested as far out as it can be. */
export function within(g: Graph, { loops, filter }: Space, body: readonly Statement[]): readonly Statement[] {
  const depthOf = (part: Node): number => loops.findLastIndex(({ index }) => part.free.includes(index));
  const guarded = (depth: number, inner: readonly Statement[]): readonly Statement[] => {
    const condition = g.all(conjuncts(filter).filter((part) => depthOf(part) === depth));
    return condition === g.true ? inner : [{ kind: "block", condition, body: inner }];
  };
  if (body.length === 0 || filter === g.false) return [];
  return guarded(
    -1,
    loops.reduceRight<readonly Statement[]>(
      (inner, loop, depth) => [{ kind: "loop", loop, body: guarded(depth, inner) }],
      body,
    ),
  );
}

/** Heads the statements of each item with its source line, unless the item before came from the same. */
export function commented<Item extends { readonly span: Span; readonly note?: string }>(
  items: readonly Item[],
  statementsOf: (item: Item, k: number) => readonly Statement[],
): Statement[] {
  let last: Item | undefined;
  return items.flatMap((item, k) => {
    const statements = statementsOf(item, k);
    if (statements.length === 0 || (last?.span === item.span && last.note === item.note)) return statements;
    last = item;
    const text = `line ${lineOf(item.span)}: ${excerpt(item.span, 100)}${item.note ? `  (${item.note})` : ""}`;
    return [{ kind: "comment", text: commentText(text) }, ...statements];
  });
}
