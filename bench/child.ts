import { spawnSync } from "node:child_process";
import { BenchError } from "./errors.js";

const TIME_LIMIT_SECONDS = 600;

/** Runs Node with these arguments, and returns the JSON that it prints. */
export function runNode<Result>(args: readonly string[]): Result {
  const { error, status, signal, stdout, stderr } = spawnSync(process.execPath, args, {
    encoding: "utf8",
    timeout: 1000 * TIME_LIMIT_SECONDS,
  });
  if (status === 0) return JSON.parse(stdout) as Result;
  throw new BenchError(error?.message ?? (stderr.trim() || `Node ended with ${signal ?? status}.`));
}
