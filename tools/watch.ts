import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { watch, type FSWatcher } from "chokidar";

/** An editor's save is several events; this long after the last, the file is whole. */
const QUIET_MILLISECONDS = 20;

/** Builds a model, and calls `hasRead` with the files that it read or looked for as soon as it knows them. */
type Rebuild = (model: string, hasRead: (files: readonly string[]) => void) => Promise<unknown>;

/** Builds each model, and again whenever one of its files changes. Resolves once it is watching. */
export async function watchModels(models: readonly string[], rebuild: Rebuild): Promise<void> {
  /** For each model, its files and their stamps at its last build. */
  const dependencies = new Map<string, Map<string, string>>();
  const outdated = new Set(models);
  let watcher: FSWatcher | undefined;
  let queue = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  const changed = (path: string): void => {
    for (const [model, stamps] of dependencies)
      if ([...stamps.keys()].some((file) => leadsTo(path, file))) outdated.add(model);
    clearTimeout(timer);
    timer = setTimeout(() => (queue = queue.then(catchUp).catch(report)), QUIET_MILLISECONDS);
  };

  /**
   * Folders are watched, not files, so that a file may be deleted, or replaced by renaming, and come back. A watch dies
   * with its folder even if one of the same name follows, as in a checkout, so each build is followed by a new watch.
   */
  const follow = async (): Promise<void> => {
    await watcher?.close();
    const stamps = [...dependencies.values()].flatMap((byFile) => [...byFile]);
    const files = stamps.map(([file]) => file);
    const fresh = (watcher = watch([...new Set(files.map((file) => nearestExisting(dirname(file))))], {
      ignoreInitial: true,
      depth: 0,
      atomic: false,
      ignored: (path) => !files.some((file) => leadsTo(resolve(path), file)),
    }));
    // Chokidar drops a change that closely follows another; the raw events have them all.
    fresh.on("all", (_, path) => changed(resolve(path))).on("error", report);
    fresh.on("raw", (_, name, details) =>
      changed(resolve((details as { watchedPath?: string }).watchedPath ?? "", name ?? "")),
    );
    await new Promise<void>((ready) => fresh.once("ready", () => ready()));
    // What was saved while nothing watched it has raised no event.
    for (const [file, stamp] of stamps) if (stampOf(file) !== stamp) changed(file);
  };

  const catchUp = async (): Promise<void> => {
    if (outdated.size === 0) return;
    for (const model of outdated) {
      outdated.delete(model);
      await rebuild(model, (files) =>
        dependencies.set(model, new Map(withLinkTargets(files).map((file) => [file, stampOf(file)]))),
      );
    }
    await follow();
  };

  await (queue = catchUp());
}

/** Differs once a file has been written, replaced, made or deleted. */
function stampOf(file: string): string {
  try {
    const { ino, size, ctimeMs } = statSync(file);
    return `${ino} ${size} ${ctimeMs}`;
  } catch {
    return "absent";
  }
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
