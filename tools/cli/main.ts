#!/usr/bin/env node
import { Command, CommanderError, Option } from "commander";
import { LINEAR_SOLVERS, METHODS } from "../../common/choices.js";
import manifest from "../../package.json" with { type: "json" };
import { OptionError } from "../../runtime/errors.js";
import { WriteError } from "../atomic.js";
import { addNumbers, addPair, addPoints, addText, parseCount, parseNumber } from "./arguments.js";
import { checkCommand, type CheckFlags } from "./check.js";
import { compileCommand, type CompileFlags } from "./compile.js";
import { runCommand, type RunFlags } from "./run.js";
import { complain, Exit } from "./status.js";

const setOption = (): Option => new Option("--set <name=value>", "set a param or const; repeatable").argParser(addPair);
const finish = (status: number): void => void (process.exitCode = status);

const program = new Command("modelc")
  .description("Compiles ODEs, DAEs and PDEs, written in a .mol file, to TypeScript, and solves them.")
  .version(manifest.version)
  .showHelpAfterError("(modelc --help lists the commands, and modelc <command> --help their options)")
  .exitOverride();

program
  .command("run")
  .description("compile a model, solve it and print the results")
  .argument("<model.mol>")
  .addOption(setOption())
  .option("--points <domain=n>", "a domain's number of mesh points; repeatable", addPoints)
  .option("--rtol <number>", "relative tolerance (default: 1e-6)", parseNumber)
  .option("--atol <number>", "absolute tolerance (default: 1e-9)", parseNumber)
  .addOption(new Option("--method <name>", "the integrator").choices(METHODS))
  .addOption(new Option("--linear <name>", "the linear solver").choices(LINEAR_SOLVERS))
  .option("--max-step <number>", "the longest step allowed", parseNumber)
  .option("--until <time>", "replace the end of the interval", parseNumber)
  .option("--at <t1,t2,...>", "report at these times", addNumbers)
  .addOption(
    new Option("--samples <n>", "report at n evenly spaced times (default: 11 in a table, else 101)")
      .argParser(parseCount)
      .conflicts("at"),
  )
  .option("--print <expression>", "report this in place of the unknowns and outputs; repeatable", addText)
  .addOption(
    new Option("--format <name>", "default: by the ending of -o, else table").choices(["table", "csv", "json"]),
  )
  .option("-o, --output <file>", "write the results to a file")
  .action(async (path: string, flags: RunFlags) => finish(await runCommand(path, flags)));

program
  .command("compile")
  .description("write each model as TypeScript modules")
  .argument("<model.mol...>")
  .option("-o, --output <folder>", "where each model gets a folder of its own", "generated")
  .option("--js", "write JavaScript and declaration files")
  .option("--watch", "compile again whenever a model or a file it imports is saved")
  .addOption(setOption())
  .action(async (paths: string[], flags: CompileFlags) => finish(await compileCommand(paths, flags)));

program
  .command("check")
  .description("report the faults in models, and write nothing")
  .argument("<model.mol...>")
  .addOption(new Option("--format <name>", "json is for tools").choices(["text", "json"]))
  .addOption(setOption())
  .action((paths: string[], flags: CheckFlags) => finish(checkCommand(paths, flags)));

// A reader that has seen enough, such as `head`, is no error.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") complain(`Cannot write the results: ${error.message}.`);
  process.exit(error.code === "EPIPE" ? undefined : Exit.call);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) finish(error.exitCode === 0 ? Exit.ok : Exit.call);
  else if (error instanceof OptionError || error instanceof WriteError) {
    complain(error.message);
    finish(Exit.call);
  } else {
    const detail = process.env.MODELC_DEBUG
      ? (error as Error).stack
      : `${String(error)}. Set MODELC_DEBUG=1 to see where.`;
    complain(`This is a fault in modelc, not in the model: ${detail}`);
    finish(Exit.internal);
  }
}
