import { Command, CommanderError, Option } from "commander";
import { LINEAR_SOLVERS, METHODS } from "../../common/choices.js";
import { listed, suggestion } from "../../common/words.js";
import manifest from "../../package.json" with { type: "json" };
import { OptionError } from "../../runtime/errors.js";
import { WriteError } from "../atomic.js";
import {
  addNames,
  addNumbers,
  addPair,
  addPoints,
  addText,
  listOf,
  oneOf,
  parseCount,
  parsePath,
  solveOption,
} from "./arguments.js";
import type { BenchFlags } from "./bench.js";
import type { CheckFlags } from "./check.js";
import type { CompileFlags } from "./compile.js";
import { defineFit } from "./fit-options.js";
import { plotOption } from "./plot.js";
import { addExplainCommand } from "./explain.js";
import { addLspCommand } from "./lsp.js";
import { runCommand, type RunFlags } from "./run.js";
import { complain, Exit, faultMessage } from "./status.js";
import { defineWatch } from "./watch.js";
import { defineSweep, defineWorker } from "./sweep-options.js";

const setOption = (): Option => new Option("--set <name=value>", "set a param or const; repeatable").argParser(addPair);
const sensitivityOption = (): Option =>
  new Option("--sensitivity <k1,k2,...>", "add each result's derivative by these params").argParser(addNames);

/** Carries out one call of `modelc`, and returns its exit status. */
export async function execute(args: readonly string[]): Promise<number> {
  let status: number = Exit.ok;
  try {
    await commands((result) => (status = result)).parseAsync(args, { from: "user" });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? Exit.ok : Exit.call;
    if (error instanceof OptionError || error instanceof WriteError) {
      complain(error.message);
      return Exit.call;
    }
    complain(faultMessage(error));
    return Exit.internal;
  }
}

/** Adds what all commands that solve a model take. */
function solving(command: Command, moreFormats: readonly string[] = []): Command {
  return command
    .argument("<model.mol>")
    .addOption(setOption())
    .option("--points <domain=n>", "a domain's number of mesh points; repeatable", addPoints)
    .addOption(new Option("--linear <name>", "the linear solver").choices(LINEAR_SOLVERS))
    .option("--max-step <number>", "the longest step allowed", solveOption("maxStep"))
    .option("--threads <n>", "the most threads to use (default: one for each core)", solveOption("threads"))
    .option("--until <time>", "replace the end of the interval", solveOption("until"))
    .option("--print <expression>", "report this in place of the unknowns and outputs; repeatable", addText)
    .addOption(
      new Option("--format <name>", "default: by the ending of -o, else table").choices([
        "table",
        "csv",
        "json",
        ...moreFormats,
      ]),
    )
    .option("-o, --output <file>", "write the results to a file", parsePath);
}

/** Adds the options of a solve with one method and one pair of tolerances. */
function solvingOnce(command: Command, moreFormats?: readonly string[]): Command {
  return solving(command, moreFormats)
    .option("--rtol <number>", "relative tolerance (default: 1e-6)", solveOption("rtol"))
    .option("--atol <number>", "absolute tolerance (default: 1e-9)", solveOption("atol"))
    .addOption(new Option("--method <name>", "the integrator").choices(METHODS))
    .option("--at <t1,t2,...>", "report at these times", addNumbers)
    .addOption(
      new Option("--samples <n>", "report at n evenly spaced times (default: 101, or fewer in a table)")
        .argParser(parseCount)
        .conflicts("at"),
    )
    .addOption(sensitivityOption())
    .option("--estimate-error", "also report each column's global error, in space and time together");
}

function commands(finish: (status: number) => void): Command {
  const program = new Command("modelc")
    .description("Compiles ODEs, DAEs and PDEs, written in a .mol file, to TypeScript, and solves them.")
    .version(manifest.version)
    .showHelpAfterError("(modelc --help lists the commands, and modelc <command> --help their options)")
    .exitOverride();

  solvingOnce(program.command("run").description("compile a model, solve it and print the results"), ["npz", "vtk"])
    .addOption(plotOption())
    .action(async (path: string, flags: RunFlags) => finish(await runCommand(path, flags)));

  defineWatch(solvingOnce(program.command("watch")), finish);

  solving(program.command("bench").description("compare the methods' digits and work across tolerances"))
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
    .option("--time-limit <seconds>", "give a run up after this long", solveOption("maxStep"), 5)
    .action(async (path: string, flags: BenchFlags) =>
      finish(await (await import("./bench.js")).benchCommand(path, flags)),
    );

  defineFit(program.command("fit"), finish);

  program
    .command("compile")
    .description("write each model as TypeScript modules")
    .argument("<model.mol...>")
    .option("-o, --output <folder>", "where each model gets a folder of its own", parsePath, "generated")
    .option("--js", "write JavaScript and declaration files")
    .option("--watch", "compile again whenever a model, or a file that it reads, is saved")
    .addOption(setOption())
    .addOption(sensitivityOption())
    .action(async (paths: string[], flags: CompileFlags) =>
      finish(await (await import("./compile.js")).compileCommand(paths, flags)),
    );

  program
    .command("check")
    .description("report the faults in models, and write nothing")
    .argument("<model.mol...>")
    .addOption(new Option("--format <name>", "json is for tools").choices(["text", "json"]))
    .addOption(setOption())
    .action(async (paths: string[], flags: CheckFlags) =>
      finish(await (await import("./check.js")).checkCommand(paths, flags)),
    );

  addExplainCommand(program, finish);
  addLspCommand(program);

  defineSweep(solvingOnce(program.command("sweep")), finish);
  defineWorker(program.command("worker"), finish);

  program.on("command:*", ([word]: string[]) => {
    const names = program.commands.map((command) => command.name());
    const mend = /\.mol$/i.test(word)
      ? `To solve it: modelc run ${word}`
      : suggestion(word, names, `Choose ${listed(names, "or")}.`);
    throw new OptionError(`There is no command \`${word}\`. ${mend}`);
  });

  return program;
}
