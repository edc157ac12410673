import { canonicalName, suggestion } from "../../../common/words.js";
import { Source, type Span } from "../../../grammar/source.js";
import { CALLER_SOURCES } from "../../diagnostics/caller.js";
import type { Context, Model } from "../../ir/model.js";
import { elementName } from "../structure/incidence.js";
import type { Store } from "../../ir/node.js";
import { fixedLength } from "../../ir/shapes.js";

/** Each parameter adds a copy of the model. */
const MOST_PARAMETERS = 1000;

/** One number to differentiate by: a scalar `param`, or an element of an array of them. */
export interface Parameter {
  readonly name: string;
  readonly store: Store;
  readonly offset: number;
}

/** The parameters that a caller's texts name, each once. The name of an array stands for all its elements. */
export function findParameters(texts: readonly string[], model: Model, context: Context): Parameter[] {
  const stores = model.prepared.map(({ store }) => store).filter(({ kind }) => kind === "param");
  const found = texts.flatMap((text) => parametersNamed(text, stores, context));
  const distinct = [...new Map(found.map((parameter) => [parameter.name, parameter])).values()];
  if (distinct.length > MOST_PARAMETERS) {
    const message = `That is more than ${MOST_PARAMETERS} parameters to differentiate by, which is the limit.`;
    context.report.error("limit", spanOf(texts.join()), message, "Take them a few at a time.");
  }
  return distinct;
}

function spanOf(text: string): Span {
  return { source: new Source(CALLER_SOURCES.sensitivity, text), start: 0, end: text.length };
}

function parametersNamed(text: string, stores: readonly Store[], { report }: Context): Parameter[] {
  const [, name = text.trim(), indices] = /^\s*([^[\s]+)\s*\[([^\]]*)\]\s*$/.exec(text) ?? [];
  const store = stores.find((known) => known.name === canonicalName(name));
  if (!store) {
    const known = stores.map((item) => item.name);
    const others = known.length > 0 ? `It has ${known.slice(0, 20).join(", ")}.` : "It has none.";
    const hint = suggestion(name, known, `${others} To differentiate by a \`const\`, declare it with \`param\`.`);
    report.error("unknown-name", spanOf(text), `The model has no \`param\` called \`${name}\`.`, hint);
    return [];
  }
  const at = (offset: number): Parameter => ({ name: elementName(store, offset), store, offset });
  if (indices === undefined)
    return Array.from({ length: Math.min(fixedLength(store.shape), MOST_PARAMETERS + 1) }, (_, offset) => at(offset));
  const offset = offsetOf(store, indices.split(","));
  if (offset !== undefined) return [at(offset)];
  const ranges = store.shape.map(({ from, to }) => `${from}..${to}`).join(", ");
  const hint = ranges === "" ? "It is a scalar: leave the index out." : `Use whole numbers in ${ranges}.`;
  report.error("index-range", spanOf(text), `\`${name}\` has no element [${indices}].`, hint);
  return [];
}

function offsetOf({ shape }: Store, texts: readonly string[]): number | undefined {
  const indices = texts.map((text) => (/^\s*-?\d+\s*$/.test(text) ? Number(text) : NaN));
  if (indices.length !== shape.length || !shape.every(({ from, to }, k) => from <= indices[k] && indices[k] <= to))
    return undefined;
  return shape.reduce((outer, axis, k) => outer * fixedLength([axis]) + indices[k] - axis.from, 0);
}
