import { existsSync, realpathSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { watch, type FSWatcher } from "chokidar";

/** An editor's save is several events; this long after the last, the file is whole. */
const QUIET_MILLISECONDS = 20;

/** Builds each model, and again whenever a file that its last build read or looked for changes. Resolves once it is watching. */
export async function watchModels(
  models: readonly string[],
  rebuild: (model: string) => Promise<readonly string[]>,
): Promise<void> {
  const dependencies = new Map(models.map((model) => [model, withLinkTargets([resolve(model)])]));
  const outdated = new Set(models);
  let watching: { key: string; watcher: FSWatcher } | undefined;
  let queue = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  const changed = (path: string): void => {
    for (const [model, files] of dependencies) if (files.some((file) => leadsTo(path, file))) outdated.add(model);
    clearTimeout(timer);
    timer = setTimeout(() => (queue = queue.then(catchUp).catch(report)), QUIET_MILLISECONDS);
  };

  /** Folders are watched, not files, so that a file may be deleted, or replaced by renaming, and come back. */
  const follow = async (): Promise<void> => {
    const files = [...new Set([...dependencies.values()].flat())].sort();
    const folders = [...new Set(files.map((file) => nearestExisting(dirname(file))))];
    const key = JSON.stringify([files, folders]);
    if (key === watching?.key) return;
    const watcher = watch(folders, {
      ignoreInitial: true,
      depth: 0,
      atomic: false,
      ignored: (path) => !files.some((file) => leadsTo(resolve(path), file)),
    });
    // Chokidar drops a change that closely follows another; the raw events have them all.
    watcher.on("all", (_, path) => changed(resolve(path))).on("error", report);
    watcher.on("raw", (_, name, details) =>
      changed(resolve((details as { watchedPath?: string }).watchedPath ?? "", name ?? "")),
    );
    await new Promise<void>((ready) => watcher.once("ready", () => ready()));
    await watching?.watcher.close();
    watching = { key, watcher };
  };

  const catchUp = async (): Promise<void> => {
    for (const model of outdated) {
      outdated.delete(model);
      dependencies.set(model, withLinkTargets(await rebuild(model)));
      await follow();
    }
  };

  await follow();
  await (queue = catchUp());
}

/** Whether `path` is the file, or a folder on the way to it. */
function leadsTo(path: string, file: string): boolean {
  return file === path || file.startsWith(path.endsWith(sep) ? path : path + sep);
}

function nearestExisting(folder: string): string {
  return existsSync(folder) || dirname(folder) === folder ? folder : nearestExisting(dirname(folder));
}

function withLinkTargets(files: readonly string[]): string[] {
  return files.flatMap((file) => (existsSync(file) ? [file, realpathSync(file)] : [file]));
}

function report(error: unknown): void {
  process.stderr.write(`error: ${error instanceof Error ? error.message : String(error)}\n`);
}
