import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { OptionError, solve, SolveError } from "../../runtime/index.js";
import { build, link } from "../../tools/build.js";
import { formatDiagnostic } from "../../tools/index.js";
import { blocksOf } from "../docs/pages.js";
import { modelsIn } from "../models/shipped.js";
import { mutant } from "./mutations.js";

/** For a longer search, set `MODELC_FUZZ` to the first seed and their number, such as `1000,20000`. */
const [FIRST, COUNT] = (process.env.MODELC_FUZZ ?? "0,80").split(",").map(Number);
const HANG_MS = 60_000;
const FEW_POINTS = 7;
const LEAKS = /undefined|\[object /;

const IN_DOCS = blocksOf("mol").map(({ place, code }) => ({ name: place, path: "model.mol", text: code }));
const MODELS = [...modelsIn("models"), ...modelsIn("test/cases"), ...IN_DOCS]
  .map((model) => ({ ...model, text: model.text.replace(/^#.*\n/gm, "") }))
  .filter(({ text }) => text.length < 1500);

/** Compiles a model and takes its first steps, which runs the generated code. Says whether it compiled. */
function attempt({ path, text }: (typeof MODELS)[number], isSensitive: boolean) {
  const sensitivity = isSensitive ? (/(?<=param )\w+(?= =)/.exec(text) ?? []) : [];
  const { modules, diagnostics } = build(path, { set: [], print: [], sensitivity }, text);
  expect(diagnostics.some(({ severity }) => severity === "error")).toBe(modules === undefined);
  for (const diagnostic of diagnostics) {
    expect(formatDiagnostic(diagnostic)).not.toMatch(LEAKS);
    expect(diagnostic.column + diagnostic.length).toBeLessThanOrEqual(diagnostic.source.length + 1);
    expect(diagnostic.mend).not.toBe("");
  }
  if (!modules) return false;
  let steps = 0;
  try {
    const model = link(modules);
    const large = model.domains.filter(({ points }) => points > FEW_POINTS);
    const points = Object.fromEntries(large.map(({ name }) => [name, FEW_POINTS]));
    solve(model, { points, monitor: () => (++steps > 2 ? "stop" : undefined) });
  } catch (error) {
    if (!(error instanceof SolveError || error instanceof OptionError)) throw error;
    expect(error.message).not.toMatch(LEAKS);
  }
  return true;
}

test("a mutated model gives a result or a diagnostic, never a crash or a hang", { timeout: COUNT * 3000 }, () => {
  let compiled = 0;
  for (let seed = FIRST; seed < FIRST + COUNT; seed++) {
    const model = mutant(MODELS, seed);
    try {
      // A test's own timeout cannot end a loop that never yields.
      if (runInNewContext("run()", { run: () => attempt(model, seed % 7 === 0) }, { timeout: HANG_MS })) compiled++;
    } catch (cause) {
      throw new Error(`Seed ${seed}, from ${model.name}:\n${model.text}`, { cause });
    }
  }
  // Otherwise the later passes would hardly be tried.
  expect(compiled).toBeGreaterThanOrEqual(Math.floor(COUNT / 8));
});
