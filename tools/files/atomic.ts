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
import type { GeneratedFile } from "../../compiler/codegen/typescript/files.js";
import { GENERATED_MARK } from "../../compiler/codegen/typescript/script.js";
import { problemOf } from "./file-problems.js";

/** A file that could not be written. Nothing has been changed. */
export class WriteError extends Error {}

/** With `lu` and `kernels`, which earlier releases wrote. */
const GENERATED_NAME = /^(index|residual|jacobian|events|support|wasm|lu|kernels)\.(ts|js|d\.ts)$/;

/** Does some writing, and says in plain words why it could not be done. */
export function writing<Result>(what: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!/^E[A-Z]+$/.test((error as NodeJS.ErrnoException).code ?? "")) throw error;
    throw new WriteError(`Cannot write ${what}: ${problemOf(error)}.`);
  }
}

/** A name beside a file or folder, under which its replacement is made. */
export function temporaryFor(path: string): string {
  return join(dirname(path), `.${basename(path)}.${process.pid}.tmp`);
}

/** A file that is written under another name, and takes its own only once it is whole. */
export class StagedFile {
  private descriptor: number | undefined;
  private staged: { readonly temporary: string; readonly target: string } | undefined;

  constructor(private readonly path: string) {
    writing(path, () => {
      const existing = statSync(path, { throwIfNoEntry: false });
      // A pipe or a device must be written to, not replaced; a link is followed.
      const target = existing?.isFile() ? realpathSync(path) : path;
      if (existing === undefined || existing.isFile()) this.staged = { temporary: temporaryFor(target), target };
      mkdirSync(dirname(target), { recursive: true });
      this.descriptor = openSync(this.staged?.temporary ?? target, "w", existing?.mode);
    });
  }

  get temporary(): string | undefined {
    return this.staged?.temporary;
  }

  write(chunk: string | Uint8Array): void {
    writing(this.path, () => writeFileSync(this.descriptor as number, chunk));
  }

  close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) writing(this.path, () => closeSync(descriptor));
  }

  commit(): void {
    const { staged } = this;
    this.close();
    if (staged) writing(this.path, () => renameSync(staged.temporary, staged.target));
    this.staged = undefined;
  }

  /** Does nothing after `commit`. */
  discard(): void {
    this.close();
    if (this.staged) rmSync(this.staged.temporary, { force: true });
  }
}

/** Writes files so that a reader sees each whole or not at all, and none is replaced until all are on the disk. */
export function writeAtomically(files: readonly { readonly path: string; readonly chunks: Iterable<string> }[]): void {
  const staged: StagedFile[] = [];
  try {
    for (const { path, chunks } of files) {
      const file = new StagedFile(path);
      staged.push(file);
      writing(path, () => {
        for (const chunk of chunks) file.write(chunk);
      });
      file.close();
    }
    for (const file of staged) file.commit();
  } finally {
    for (const file of staged) file.discard();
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
