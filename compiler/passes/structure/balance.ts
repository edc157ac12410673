import { Matching, overdetermined } from "../../../common/matching.js";
import { transposed } from "../../../common/pattern.js";
import { counted, listed } from "../../../common/words.js";
import { lineOf } from "../../../grammar/source.js";
import type { Block, Context } from "../../ir/model.js";
import type { Store } from "../../ir/node.js";
import { onMesh } from "../../ir/shapes.js";
import { blockOfRow, type Incidence, type Sample } from "./incidence.js";

/** More names than this are only counted, which keeps the report quick for a large model. */
const MOST_NAMED = 200;

/**
 * Whether each equation can be matched to an unknown of its own. If not, reports the underdetermined and the
 * overdetermined part (Dulmage and Mendelsohn).
 */
export function isBalanced(
  blocks: readonly Block[],
  incidence: Incidence,
  sample: Sample,
  { report }: Context,
): boolean {
  const equations = incidence.rowStart.length - 1;
  const matching = new Matching(equations, sample.size);
  if (matching.grow(incidence) && equations === sample.size) return true;
  const named = (columns: readonly number[]): string[] => {
    const names: string[] = [];
    let last: Store | undefined;
    for (const column of ascending(columns)) {
      const { store } = sample.unknownAt(column);
      if (store !== last || !onMesh(store.shape))
        names.push(names.length < MOST_NAMED ? `\`${sample.nameOf(column)}\`` : "");
      last = store;
    }
    return names;
  };
  const blocksOf = (rows: readonly number[]): Block[] => [
    ...new Set(ascending(rows).map((row) => blocks[blockOfRow(incidence, row)])),
  ];
  const lines = (rows: readonly number[]): string => {
    const numbers = [...new Set(blocksOf(rows).map(({ span }) => String(lineOf(span))))];
    return `${numbers.length > 1 ? "lines" : "line"} ${listed(numbers)}`;
  };

  const { rows: lacking, columns: shared } = overdetermined(
    transposed(incidence, sample.size),
    matching.rowOf,
    matching.columnOf,
  );
  if (lacking.length > 0) {
    const all = named(lacking);
    const message =
      shared.length === 0
        ? `No equation decides ${listed(all)}.`
        : `${listed(all)} ${all.length > 1 ? "share" : "has"} only ${counted(shared.length, "equation")} (${lines(shared)}) for ${counted(lacking.length, "unknown")}.`;
    const hint = `Add ${counted(lacking.length - shared.length, "equation")}. If a value is meant to be fixed, declare it with \`param\`.`;
    report.error("unbalanced", sample.unknownAt(ascending(lacking)[0]).store.span, message, hint);
  }
  const { rows: crowded, columns: contested } = overdetermined(incidence, matching.columnOf, matching.rowOf);
  if (crowded.length > 0) {
    const message =
      contested.length === 0
        ? `There is no unknown to solve for in ${lines(crowded)}.`
        : `There are ${counted(crowded.length, "equation")} (${lines(crowded)}) for only ${counted(contested.length, "unknown")}: ${listed(named(contested))}.`;
    const hint = `Remove ${counted(crowded.length - contested.length, "equation")}, or declare with \`var\` what is to be solved for. One that holds only at the start belongs under \`initial\`.`;
    report.error("unbalanced", (blocksOf(crowded).at(-1) as Block).span, message, hint);
  }
  return false;
}

function ascending(numbers: readonly number[]): number[] {
  return numbers.toSorted((a, b) => a - b);
}
