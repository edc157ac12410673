import { InvalidArgumentError, Option, type Command } from "commander";
import { listAxis, rangeAxis, type Axis } from "../studies/sweep/grid.js";
import { addNumbers, addPair, parseNumber, parsePath, parseSeconds, solveOption } from "./arguments.js";
import { plotOption } from "./plot.js";
import type { SweepFlags } from "./sweep.js";
import type { WorkerFlags } from "./worker.js";

/** Completes a command that has the options of one solve. */
export function defineSweep(command: Command, finish: (status: number) => void): void {
  command
    .description("solve a model for many values of its parameters, on all cores or on a queue")
    .option("--vary <name=values>", "a list 1,2,5, a range 0:1:11, or 1e-3:1e3:7:log; repeatable", addAxis)
    .option("--sets <file.csv>", "rows of values, under the names that they are for", parsePath)
    .option("--time-limit <seconds>", "give a member up after this long (default: 300)", parseSeconds)
    .option("--overwrite", "replace the file of -o, instead of resuming from it")
    .addOption(plotOption("the members"))
    .addOption(
      new Option("--queue <redis://host:port>", "have the workers of this queue solve the members").conflicts(
        "threads",
      ),
    )
    .option("--wait <seconds>", "how long to wait for a worker, or for Redis to return (default: 60)", parseSeconds)
    .action(async (path: string, flags: SweepFlags) =>
      finish(await (await import("./sweep.js")).sweepCommand(path, flags)),
    );
}

export function defineWorker(command: Command, finish: (status: number) => void): void {
  command
    .description("solve the members of sweeps from a queue, until interrupted")
    .requiredOption("--queue <redis://host:port>", "the queue's Redis server")
    .option("--threads <n>", "how many members to solve at once (default: one for each core)", solveOption("threads"))
    .option("--lease <seconds>", "if it is silent for this long, its jobs go to others (default: 15)", parseLease)
    .action(async (flags: WorkerFlags) => finish(await (await import("./worker.js")).workerCommand(flags)));
}

function parseLease(text: string): number {
  const seconds = parseNumber(text);
  if (seconds >= 1 && seconds <= 86_400) return seconds;
  throw new InvalidArgumentError("It must be from 1 to 86400.");
}

function addAxis(text: string, earlier: readonly Axis[] = []): Axis[] {
  const [[name, values]] = addPair(text);
  if (!values.includes(":") && !values.includes("..")) return [...earlier, listAxis(name, addNumbers(values))];
  const parts = values.split(":");
  const log = parts.at(-1)?.trim() === "log";
  if (parts.length !== (log ? 4 : 3) || values.includes(","))
    throw new InvalidArgumentError("Write a range as from:to:count, as in 0:1:11, or as in 1e-3:1e3:7:log.");
  const [from, to, count] = parts.slice(0, 3).map(parseNumber);
  return [...earlier, rangeAxis(name, { from, to, count, log })];
}
