import { existsSync, realpathSync } from "node:fs";
import { dirname, resolve, sep } from "node:path";
import { watch, type FSWatcher } from "chokidar";
import { complain, faultMessage } from "../cli/status.js";
import { stampOf, statsOf } from "../files/file-stamp.js";

/** A save is several events, so a file is read this long after the last. One that is empty or missing gets longer. */
const QUIET_MILLISECONDS = { usual: 10, midSave: 100 };
/** A file's times may lag the clock by this much. */
const TICK_MILLISECONDS = 20;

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
    const readers = [...dependencies].filter(([, stamps]) => [...stamps.keys()].some((file) => leadsTo(path, file)));
    if (readers.length === 0) return;
    for (const [model] of readers) outdated.add(model);
    clearTimeout(timer);
    const quiet = statsOf(path)?.size ? QUIET_MILLISECONDS.usual : QUIET_MILLISECONDS.midSave;
    timer = setTimeout(() => (queue = queue.then(catchUp).catch(report)), quiet);
  };

  /** A stamp must be no newer than what was read. A file that may have been saved since gets none, and is read again. */
  const build = async (model: string): Promise<void> => {
    const began = Date.now() - TICK_MILLISECONDS;
    const before = new Map([...(dependencies.get(model)?.keys() ?? [])].map((file) => [file, stampOf(file)]));
    const stampAsRead = (file: string): string =>
      before.get(file) ?? ((statsOf(file)?.ctimeMs ?? 0) < began ? stampOf(file) : "unknown");
    const note = (files: readonly string[]): unknown =>
      dependencies.set(model, new Map(withLinkTargets(files).map((file) => [file, stampAsRead(file)])));
    if (!dependencies.has(model)) note([resolve(model)]);
    await rebuild(model, note).catch((error: unknown) => complain(faultMessage(error)));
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
      await build(model);
    }
    await follow();
  };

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

/** Such as the system's limit on watches. */
function report(error: unknown): void {
  complain(`Cannot watch for changes: ${error instanceof Error ? error.message : String(error)}`);
}
