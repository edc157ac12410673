import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectNear, scratchFolder } from "../../../support.js";
import { call } from "../../in-process.js";
import { dotsIn } from "../../plots/reading.js";

function files(reference = JSON.stringify({ y: Math.exp(-20) })) {
  const [model, values] = ["decay.mol", "reference.json"].map((name) => join(scratchFolder(), name));
  writeFileSync(model, "var y = 1\ny' = -y\ntime 0 .. 20\n");
  writeFileSync(values, reference);
  return { model, values };
}

test("scd and mescd are the test set's, and its own reference agrees with the exact one", async () => {
  const { model, values } = files();
  const args = ["--rtol=1e-4", "--atol=1e-6", "--method=bdf", "--format=json"];
  const error = Math.abs(JSON.parse((await call("run", model, ...args)).stdout).values.y.at(-1) - Math.exp(-20));
  for (const more of [["--reference", values], []]) {
    const [run] = JSON.parse((await call("bench", model, ...args, ...more)).stdout).runs;
    expectNear(run.scd, -Math.log10(error / Math.exp(-20)), 0.05);
    expectNear(run.mescd, -Math.log10(error / (1e-2 + Math.exp(-20))), 0.05);
  }
});

test("the table has a line for each method and tolerance, loosest first", async () => {
  const { status, stdout, stderr } = await call("bench", files().model, "--method=radau,bdf", "--rtol=1e-6,1e-3");
  const starts = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(/ +/).slice(0, 2).join(" "));
  expect([status, starts]).toEqual([0, ["method rtol", "radau 1e-3", "radau 1e-6", "bdf 1e-3", "bdf 1e-6"]]);
  expect(stderr).toContain("tight solve");
});

test("a run that takes too long is given up", async () => {
  const { model, values } = files();
  const { stdout } = await call(
    "bench",
    model,
    "--reference",
    values,
    "--method=bdf",
    "--rtol=1e-9",
    "--time-limit=1e-9",
    "--format=csv",
  );
  expect(stdout).toContain("too slow");
});

test.each([
  ['{"z": 1}', "no `z`"],
  ["y = 1", "not JSON"],
  ['{"y": "1"}', "not a number"],
  ['{"t": [3], "values": {"y": [1]}}', "ends at t = 3"],
  ['{"format": 2, "t": [20], "values": {"y": [1]}}', "in format 2"],
])("the reference %s is refused", async (text, words) => {
  const { model, values } = files(text);
  const { status, stderr } = await call("bench", model, "--reference", values);
  expect([status, stderr]).toEqual([2, expect.stringContaining(words)]);
});

test("the plot has a point for each run, further right for more digits", async () => {
  const plot = join(scratchFolder(), "plot.svg");
  await call("bench", files().model, "--method=bdf", "--rtol=1e-3,1e-8", "--plot", plot);
  const panels = dotsIn(readFileSync(plot, "utf8"));
  expect(panels.map((dots) => dots.length)).toEqual([2, 2]);
  const [loose, tight] = panels[1];
  expect([tight.x > loose.x, tight.y < loose.y]).toEqual([true, true]);
});
