import { Option, type Command } from "commander";
import { LINEAR_SOLVERS, METHODS } from "../../common/choices.js";
import { addPair, addPoints, parsePath, solveOption } from "./arguments.js";
import type { RunFlags } from "./run.js";

export interface ExplainFlags extends Pick<
  RunFlags,
  "set" | "points" | "rtol" | "atol" | "method" | "linear" | "until" | "output"
> {
  readonly format?: "text" | "latex";
  readonly all?: boolean;
}

export function addExplainCommand(program: Command, finish: (status: number) => void): void {
  program
    .command("explain")
    .description("show what the compiler found in a model, or what a diagnostic's code means")
    .argument("[model.mol|code]")
    .option("--set <name=value>", "set a param or const; repeatable", addPair)
    .option("--points <domain=n>", "a domain's number of mesh points; repeatable", addPoints)
    .option("--rtol <number>", "as for run; it bears on the choice of method", solveOption("rtol"))
    .option("--atol <number>", "as for run", solveOption("atol"))
    .option("--until <time>", "as for run", solveOption("until"))
    .addOption(new Option("--method <name>", "as for run").choices(METHODS))
    .addOption(new Option("--linear <name>", "as for run").choices(LINEAR_SOLVERS))
    .option("--all", "leave nothing out of a long listing")
    .addOption(new Option("--format <name>", "default: latex for -o file.tex, else text").choices(["text", "latex"]))
    .option("-o, --output <file>", "write to a file", parsePath)
    .action(async (subject: string | undefined, flags: ExplainFlags) => {
      const { explainCommand } = await import("../explain/explain.js");
      finish(await explainCommand(subject, flags));
    });
}
