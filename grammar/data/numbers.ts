/** Digits in groups of three, separated by `marks`, or not grouped at all. */
const whole = (marks: string): string => `(?:[1-9]\\d{0,2}(?:[${marks}]\\d{3})+|\\d+)`;
const numeral = (decimal: string, groups: string): RegExp =>
  new RegExp(`^[-+]?(?:${whole(groups)}(?:${decimal}\\d*)?|${decimal}\\d+)(?:e[-+]?\\d+)?$`, "i");

const WITH_POINT = numeral("\\.", ", '");
const WITH_COMMA = numeral(",(?!$)", ". '");
/** Most cells are of this form, which cannot be read in two ways. */
const PLAIN = /^-?(?:\d+|0\.\d+|\d+\.(?:\d{1,2}|\d{4,}))(?:[eE][-+]?\d+)?$/;
/** What programs and people write for a value that they do not have. */
const MISSING = /^(?:|[-–—.?]+|#?n\/?a|n\.[ad]\.?|nd|-?nan|null|none|missing)$/i;
const FAILED = /^(?:#[\p{Lu}/0]+[!?]|#+(?=#)#|[-+]?(?:inf|infinity|∞)|err(?:or)?\b.*)$/iu;

/** A cell's value if the decimal mark is a point, and if it is a comma. NaN where it cannot be read so. */
export type Readings = readonly [withPoint: number, withComma: number];

export function readingsOf(cell: string): Readings {
  if (PLAIN.test(cell)) return [Number(cell), cell.includes(".") ? NaN : Number(cell)];
  const text = cell
    .replace(/[\uff0b-\uff0e\uff10-\uff19]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[\u2212\u2010-\u2013]/g, "-")
    .replace(/[\u00a0\u2009\u202f]/g, " ")
    .replaceAll("\u2019", "'")
    .replace(/d/i, "e");
  // No one groups the digits of a number that has an exponent.
  const hasExponent = /e/i.test(text);
  const read = (pattern: RegExp, groups: RegExp): number =>
    pattern.test(text) && !(hasExponent && text.search(groups) >= 0)
      ? Number(text.replace(groups, "").replace(",", "."))
      : NaN;
  return [read(WITH_POINT, /[, ']/g), read(WITH_COMMA, /[. ']/g)];
}

export function isNumeral(cell: string | undefined): boolean {
  return cell !== undefined && readingsOf(cell).some((value) => !Number.isNaN(value));
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** Whether a cell stands where a number should, as `n/a` and `#DIV/0!` do. */
export function isStandIn(cell: string): boolean {
  return MISSING.test(cell) || FAILED.test(cell);
}

/** The decimal marks that some cells prove to be in use. */
export function marksIn(cells: Iterable<string>): { readonly point: boolean; readonly comma: boolean } {
  const marks = { point: false, comma: false };
  for (const cell of cells) {
    if (!((!marks.point && cell.includes(".")) || cell.includes(","))) continue;
    const [withPoint, withComma] = readingsOf(cell);
    if (Number.isNaN(withPoint) !== Number.isNaN(withComma)) marks[Number.isNaN(withComma) ? "point" : "comma"] = true;
  }
  return marks;
}
