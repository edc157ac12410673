import { readdirSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { prepare } from "../../../runtime/analysis/integration.js";
import { resultsOf } from "../../../tools/results/columns.js";
import { Frame } from "../../../tools/results/frame.js";
import { Spool, SPOOL_IN_MEMORY } from "../../../tools/results/spool.js";
import { FrameStore } from "../../../tools/results/store.js";
import { histories } from "../../../tools/results/transpose.js";
import { compiled, scratchFolder } from "../../support.js";

test("a spool gives back any run of what it was given, from a file that has no name", () => {
  const folder = scratchFolder();
  const spool = new Spool(folder);
  for (const length of [3, SPOOL_IN_MEMORY - 3, 1, SPOOL_IN_MEMORY + 5, 0, 700]) {
    const first = spool.length;
    spool.append(new Float64Array(length).map((_, k) => first + k));
  }
  expect(readdirSync(folder)).toEqual([]);
  const runs = fc.sample(fc.tuple(fc.nat(spool.length - 3000), fc.nat(3000)), { seed: 1, numRuns: 100 });
  runs.push([spool.length - 701, 701], [SPOOL_IN_MEMORY - 2, 5]);
  const parts = runs.map(([start, length]) => spool.read(start, length));
  for (const [k, [start, length]] of runs.entries())
    expect([parts[k].length, parts[k].every((value, i) => value === start + i)]).toEqual([length, true]);
  spool.close();
});

test("rows turn into the same columns, however little room there is", () => {
  const model = compiled("var a = 0, y[1..7] = 0, b = 0\na' = 0; b' = 0\nfor i in 1..7: y[i]' = 0\ntime 0 .. 1");
  const { instance } = prepare(model, {});
  const sheet = { instance, results: resultsOf(instance) };
  const property = fc.property(fc.nat(12), fc.integer({ min: 1, max: 60 }), (rows, room) => {
    const store = new FrameStore(sheet, "unused");
    for (let t = 0; t < rows; t++)
      store.add(Frame.of(t, { instance, values: new Float64Array(9).map((_, k) => 100 * t + k) }));
    const columns = Array.from(histories(store, sheet.results, room), ([, slices]) =>
      Array.from(slices, (slice) => [...slice]).flat(),
    );
    expect(columns).toEqual(Array.from({ length: 9 }, (_, k) => Array.from({ length: rows }, (_, t) => 100 * t + k)));
  });
  fc.assert(property, { seed: 1 });
});
