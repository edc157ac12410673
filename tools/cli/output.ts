import { existsSync, fstatSync, realpathSync, statSync } from "node:fs";
import { extname } from "node:path";
import { listed } from "../../common/words.js";
import { OptionError } from "../../runtime/core/errors.js";

export type Format = "table" | "csv" | "json";

export const ENDINGS = { ".csv": "csv", ".json": "json", ".txt": "table" } as const;

/** The file that `-o` names, or undefined for standard output. Refuses an unwritable one before the solve starts. */
export function resultFile(output: string | undefined, modelFiles: readonly string[]): string | undefined {
  if (output === undefined || output === "-") return undefined;
  if (!existsSync(output)) return output;
  const [named, standard] = [statSync(output), fstatSync(process.stdout.fd)];
  if (named.isDirectory()) throw new OptionError(`${output} is a folder. Name a file for the results.`);
  if (named.isFile() && modelFiles.some((file) => existsSync(file) && realpathSync(file) === realpathSync(output)))
    throw new OptionError(
      `${output} is an input to this command, so the results would destroy it. Choose another file.`,
    );
  // With `-o /dev/stdout >> log`, replacing the file would lose what the log holds.
  return named.ino !== 0 && named.ino === standard.ino && named.dev === standard.dev ? undefined : output;
}

/** The format of a report, such as that of `bench`. */
export function formatOf(output?: string): Format {
  return formatAmong(ENDINGS, output);
}

export function formatAmong<Name extends string>(endings: Readonly<Record<string, Name>>, output = ""): Name {
  const format = endings[extname(output).toLowerCase() || ".txt"];
  if (format) return format;
  throw new OptionError(
    `The ending of ${output} does not say which format to write. Use ${listed(Object.keys(endings), "or")}, or add --format.`,
  );
}
