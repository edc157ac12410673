import { canonicalName, listed, suggestion } from "../../../common/words.js";
import { withoutUnit } from "../../../grammar/data/columns.js";
import { OptionError } from "../../../runtime/core/errors.js";
import { quoted } from "../../../runtime/core/failure.js";
import { shown } from "../../../runtime/system/instance.js";
import type { Column } from "./measurements.js";
import type { FitOptions, Sigma } from "./types.js";

/** A column that the model is fitted to. */
export interface Series {
  readonly column: Column;
  /** Its heading, with a number if it repeats another. */
  readonly name: string;
  /** What it measures, as the user wrote it. */
  readonly text: string;
  readonly values: readonly number[];
  /** For each row, what its residual is multiplied by: 0 where it does not count. */
  readonly factors: readonly number[];
  readonly hasSigma: boolean;
}

/** The column `sigma(y)` holds the errors of the column `y`, row by row. */
const COMPANION = /^(sigma|σ|weight)\s*\((.+)\)$/i;

/** Picks the measured columns, and weighs their values. Undefined if the data have a fault, which has been reported. */
export function seriesOf(all: readonly Column[], options: FitOptions): Series[] | undefined {
  const companions = new Map<Column, { column: Column; isSigma: boolean }[]>(all.map((column) => [column, []]));
  const matching = finderAmong(all);
  const candidates = all.filter((column) => {
    const [, word, of] = COMPANION.exec(column.heading) ?? [];
    const owners = word ? matching(of) : [];
    for (const owner of owners) companions.get(owner)?.push({ column, isSigma: word.toLowerCase() !== "weight" });
    return owners.length === 0;
  });
  const texts = options.columns && byColumn(candidates, options.columns);
  const used = candidates.filter((column) => texts?.has(column) ?? true);
  if (used.length === 0) throw new OptionError("The data have no column to fit, beside the time.");
  const { sigma, weights = {} } = options;
  const sigmas = typeof sigma === "object" ? byColumn(used, sigma) : new Map(used.map((column) => [column, sigma]));
  const weightOf = byColumn(used, weights);

  const seen = new Map<string, number>();
  const series = used.map((column): Series | undefined => {
    const { heading } = column;
    const values = column.values();
    if (!values) return undefined;
    const own = companions.get(column) ?? [];
    const given = sigmas.get(column);
    const hasSigma = own.some(({ isSigma }) => isSigma);
    if (hasSigma && given !== undefined)
      throw new OptionError(`\`${heading}\` has a column of errors in the data, so it takes no other sigma.`);
    const weight = weightOf.get(column) ?? 1;
    if (!(Number.isFinite(weight) && weight >= 0))
      throw new OptionError(`The weight of \`${heading}\` must be a number, 0 or more, not ${shown(weight)}.`);
    let factors: readonly number[] | undefined = values.map((value) => (Number.isNaN(value) ? 0 : Math.sqrt(weight)));
    if (given !== undefined) factors = weighed(factors, errorsOf(given, heading, values), true, column);
    for (const { column: companion, isSigma } of own) {
      const numbers = companion.values();
      factors = factors && numbers && weighed(factors, numbers, isSigma, companion);
    }
    const repeats = seen.get(heading) ?? 0;
    seen.set(heading, repeats + 1);
    const name = repeats > 0 ? `${heading} #${repeats + 1}` : heading;
    const text = texts?.get(column) ?? heading;
    return factors && { column, name, text, values, factors, hasSigma: hasSigma || given !== undefined };
  });
  if (!series.every((item) => item !== undefined)) return undefined;
  const lacking = series.filter(({ hasSigma, factors }) => !hasSigma && factors.some(Boolean)).map(({ name }) => name);
  if (lacking.length === 0 || !series.some(({ hasSigma }) => hasSigma)) return series;
  throw new OptionError(`There is no sigma for ${listed(quoted(lacking))}. Give one for every column, or for none.`);
}

/** Looks columns up by name: as it is written, or else without a unit, or else in any case. */
function finderAmong(columns: readonly Column[]): (name: string) => Column[] {
  const tight = (text: string): string => canonicalName(text).replace(/\s/g, "");
  const folded = (text: string): string => tight(text).toLowerCase();
  const lookUps = [tight, folded].flatMap((form) =>
    [(text: string): string => text, withoutUnit].map((cut) => {
      const index = new Map<string, Column[]>();
      for (const column of columns) {
        const { heading } = column;
        if (cut(heading) !== heading && !/ [([]/.test(heading)) continue;
        const key = form(cut(heading));
        const alike = index.get(key) ?? [];
        index.set(key, alike);
        alike.push(column);
      }
      return (name: string): Column[] | undefined => index.get(form(name));
    }),
  );
  return (name) => lookUps.map((lookUp) => lookUp(name)).find(Boolean) ?? [];
}

function byColumn<Item>(columns: readonly Column[], items: Readonly<Record<string, Item>>): Map<Column, Item> {
  const headings = columns.map(({ heading }) => heading);
  const matching = finderAmong(columns);
  return new Map(
    Object.entries(items).flatMap(([name, item]) => {
      const found = matching(name);
      if (found.length > 0) return found.map((column) => [column, item] as const);
      const hint = suggestion(name, headings, `They have ${listed(quoted(headings))}.`);
      throw new OptionError(`The data have no measured column \`${name}\`. ${hint}`);
    }),
  );
}

function errorsOf(sigma: Sigma, heading: string, values: readonly number[]): number[] {
  const isShare = typeof sigma === "string" && sigma.endsWith("%");
  const size: unknown = isShare ? Number(sigma.slice(0, -1)) / 100 : sigma;
  if (typeof size === "number" && size > 0 && size < Infinity)
    return values.map((value) => (isShare ? size * Math.abs(value) : size));
  throw new OptionError(`The sigma of \`${heading}\` must be a positive number, or like "5%", not ${shown(sigma)}.`);
}

function weighed(
  factors: readonly number[],
  numbers: readonly number[],
  isSigma: boolean,
  column: Column,
): number[] | undefined {
  const result = factors.map(
    (factor, row) => factor && factor * (isSigma ? 1 / numbers[row] : Math.sqrt(numbers[row])),
  );
  const row = result.findIndex((factor) => !(factor >= 0 && factor < Infinity));
  if (row < 0) return result;
  const number = Number.isNaN(numbers[row]) ? "missing" : numbers[row];
  if (isSigma)
    column.complain(
      row,
      `The sigma of this measurement is ${number}.`,
      "It must be positive. A share of 0 is 0: give an absolute sigma.",
    );
  else column.complain(row, `The weight of this measurement is ${number}.`, "It must be 0 or more.");
  return undefined;
}
