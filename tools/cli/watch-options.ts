import { InvalidArgumentError, type Command } from "commander";
import { parseNumber } from "./arguments.js";
import { plotOption } from "./plot.js";
import type { WatchFlags } from "./watch.js";

/** Completes a command that has the options of a solve. */
export function defineWatch(command: Command, finish: (status: number) => void): void {
  command
    .description("solve a model again whenever it, or a file that it reads, is saved")
    .addOption(plotOption())
    .option("--serve", "show it on a live page, with a slider for each param")
    .option("--port <n>", "the page's port, which implies --serve (default: 5280 or the next free one)", parsePort)
    .action(async (path: string, flags: WatchFlags) => {
      const { watchCommand } = await import("./watch.js");
      finish(await watchCommand(path, flags));
    });
}

function parsePort(text: string): number {
  const port = parseNumber(text);
  if (Number.isInteger(port) && port >= 0 && port <= 65535) return port;
  throw new InvalidArgumentError("It must be a whole number up to 65535, or 0 for any free port.");
}
