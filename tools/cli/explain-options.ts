import { Option, type Command } from "commander";
import { parsePath, solveOption } from "./arguments.js";
import type { ExplainFlags } from "./explain.js";
import { linearOption, methodOption, pointsOption, setOption } from "./shared-options.js";

export function defineExplain(command: Command, finish: (status: number) => void): void {
  command
    .description("show what the compiler found in a model, or what a diagnostic's code means")
    .argument("[model.mol|code]")
    .addOption(setOption())
    .addOption(pointsOption())
    .option("--rtol <number>", "as for run; it bears on the choice of method", solveOption("rtol"))
    .option("--atol <number>", "as for run", solveOption("atol"))
    .option("--until <time>", "as for run", solveOption("until"))
    .addOption(methodOption())
    .addOption(linearOption())
    .option("--all", "leave nothing out of a long listing")
    .addOption(new Option("--format <name>", "default: latex for -o file.tex, else text").choices(["text", "latex"]))
    .option("-o, --output <file>", "write to a file", parsePath)
    .action(async (subject: string | undefined, flags: ExplainFlags) => {
      const { explainCommand } = await import("./explain.js");
      finish(await explainCommand(subject, flags));
    });
}
