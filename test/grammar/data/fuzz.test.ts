import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { OptionError, solve, SolveError } from "../../../runtime/index.js";
import { build, link } from "../../../tools/library/build.js";
import { planFit } from "../../../tools/studies/fit/plan.js";
import { readSets } from "../../../tools/studies/sweep/sets.js";
import { expectSound, LEAKS, picker, seeds, withoutHanging } from "../../fuzzing.js";
import { DECAY, folderWith } from "../../tools/folder.js";
import { mutantFile } from "./mutations.js";

const [FIRST, COUNT] = seeds(64);
const OPTIONS = ["", "", 'y = "y"', 'y = "größe"', "x = 2, y = 3", "interpolation = cubic", "outside = periodic"];

type Paths = ReturnType<typeof folderWith>;

/** Each reads `d.csv`, and says whether it was accepted. */
const READERS: Record<string, (path: Paths, seed: number) => boolean> = {
  table(path, seed) {
    const text = `table f from "d.csv" { ${picker(~seed)(OPTIONS)} }\nvar y = 0\ny' = f(t)\ntime 0 .. 1`;
    const { modules, diagnostics } = build(path("m.mol"), { set: [], print: [] }, text);
    expectSound(diagnostics);
    expect(diagnostics.length > 0).toBe(!modules);
    let steps = 0;
    if (modules) solve(link(modules), { monitor: () => (++steps > 2 ? "stop" : undefined) });
    return modules !== undefined;
  },
  fit(path) {
    const { study, diagnostics } = planFit(path("m.mol"), path("d.csv"), [], { fit: ["k"] });
    expectSound(diagnostics);
    expect(diagnostics.length > 0).toBe(!study);
    if (!study) return false;
    expect(study.times.every(Number.isFinite)).toBe(true);
    for (const { values, factors } of study.series) {
      expect(values.length).toBe(study.times.length);
      expect(values.every((value, row) => factors[row] === 0 || Number.isFinite(value))).toBe(true);
    }
    return true;
  },
  sweep(path) {
    const { axis, diagnostics } = readSets(path("d.csv"));
    expectSound(diagnostics);
    expect(diagnostics.length > 0).toBe(!axis);
    if (!axis) return false;
    expect(axis.names.length).toBeGreaterThan(0);
    expect(axis.rows.every((row) => row.length === axis.names.length && row.every(Number.isFinite))).toBe(true);
    return true;
  },
};

test.each(Object.keys(READERS))(
  "a mutated data file gives %s a result or a diagnostic, never a crash or a hang",
  { timeout: COUNT * 3000 },
  (reader) => {
    const path = folderWith({ "m.mol": DECAY });
    let accepted = 0;
    for (let seed = FIRST; seed < FIRST + COUNT; seed++) {
      const bytes = mutantFile(seed);
      writeFileSync(path("d.csv"), bytes);
      try {
        if (withoutHanging(() => READERS[reader](path, seed))) accepted++;
      } catch (cause) {
        if ((cause instanceof SolveError || cause instanceof OptionError) && !LEAKS.test(cause.message)) continue;
        throw new Error(`Seed ${seed}: ${JSON.stringify(bytes.toString("latin1", 0, 500))}`, { cause });
      }
    }
    // Otherwise all that follows the reading would hardly be tried.
    expect(accepted).toBeGreaterThanOrEqual(Math.floor(COUNT / 16));
  },
);
