import { Option, type Command } from "commander";
import { METHODS } from "../../common/choices.js";
import { listOf, oneOf, parsePath, parseSeconds, solveOption } from "./arguments.js";
import type { BenchFlags } from "./bench.js";
import { plotOption } from "./plot.js";

/** Completes a command that has the options of all solves. */
export function defineBench(command: Command, finish: (status: number) => void): void {
  command
    .description("compare the methods' digits and work across tolerances")
    .option("--rtol <r1,r2,...>", "relative tolerances (default: 1e-4,1e-7,1e-10)", listOf(solveOption("rtol")))
    .option("--atol <number>", "one absolute tolerance for all runs", solveOption("atol"))
    .addOption(
      new Option("--atol-ratio <number>", "atol as a multiple of rtol (default: 1e-3)")
        .argParser(solveOption("atol"))
        .conflicts("atol"),
    )
    .option("--method <m1,m2,...>", "the methods (default: all that take the model)", listOf(oneOf(METHODS)))
    .option("--reference <file.json>", "values at the end (default: a tight solve of its own)", parsePath)
    .addOption(plotOption("work against digits"))
    .option("--time-limit <seconds>", "give a run up after this long", parseSeconds, 5)
    .action(async (path: string, flags: BenchFlags) =>
      finish(await (await import("./bench.js")).benchCommand(path, flags)),
    );
}
