import { Option, type Command } from "commander";

export function defineLsp(command: Command): void {
  command
    .description("serve an editor by the Language Server Protocol, on standard input and output")
    // Editors pass these flags by convention. The protocol's library reads the second.
    .addOption(new Option("--stdio").hideHelp())
    .addOption(new Option("--clientProcessId <id>").hideHelp())
    .action(async () => (await import("../editor/server.js")).serveLanguage());
}
