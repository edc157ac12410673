import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { solve, SolveError, type SolveOptions } from "../runtime/index.js";
import { build, link } from "../tools/library/build.js";
import { formatDiagnostic } from "../tools/library/index.js";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const TIGHT = { rtol: 1e-10, atol: 1e-12 };

export function diagnosticsOf(text: string) {
  return build("model.mol", { set: [], print: [] }, text).diagnostics;
}

/** Compiles a model's text. With `print`, those expressions are its results. */
export function compiled(text: string, print: string[] = []) {
  const { modules, diagnostics } = build("model.mol", { set: [], print }, text);
  if (!modules) throw new Error(diagnostics.map(formatDiagnostic).join("\n"));
  return link(modules);
}

export function solved(text: string, { print, ...options }: SolveOptions<never> & { print?: string[] } = {}) {
  return solve(compiled(text, print), options);
}

export function failureOf(text: string, options: SolveOptions<never> = {}): SolveError {
  try {
    solved(text, options);
  } catch (error) {
    if (error instanceof SolveError) return error;
    throw error;
  }
  throw new Error("The solve did not fail.");
}

export function expectNear(actual: unknown, expected: number, within: number) {
  expect(Math.abs(Number(actual) - expected), `${actual} should be ${expected}`).toBeLessThanOrEqual(within);
}

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "modelc-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the built command. */
export function modelc(args: string[], cwd = ROOT) {
  return spawnSync(process.execPath, [join(ROOT, "dist/cli.js"), ...args], {
    cwd,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
}
