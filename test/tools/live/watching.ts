import { spawn } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { ROOT } from "../../support.js";

export const POLLING = { timeout: 30_000 };

/** Runs the built command in a folder until the test ends. */
export function watching(folder: string, ...args: string[]) {
  const child = spawn(process.execPath, [join(ROOT, "dist/cli.js"), ...args], { cwd: folder });
  onTestFinished(() => void child.kill());
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) child[name].on("data", (chunk) => (output[name] += chunk));
  /** Waits for these words on standard error, and returns all that has come there since the last wait. */
  const says = async (words: string) => {
    await expect.poll(() => output.stderr, POLLING).toContain(words);
    const { stderr } = output;
    output.stderr = "";
    return stderr;
  };
  const url = async () => /http:\S+/.exec(await says("Ctrl-C"))[0];
  return { child, output, says, url };
}
