// The files in formats-1/ stand for those that users have stored. Never write them again.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectNear, ROOT, scratchFolder } from "../support.js";
import { call } from "../tools/in-process.js";
import { readNpz } from "../tools/results/readers.js";

const stored = (name = "") => join(ROOT, "test/package/formats-1", name);
const read = (path: string) => readFileSync(path, "utf8");

/** The values of y at the end, from each format of a sweep. */
const FINAL_VALUES = {
  csv: (text: string) => [...text.matchAll(/^(?:\d,){3}1,([^,]+),4,ok,/gm)].map(([, y]) => Number(y)),
  json: (text: string) => (JSON.parse(text) as { values: { y: number[] } }[]).map(({ values }) => values.y[1]),
};

test.each(["csv", "json"] as const)("a half-done sweep in %s is resumed", async (format) => {
  const folder = scratchFolder();
  cpSync(stored(), folder, { recursive: true });
  const output = join(folder, `sweep.${format}`);
  const flags = ["--vary=k=1,2", "--vary=start=1:3:2", "--at=0,1", "--rtol=1e-8", "--threads=1"];
  const { status, stderr } = await call("sweep", join(folder, "decay.mol"), ...flags, "-o", output);
  expect([status, stderr]).toEqual([0, expect.stringContaining("holds 2 of 4 members")]);
  const twoMembers = (path: string) => read(path).split("\n", format === "csv" ? 5 : 3);
  expect(twoMembers(output)).toEqual(twoMembers(stored(`sweep.${format}`)));
  const values = FINAL_VALUES[format](read(output));
  expect(values).toHaveLength(4);
  for (const [k, exact] of [1 / Math.E, 3 / Math.E, Math.exp(-2), 3 * Math.exp(-2)].entries())
    expectNear(values[k], exact, 1e-7);
});

/** Each path to a value, with that value's type. A list stands for its first item. */
function layoutOf(value: unknown, path = ""): string[] {
  if (typeof value !== "object" || value === null) return [`${path}: ${typeof value}`];
  const entries = Object.entries(Array.isArray(value) ? value.slice(0, 1) : value);
  return [path, ...entries.flatMap(([key, item]) => layoutOf(item, `${path}/${key}`))];
}

const BENCH = ["--method=radau", "--rtol=1e-6", `--reference=${stored("run.json")}`];

test.each([
  ["run", ["--at=0,1"]],
  ["fit", [stored("measured.csv"), "--fit=k"]],
  ["bench", BENCH],
])("the JSON of %s has every key that a stored one has", async (command, flags) => {
  const written = JSON.parse((await call(command, stored("decay.mol"), ...flags, "--format=json")).stdout);
  const old = JSON.parse(read(stored(`${command}.json`)));
  expect(written.format).toBe(old.format);
  expect(layoutOf(written)).toEqual(expect.arrayContaining(layoutOf(old)));
});

test("the stored JSON of a run serves as a reference", async () => {
  const { stdout } = await call("bench", stored("decay.mol"), ...BENCH, "--format=json");
  expect(JSON.parse(stdout).runs[0].scd).toBeGreaterThan(6);
});

/** Solves a model whose results are exact, and returns the folder that it wrote them to. */
async function writeStill(file: string) {
  const folder = scratchFolder();
  await call("run", stored("still.mol"), "--at=1", "-o", join(folder, file));
  return folder;
}

test("a VTK series is written as the stored one was, byte for byte", async () => {
  const folder = await writeStill("still.pvd");
  for (const name of ["still.pvd", "still_vtr/grid1_000000.vtr", "still_vtr/grid2_000000.vtr"])
    expect(readFileSync(join(folder, name), "latin1")).toBe(readFileSync(stored(name), "latin1"));
});

test("a NumPy archive has the arrays and the keys of the stored one", async () => {
  const [written, old] = [join(await writeStill("still.npz"), "still.npz"), stored("still.npz")].map(readNpz);
  expect(written.arrays).toEqual(old.arrays);
  expect(layoutOf(written.info)).toEqual(expect.arrayContaining(layoutOf(old.info)));
});
