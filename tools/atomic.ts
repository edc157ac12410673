import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import type { GeneratedFile } from "../compiler/emit/files.js";
import { GENERATED_MARK } from "../compiler/emit/javascript.js";
import { problemOf } from "./sources.js";

/** A file that could not be written. Nothing has been changed. */
export class WriteError extends Error {}

const GENERATED_NAME = /^(index|residual|jacobian|lu|events|support)\.(ts|js|d\.ts)$/;

/** Writes files so that a reader sees each whole or not at all, and none is replaced until all are on the disk. */
export function writeAtomically(files: readonly { readonly path: string; readonly chunks: Iterable<string> }[]): void {
  const staged: { temporary: string; target: string }[] = [];
  let current = "";
  try {
    for (const { path, chunks } of files) {
      current = path;
      const existing = statSync(path, { throwIfNoEntry: false });
      // A pipe or a device must be written to, not replaced; a link is followed.
      const isSpecial = existing !== undefined && !existing.isFile();
      const target = existing?.isFile() ? realpathSync(path) : path;
      const temporary = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
      mkdirSync(dirname(target), { recursive: true });
      const descriptor = openSync(isSpecial ? target : temporary, "w", existing?.mode);
      if (!isSpecial) staged.push({ temporary, target });
      try {
        for (const chunk of chunks) writeFileSync(descriptor, chunk);
      } finally {
        closeSync(descriptor);
      }
    }
    for (const { temporary, target } of staged) renameSync(temporary, target);
  } catch (error) {
    for (const { temporary } of staged) rmSync(temporary, { force: true });
    throw new WriteError(`Cannot write ${current}: ${problemOf(error)}.`);
  }
}

/** Brings a model's folder of output up to date. Files that are unchanged, or that modelc did not write, are left alone. */
export function writeGenerated(folder: string, files: readonly GeneratedFile[]): void {
  const before = new Map<string, string>();
  try {
    const names = existsSync(folder) ? readdirSync(folder).filter((name) => GENERATED_NAME.test(name)) : [];
    for (const name of names) before.set(name, readFileSync(join(folder, name), "utf8"));
  } catch (error) {
    throw new WriteError(`Cannot write to ${folder}: ${problemOf(error)}.`);
  }
  const isOurs = (name: string): boolean => before.get(name)?.startsWith(GENERATED_MARK) ?? true;
  const foreign = files.find(({ name }) => !isOurs(name));
  if (foreign)
    throw new WriteError(
      `${join(folder, foreign.name)} was not written by modelc, so it is left alone. Move it, or choose another folder with -o.`,
    );
  writeAtomically(
    files
      .filter(({ name, text }) => before.get(name) !== text)
      .map(({ name, text }) => ({ path: join(folder, name), chunks: [text] })),
  );
  for (const name of before.keys())
    if (isOurs(name) && !files.some((file) => file.name === name)) rmSync(join(folder, name));
}
