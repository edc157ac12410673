import { suggestion } from "../../common/words.js";
import { parseExpression } from "../../grammar/parse.js";
import { Source } from "../../grammar/source.js";
import type { Declaration, Expression } from "../../grammar/syntax.js";
import { CALLER_SOURCES } from "../diagnostics/caller.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { Names } from "./names.js";

/** A caller's value for a `const` or `param`, or for the one element that `indices` name. */
export interface Setting {
  readonly indices: readonly Expression[];
  readonly value: Expression;
}

export function parseCallerText(name: string, text: string, report: Reporter): Expression | undefined {
  const { tree, faults } = parseExpression(new Source(name, text));
  for (const { code, span, message, hint } of faults) report.error(code, span, message, hint);
  return tree;
}

/** Reads pairs such as `["k[2]", "2 * pi"]`, and groups them by what they set. */
export function readSettings(
  pairs: readonly (readonly [string, string])[],
  names: Names,
  report: Reporter,
): Map<Declaration, Setting[]> {
  const settings = new Map<Declaration, Setting[]>();
  const settable = [...names.declarations.values()].filter(({ kind }) => kind === "const" || kind === "param");
  for (const pair of pairs) {
    const [left, value] = pair.map((text) => parseCallerText(CALLER_SOURCES.set, text, report));
    if (!left || !value) continue;
    const target = left.kind === "index" ? left.target : left;
    const declaration = target.kind === "name" ? names.declarationOf(target) : undefined;
    if (declaration && settable.includes(declaration)) {
      settings.set(declaration, [
        ...(settings.get(declaration) ?? []),
        { indices: left.kind === "index" ? left.indices : [], value },
      ]);
    } else if (declaration) {
      const message = `\`${declaration.name.name}\` is declared with \`${declaration.kind}\`, so it cannot be set.`;
      report.error("option", target.span, message, "Give it its value by a `param`, and set that.");
    } else if (target.kind !== "name" || !names.isExcused(target.name)) {
      const known = settable.map(({ name }) => name.name);
      const hint = suggestion(
        pair[0],
        known,
        known.length > 0 ? `It has ${known.slice(0, 20).join(", ")}.` : "It has none.",
      );
      report.error("unknown-name", target.span, `The model has no \`param\` or \`const\` called \`${pair[0]}\`.`, hint);
    }
  }
  return settings;
}
