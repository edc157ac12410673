import { closest } from "../../../common/words.js";
import { OptionError } from "../../../runtime/core/errors.js";
import { Source } from "../../../grammar/source.js";
import { SourceReader } from "../../library/sources.js";
import { VERSIONS } from "../../library/versions.js";

/** Reads values at the end of the interval: an object of columns and numbers, or what `run --format json` wrote. */
export function readReference(path: string, columns: readonly string[], until: number): Map<string, number> {
  const source = new SourceReader().read(path);
  const refuse = (cause: string): OptionError => new OptionError(`Cannot use ${path} as the reference: ${cause}.`);
  if (!(source instanceof Source)) throw refuse(source.problem);
  let parsed: { format?: unknown; t?: unknown; values?: unknown } | null;
  try {
    parsed = JSON.parse(source.text) as typeof parsed;
  } catch {
    throw refuse('it is not JSON. Write it like {"a": 0.5, "y[2]": 1e-3}');
  }
  if (Array.isArray(parsed?.t) && (parsed.format ?? VERSIONS.json) !== VERSIONS.json)
    throw refuse(`it is in format ${JSON.stringify(parsed.format)}, and this modelc reads format ${VERSIONS.json}`);
  if (Array.isArray(parsed?.t) && parsed.t.at(-1) !== until)
    throw refuse(`it ends at t = ${parsed.t.at(-1)}, not at ${until}`);
  const entries = Object.entries((Array.isArray(parsed?.t) ? parsed.values : parsed) ?? {}) as [string, unknown][];
  if (entries.length === 0) throw refuse("it has no values");
  const known = new Set(columns);
  return new Map(
    entries.map(([name, given]) => {
      const value: unknown = Array.isArray(given) ? given.at(-1) : given;
      if (!known.has(name))
        throw refuse(
          `the results have no \`${name}\`. Use \`${closest(name, columns) ?? columns[0]}\`, say, or ask for it with --print`,
        );
      if (typeof value !== "number") throw refuse(`\`${name}\` is not a number`);
      return [name, value];
    }),
  );
}
