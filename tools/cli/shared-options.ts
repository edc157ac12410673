import { Option, type Command } from "commander";
import { LINEAR_SOLVERS, METHODS } from "../../common/choices.js";
import { addNames, addNumbers, addPair, addPoints, addText, parseCount, parsePath, solveOption } from "./arguments.js";

export function setOption(help = "set a param or const; repeatable"): Option {
  return new Option("--set <name=value>", help).argParser(addPair);
}

export function pointsOption(): Option {
  return new Option("--points <domain=n>", "a domain's number of mesh points; repeatable").argParser(addPoints);
}

export function methodOption(): Option {
  return new Option("--method <name>", "the integrator").choices(METHODS);
}

export function linearOption(): Option {
  return new Option("--linear <name>", "the linear solver").choices(LINEAR_SOLVERS);
}

export function maxStepOption(): Option {
  return new Option("--max-step <number>", "the longest step allowed").argParser(solveOption("maxStep"));
}

export function sensitivityOption(): Option {
  return new Option("--sensitivity <k1,k2,...>", "add each result's derivative by these params").argParser(addNames);
}

export function formatOption(more: readonly string[] = []): Option {
  const formats = ["table", "csv", "json", ...more];
  return new Option("--format <name>", "default: by the ending of -o, else table").choices(formats);
}

/** Adds what all commands that solve a model take. */
export function solving(command: Command, moreFormats?: readonly string[]): Command {
  return command
    .argument("<model.mol>")
    .addOption(setOption())
    .addOption(pointsOption())
    .addOption(linearOption())
    .addOption(maxStepOption())
    .option("--threads <n>", "the most threads to use (default: one for each core)", solveOption("threads"))
    .option("--until <time>", "replace the end of the interval", solveOption("until"))
    .option("--print <expression>", "report this in place of the unknowns and outputs; repeatable", addText)
    .addOption(formatOption(moreFormats))
    .option("-o, --output <file>", "write the results to a file", parsePath);
}

/** Adds the options of a solve with one method and one pair of tolerances. */
export function solvingOnce(command: Command, moreFormats?: readonly string[]): Command {
  return solving(command, moreFormats)
    .option("--rtol <number>", "relative tolerance (default: 1e-6)", solveOption("rtol"))
    .option("--atol <number>", "absolute tolerance (default: 1e-9)", solveOption("atol"))
    .addOption(methodOption())
    .option("--at <t1,t2,...>", "report at these times", addNumbers)
    .addOption(
      new Option("--samples <n>", "report at n evenly spaced times (default: 101, or fewer in a table)")
        .argParser(parseCount)
        .conflicts("at"),
    )
    .addOption(sensitivityOption())
    .option("--estimate-error", "also report each column's global error, in space and time together");
}
