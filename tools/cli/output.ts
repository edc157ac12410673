import { existsSync, fstatSync, realpathSync, statSync } from "node:fs";
import { extname } from "node:path";
import { OptionError } from "../../runtime/errors.js";
import { writeAtomically, WriteError } from "../atomic.js";
import { problemOf } from "../sources.js";

export type Format = "table" | "csv" | "json";

const ENDINGS: Readonly<Record<string, Format>> = { ".csv": "csv", ".json": "json", ".txt": "table", "": "table" };
const BATCH = 2 ** 16;

/** The file that `-o` names, or undefined for standard output. Refuses a hopeless one before a solve is spent on it. */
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

/** Writes to a file, whole or not at all, or else to standard output for as long as anyone reads it. */
export async function writeResults(parts: Iterable<string>, file?: string): Promise<void> {
  if (file !== undefined) return writeAtomically([{ path: file, chunks: batched(parts) }]);
  for (const chunk of batched(parts)) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      process.stdout.write(chunk, done),
    );
    // A reader that has seen enough, such as `head`, is no error.
    if (error?.code === "EPIPE") return;
    if (error) throw new WriteError(`Cannot write the results: ${problemOf(error)}.`);
  }
}

function* batched(parts: Iterable<string>): Iterable<string> {
  let batch = "";
  for (const part of parts) {
    batch += part;
    if (batch.length < BATCH) continue;
    yield batch;
    batch = "";
  }
  if (batch !== "") yield batch;
}

export function formatOf(output = ""): Format {
  const format = ENDINGS[extname(output).toLowerCase()];
  if (format) return format;
  throw new OptionError(
    `The ending of ${output} does not say which format to write. Use .csv, .json or .txt, or add --format.`,
  );
}
