import { counted } from "../../common/words.js";
import { columnNamed, numbersIn, startsWithIndex } from "../../grammar/data/columns.js";
import { spanOf } from "../../grammar/data/rows.js";
import type { Complain } from "../../grammar/data/complain.js";
import { readSheet, type Sheet } from "../../grammar/data/sheet.js";
import { excerpt, type Source } from "../../grammar/source.js";
import type { Call, Expression, TableDeclaration } from "../../grammar/syntax.js";
import { isInvalid, type Lowering, type Scope } from "./lowering.js";
import { numberOption, optionsByName, wordOption } from "./options.js";
import type { Node } from "../ir/node.js";
import { lookUp } from "../ir/tables/helpers.js";
import { valueAt } from "../ir/tables/lookup.js";
import { DEGREES, OUTSIDE, tableOf, type Table } from "../ir/tables/pieces.js";

const INTERPOLATIONS = Object.keys(DEGREES) as (keyof typeof DEGREES)[];

/** Several tables often take their columns from one file. */
const sheets = new WeakMap<Source, Sheet>();

/** Reads the data that a `table` names. Undefined if there is a fault, which has then been reported. */
export function declareTable(lowering: Lowering, declaration: TableDeclaration): Table | undefined {
  const { name, description } = declaration;
  const options = optionsByName(lowering, declaration.options, "A `table`", ["x", "y", "interpolation", "outside"]);
  const word = <Word extends string>(option: string, words: readonly Word[]): Word | undefined => {
    const value = options.get(option);
    return value ? wordOption(lowering, option, value, words) : words[0];
  };
  const [interpolation, outside] = [word("interpolation", INTERPOLATIONS), word("outside", OUTSIDE)];
  const complain: Complain = (place, message, hint) => void lowering.fail("data", place, message, hint);
  const source = lowering.names.dataFiles.get(declaration);
  const sheet = source && (sheets.get(source) ?? readSheet(source, complain));
  if (!sheet) return undefined;
  sheets.set(source, sheet);
  const columns = chooseColumns(lowering, declaration, sheet, [options.get("x"), options.get("y")]);
  if (!columns) return undefined;
  const [x, y] = columns.map((column) => numbersIn(sheet, column, false, complain));
  if (!x || !isInOrder(sheet, columns[0], x, complain) || !y || !interpolation || !outside) return undefined;
  if (interpolation !== "step" && !hasSlopes(sheet, x, y, complain)) return undefined;
  if (x[0] > x[1]) for (const column of [x, y]) column.reverse();
  return tableOf(x, y, { name: name.name, description, degree: DEGREES[interpolation], outside });
}

/** A call such as `flow(t)`. */
export function callTable(lowering: Lowering, table: Table, { args, span }: Call, scope: Scope): Node {
  const { g } = lowering;
  const values = args.map((arg) => lowering.number(arg, scope));
  if (values.length !== 1) {
    const message = `The table \`${table.name}\` takes 1 argument, but has ${values.length} here.`;
    return lowering.fail("arguments", span, message, `Write \`${table.name}(t)\`, for instance.`);
  }
  const [x] = values;
  if (isInvalid(x)) return g.invalid;
  if (x.op === "number" && scope.space.filter !== g.false && Number.isNaN(lookUp(table, 0, x.value))) {
    const message = `${x.value} is outside the table \`${table.name}\`, which runs from ${table.from} to ${table.to}.`;
    return lowering.fail("outside-domain", span, message, "Extend the data, or set `outside = hold`.");
  }
  return valueAt(g, table, x);
}

/** The column numbers of `x` and `y`. By default they are the first two. */
function chooseColumns(
  lowering: Lowering,
  { span }: TableDeclaration,
  sheet: Sheet,
  given: readonly (Expression | undefined)[],
): [x: number, y: number] | undefined {
  const { source, columns } = sheet;
  const refuse = (message: string, hint: string): undefined => void lowering.fail("data", span, message, hint);
  const named = given.map((value, k) => value && columnOf(lowering, sheet, "xy"[k], value));
  if (named.some((column, k) => given[k] && column === undefined)) return undefined;
  const example = 'Name both columns, or give their numbers: `{ x = "time", y = 3 }`.';
  if (named.includes(undefined) && startsWithIndex(sheet))
    return refuse(`The first column of ${source.name} has no name, and may only count the rows.`, example);
  const [x = columns[named[1] === columns[0] && columns.length === 2 ? 1 : 0]] = named;
  const y = named[1] ?? columns[x === columns[1] && columns.length === 2 ? 0 : 1];
  if (x !== y || !named.includes(undefined)) return [x, y];
  return refuse(`Column ${x + 1} of ${source.name} would be both \`x\` and \`y\`.`, example);
}

function columnOf(lowering: Lowering, sheet: Sheet, option: string, value: Expression): number | undefined {
  if (value.kind === "string" || value.kind === "name" || value.kind === "time") {
    const found = columnNamed(sheet, value.kind === "string" ? value.value : excerpt(value.span));
    return typeof found === "number" ? found : void lowering.fail("data", value.span, found.message, found.hint);
  }
  const width = (sheet.columns.at(-1) as number) + 1;
  const fits = (number: number): boolean => Number.isInteger(number) && number >= 1 && number <= width;
  const number = numberOption(
    lowering,
    option,
    value,
    fits,
    `a column's name in quotes, or its number, from 1 to ${width}`,
  );
  return number && number - 1;
}

/** Whether `x` rises throughout, or else falls throughout, as in spectra and some logs. */
function isInOrder({ source, rows }: Sheet, column: number, x: readonly number[], complain: Complain): boolean {
  if (x.length < 2) {
    complain(
      spanOf(source, rows[0]),
      `A table needs at least 2 rows, but this has ${counted(x.length, "row")}.`,
      "Add rows, or use a `const`.",
    );
    return false;
  }
  const falls = x.filter((value, k) => value < x[k - 1]).length;
  const direction = falls > 1 && falls > x.length / 2 ? -1 : 1;
  const at = x.findIndex((value, k) => direction * (value - x[k - 1]) <= 0);
  if (at < 0) return true;
  const isRepeat = x[at] === x[at - 1];
  complain(
    spanOf(source, rows[at], column),
    `\`x\` is out of order: ${x[at]} ${isRepeat ? "repeats" : `follows ${x[at - 1]}, in`} line ${rows[at - 1].line}.`,
    isRepeat
      ? "Keep one of the two rows. For jumps, set `interpolation = step`."
      : 'Sort the rows by this column. If it is the wrong one, name the right one: `{ x = "time" }`.',
  );
  return false;
}

/** Whether every step and slope is finite. Finite numbers may still be too far apart, or too near, for that. */
function hasSlopes({ source, rows }: Sheet, x: readonly number[], y: readonly number[], complain: Complain): boolean {
  const overflows = (k: number): boolean =>
    !Number.isFinite(x[k] - x[k - 1]) || !Number.isFinite((y[k] - y[k - 1]) / (x[k] - x[k - 1]));
  const at = x.findIndex((_, k) => k > 0 && overflows(k));
  if (at < 0) return true;
  const message = `The step or the slope from line ${rows[at - 1].line} to this one is too large for a number.`;
  complain(spanOf(source, rows[at]), message, "Rescale the data, or remove a row that stands for a missing value.");
  return false;
}
