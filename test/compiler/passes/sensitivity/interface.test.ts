import { expect, test } from "vitest";
import { compile, load, OptionError, solve } from "../../../../tools/library/index.js";
import { expectNear } from "../../../support.js";
import { folderWith } from "../../../tools/folder.js";
import { call } from "../../../tools/in-process.js";

const source = `const N = 2
  param rate = 1, m[1..N, 1..N] = 2
  domain x in 0 .. 1 { points = 3 }
  var y[1..N] = 1, u(x) = 1
  for i in 1..N: y[i]' = -m[1, i] * y[i]
  u' = -rate * u
  time 0 .. 1`;
const run = (...args: string[]) => call("run", folderWith({ "m.mol": source })("m.mol"), ...args);

test("each column gets one for each parameter", async () => {
  const { stdout } = await run("--sensitivity", "m[1,2], rate", "--format=csv");
  const columns = ["y[1]", "y[2]", "u(0)", "u(0.5)", "u(1)"];
  const derivatives = ["m[1,2]", "rate"].flatMap((by) => columns.map((column) => `d(${column})/d(${by})`));
  expect(stdout.split("\n")[0].replaceAll('"', "")).toBe(["t", ...columns, ...derivatives].join());
});

test.each([
  ["rat", "Did you mean `rate`?"],
  ["N", "declare it with `param`"],
  ["m[1,3]", "1..2, 1..2"],
  ["rate[1]", "scalar"],
  ["rate,", "commas"],
])("--sensitivity %s is a wrong call", async (names, words) => {
  const { status, stderr } = await run("--sensitivity", names);
  expect(stderr).toContain(words);
  expect(status).toBe(2);
});

test("load takes the name of an array for all its elements", async () => {
  const { final } = solve(await load("m.mol", { source, sensitivity: ["m"] }));
  expect(Object.keys(final)).toHaveLength(10);
  expectNear((final["d(y)/d(m[1,2])"] as number[])[1], -Math.exp(-2), 1e-6);
  await expect(load("m.mol", { source, sensitivity: "m" as never })).rejects.toThrow(OptionError);
});

test("compile types the derivatives, and writes nothing of them unasked", async () => {
  const textOf = async (sensitivity: string[]) =>
    (await compile("m.mol", { source, sensitivity })).files.map(({ text }) => text).join("");
  expect(await textOf(["rate"])).toContain('"d(y)/d(rate)": number[]');
  expect(await textOf([])).not.toMatch(/sensitivit|time shift/);
});
