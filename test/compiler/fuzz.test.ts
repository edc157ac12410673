import { expect, test } from "vitest";
import { OptionError, solve, SolveError } from "../../runtime/index.js";
import { build, link } from "../../tools/library/build.js";
import { blocksOf } from "../docs/pages.js";
import { expectSound, LEAKS, seeds, withoutHanging } from "../fuzzing.js";
import { modelsIn } from "../models/shipped.js";
import { mutant } from "./mutations.js";

const [FIRST, COUNT] = seeds(80);
const FEW_POINTS = 7;

const IN_DOCS = blocksOf("mol").map(({ place, code }) => ({ name: place, path: "model.mol", text: code }));
const MODELS = [...modelsIn("models"), ...modelsIn("test/cases"), ...IN_DOCS]
  .map((model) => ({ ...model, text: model.text.replace(/^#.*\n/gm, "") }))
  .filter(({ text }) => text.length < 1500);

/** Compiles a model and takes its first steps, which runs the generated code. Says whether it compiled. */
function attempt({ path, text }: (typeof MODELS)[number], isSensitive: boolean) {
  const sensitivity = isSensitive ? (/(?<=param )\w+(?= =)/.exec(text) ?? []) : [];
  const { modules, diagnostics } = build(path, { set: [], print: [], sensitivity }, text);
  expect(diagnostics.some(({ severity }) => severity === "error")).toBe(modules === undefined);
  expectSound(diagnostics);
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
      if (withoutHanging(() => attempt(model, seed % 7 === 0))) compiled++;
    } catch (cause) {
      throw new Error(`Seed ${seed}, from ${model.name}:\n${model.text}`, { cause });
    }
  }
  // Otherwise the later passes would hardly be tried.
  expect(compiled).toBeGreaterThanOrEqual(Math.floor(COUNT / 8));
});
