import { spawn } from "node:child_process";
import { on, once } from "node:events";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { BenchError } from "./errors.js";
import { duration, table } from "./format.js";
import { CLI, modelPath } from "./product.js";
import { median } from "./statistics.js";

const SAVES = 11;
const PAUSE_MILLISECONDS = 100;
/** A watcher that has not answered by then is stuck. */
const TIMEOUT_MILLISECONDS = 60_000;
const LONG_RUN = { saves: 1000, marks: [100, 500, 1000] };

/** Each edit differs from the one before. A new equation changes the pattern, and so every module. */
const EDITS = {
  number: (text: string, k: number) => text.replace(/^(time .*\.\. .*?)( *#.*)?$/m, `$1 * ${1 - k / 1e4}`),
  equation: (text: string, k: number) => `${text}\nvar added${k} = 1\nadded${k}' = -added${k} / ${k}\n`,
};

/** Lets the benchmark ask the process for its heap after a collection, and for how many handles it holds. */
const PROBE = `data:text/javascript,
  import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("message", () => {
    gc();
    process.send({ ...process.memoryUsage(), handles: process.getActiveResourcesInfo().length });
  });`;

interface Usage {
  readonly rss: number;
  readonly heapUsed: number;
  readonly handles: number;
}

/** A command that watches one model in a folder of its own. */
class Watcher {
  private readonly child;
  private readonly lines;
  private readonly path: string;

  constructor(folder: string, text: string, args: readonly string[]) {
    mkdirSync(folder);
    writeFileSync((this.path = join(folder, "m.mol")), text);
    const words = ["--expose-gc", "--import", PROBE, CLI, ...args, "m.mol"];
    this.child = spawn(process.execPath, words, { cwd: folder, stdio: ["ignore", "ignore", "pipe", "ipc"] });
    this.lines = createInterface(this.child.stderr as NodeJS.ReadableStream);
    process.on("exit", this.stop);
  }

  /** Until it says these words: by default, that the modules are written, or that the model is solved. */
  async done(words = / -> | solved: /): Promise<void> {
    const signal = AbortSignal.timeout(TIMEOUT_MILLISECONDS);
    for await (const [line] of on(this.lines, "line", { signal, close: ["close"] })) {
      if (words.test(line)) return;
      if (line.includes("error")) throw new BenchError(line);
    }
    throw new BenchError("The watching command has ended.");
  }

  /** The seconds from the save to its result. */
  async save(text: string): Promise<number> {
    writeFileSync(`${this.path}~`, text);
    const began = performance.now();
    renameSync(`${this.path}~`, this.path);
    await this.done();
    return (performance.now() - began) / 1000;
  }

  async usage(): Promise<Usage> {
    this.child.send("usage");
    return (await once(this.child, "message"))[0] as Usage;
  }

  readonly stop = (): void => {
    this.child.kill();
    process.off("exit", this.stop);
  };
}

const COMMANDS = { "compile --watch": ["compile", "--watch"], "watch --serve": ["watch", "--port=0"] };

/** From a save to the new modules, or to the solve and its figure; and memory over a long session. */
export async function watch(scratch: string): Promise<void> {
  let folders = 0;
  const started = async (text: string, args: readonly string[]): Promise<Watcher> => {
    const watcher = new Watcher(join(scratch, String(folders++)), text, args);
    await watcher.done(/Watching for changes| solved: /);
    return watcher;
  };

  const rows: string[][] = [];
  for (const [command, args] of Object.entries(COMMANDS)) {
    for (const [folder, name] of [
      ["testset", "pollu"],
      ["papers", "flame"],
    ] as const) {
      const text = readFileSync(modelPath(folder, name), "utf8");
      for (const [what, edit] of Object.entries(EDITS)) {
        const watcher = await started(text, args);
        const seconds: number[] = [];
        for (let k = 1; k <= SAVES; k++) {
          await sleep(PAUSE_MILLISECONDS);
          seconds.push(await watcher.save(edit(text, k)));
        }
        watcher.stop();
        rows.push([command, name, what, ...[seconds[0], median(seconds), Math.max(...seconds)].map(duration)]);
      }
    }
  }
  console.log(`\n${table(["command", "model", "edit", "first save", "median", "slowest"], rows)}`);
  console.log(
    `\nFrom the save until the modules are written, or until the solve's figure is ready; ${SAVES} saves each.`,
  );

  const small = readFileSync(modelPath("examples", "decay"), "utf8");
  const growth = Object.entries(COMMANDS).map(async ([command, args]) => {
    const watcher = await started(small, args);
    const marks: string[][] = [];
    for (let k = 1; k <= LONG_RUN.saves; k++) {
      await watcher.save(EDITS.equation(small, k));
      if (!LONG_RUN.marks.includes(k)) continue;
      await sleep(PAUSE_MILLISECONDS);
      const { rss, heapUsed, handles } = await watcher.usage();
      marks.push([
        command,
        String(k),
        ...[heapUsed, rss].map((bytes) => `${(bytes / 1e6).toFixed(1)} MB`),
        String(handles),
      ]);
    }
    watcher.stop();
    return marks;
  });
  console.log(
    `\n${table(["command", "saves", "main heap", "resident", "handles"], (await Promise.all(growth)).flat())}`,
  );
}
