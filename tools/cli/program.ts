import { Command, CommanderError, Option } from "commander";
import { listed, suggestion } from "../../common/words.js";
import manifest from "../../package.json" with { type: "json" };
import { OptionError } from "../../runtime/core/errors.js";
import { WriteError } from "../files/atomic.js";
import { parsePath } from "./arguments.js";
import { defineBench } from "./bench-options.js";
import type { CheckFlags } from "./check.js";
import type { CompileFlags } from "./compile.js";
import { defineFit } from "./fit-options.js";
import { plotOption } from "./plot.js";
import { defineExplain } from "./explain-options.js";
import { defineLsp } from "./lsp.js";
import { runCommand, type RunFlags } from "./run.js";
import { sensitivityOption, setOption, solving, solvingOnce } from "./shared-options.js";
import { complain, Exit, faultMessage } from "./status.js";
import { defineWatch } from "./watch-options.js";
import { defineSweep, defineWorker } from "./sweep-options.js";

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
  defineBench(solving(program.command("bench")), finish);
  defineFit(program.command("fit"), finish);

  program
    .command("compile")
    .description("write each model as TypeScript modules")
    .argument("<model.mol...>")
    .option("-o, --output <folder>", "where each model gets a folder of its own", parsePath, "generated")
    .option("--js", "write JavaScript and declaration files")
    .option("--import-extension <js|ts>", "what the modules' imports end in; ts suits Deno and Node's type stripping")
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
      finish((await import("./check.js")).checkCommand(paths, flags)),
    );

  defineExplain(program.command("explain"), finish);
  defineLsp(program.command("lsp"));
  defineSweep(solvingOnce(program.command("sweep")), finish);
  defineWorker(program.command("worker"), finish);

  program.on("command:*", ([word]: string[]) => {
    const names = program.commands.map((command) => command.name());
    const hint = /\.mol$/i.test(word)
      ? `To solve it: modelc run ${word}`
      : suggestion(word, names, `Choose ${listed(names, "or")}.`);
    throw new OptionError(`There is no command \`${word}\`. ${hint}`);
  });

  return program;
}
