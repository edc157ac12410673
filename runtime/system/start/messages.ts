import { listed, rounded } from "../../../common/words.js";
import { Failure, located, MOST_NAMED_IN_ROW, quoted } from "../../core/failure.js";
import type { Instance } from "../instance.js";
import type { BoundModel } from "../bound-model.js";
import type { Subsystem } from "./subsystem.js";

/** A failure lists no more unknowns and rows than these, so that it is quick to make for a whole grid. */
const MOST_NAMED = 100;
const MOST_ROWS = 20;

export function warnOverruled({ instance, warnings }: BoundModel, unknown: number, value: number, given: number): void {
  const { item } = instance.unknowns.runAt(unknown);
  if (warnings.has("start-overruled", item.name)) return;
  const message = `The equations decide \`${instance.nameOf(unknown)}\`: it starts at ${rounded(value, 10)}, not at the given ${rounded(given, 10)}. Write \`~\` to mark a guess.`;
  warnings.add("start-overruled", item.name, item, message);
}

export function freeStart(instance: Instance, free: readonly number[]): Failure {
  const names = free.slice(0, MOST_NAMED).map((i) => instance.nameOf(i));
  const message = `The equations leave the start of ${listed(quoted(names))} free, and the model gives none. Give it with \`=\` or by an \`initial\` equation.`;
  return new Failure("free-start", message, names, instance.unknowns.runAt(free[0]).item);
}

export function conflict(instance: Instance, unknowns: readonly number[], given: Float64Array): Failure {
  const all = unknowns.toSorted((a, b) => a - b).slice(0, MOST_NAMED);
  const names = all.map((i) => instance.nameOf(i));
  const values = all.map((i, k) => `\`${names[k]} = ${rounded(given[i], 10)}\``);
  const message = `The start values ${listed(values)} conflict with the equations, which do not say which is to give way. Correct them, or mark one as a guess with \`~\`.`;
  return new Failure("no-consistent-start", message, names, instance.unknowns.runAt(unknowns[0]).item);
}

/** Names the equations that `subsystem` has left unsatisfied, and those that they contradict. */
export function inconsistency(instance: Instance, subsystem: Subsystem, heading: string): Failure {
  const { constraints, assignment } = subsystem;
  const { rowStart, columns } = constraints.pattern;
  const unsatisfied = subsystem.unsatisfied().slice(0, MOST_ROWS);
  const conflicting = unsatisfied.flatMap((row) => assignment.conflictingRows(row, constraints.pattern, MOST_ROWS));
  const rows = [...unsatisfied, ...conflicting];
  const places = [...new Set(rows.map((row) => located(constraints.placeOf(row))))];
  const involved = unsatisfied.flatMap((row) => [
    ...columns.subarray(rowStart[row], rowStart[row + 1]).slice(0, MOST_NAMED_IN_ROW),
  ]);
  const names = [...new Set(involved.map((column) => instance.nameOf(column % instance.size)))];
  const isFinite = unsatisfied.every((row) => Number.isFinite(constraints.residuals[row]));
  const subject = `the ${places.length > 1 ? "equations" : "equation"} at ${listed(places)}, in ${listed(quoted(names))},`;
  const verb = isFinite ? "cannot be satisfied" : `${places.length > 1 ? "give" : "gives"} NaN or infinity`;
  const what = rows.length === 0 ? "the equations are singular there" : `${subject} ${verb}`;
  const message = `${heading}: ${what}. Check that they have a solution, and give guesses near it with \`~\`.`;
  return new Failure("no-consistent-start", message, names, rows.length > 0 ? constraints.placeOf(rows[0]) : undefined);
}
