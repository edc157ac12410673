import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { ROOT } from "../../../support.js";
import { call } from "../../in-process.js";

export const DECAY = "param k = 1, a = 1\nvar y = a\ny' = -k * y\ntime 0 .. 1\n";
/** It blows up at t = 1 / k. */
export const BLOW_UP = "param k = 1\nvar y = 1\ny' = k * y^2\ntime 0 .. 1\n";
/** Its work grows with w. */
export const SWING = "param w = 1\nvar x = 0, v = 1\nx' = w * v\nv' = -w * x\ntime 0 .. 1\n";

/** On one thread, unless the call says otherwise: starting one is most of a small sweep's cost. */
export const sweepCall = (...args: string[]) => call("sweep", "--threads=1", ...args);

/** The rows of a CSV with no quoted cell, by heading. */
export function rowsOf(csv: string) {
  const [header, ...lines] = csv
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  for (const line of lines) expect(line).toHaveLength(header.length);
  return lines.map((cells) => Object.fromEntries(header.map((name, k) => [name, cells[k]])));
}

/** Starts a program, which is killed if it outlives the test. */
export function started(program: string, args: string[], cwd = ROOT) {
  const child = spawn(program, args, { cwd });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) child[name].on("data", (chunk) => (output[name] += chunk));
  const status = once(child, "close").then(([code, signal]) => code ?? signal);
  onTestFinished(() => {
    child.kill("SIGKILL");
    return status;
  });
  return { child, output, status };
}

export const startModelc = (args: string[], cwd?: string) =>
  started(process.execPath, [join(ROOT, "dist/cli.js"), ...args], cwd);

export const until = (condition: () => unknown) =>
  expect.poll(condition, { timeout: 50_000, interval: 10 }).toBeTruthy();
