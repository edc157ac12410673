import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { sweep } from "../../../tools/library/index.js";
import { solved } from "../../support.js";
import { folderWith } from "../../tools/folder.js";
import { call } from "../../tools/in-process.js";

const ROOT_OF_NEGATIVE = `param depth = 2\nvar y = 1\ny' = -depth * cos(t)\noutput root = sqrt(y)\ntime 0 .. pi`;

test.each([[undefined], [[1.5]]])("a result that is NaN only midway draws a warning (times: %j)", (times) => {
  const { status, warnings } = solved(ROOT_OF_NEGATIVE, { times });
  expect([status, warnings]).toMatchObject(["ok", [{ code: "result-not-finite", file: "model.mol", line: 4 }]]);
  expect(warnings[0].message).toMatch(/`root` is NaN at t = .* root or logarithm/);
});

test("a finite result draws none", () => {
  expect(solved(ROOT_OF_NEGATIVE, { params: { depth: 0.5 } as never }).warnings).toEqual([]);
});

test("an array draws one warning, which names an element", () => {
  const { warnings } = solved(
    `var y[i in 1..30] = i - 20\nfor i in 1..30: y[i]' = 0\noutput r[i in 1..30] = 1 / max(y[i], 0)\ntime 0 .. 1`,
  );
  expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining("`r[1]` is Infinity at t = 0")]);
});

test("so does an array whose start values the equations overrule", () => {
  const { warnings } = solved(`var x = 1, z[1..30] = 5\nx' = -x\nfor i in 1..30: z[i] = i * x\ntime 0 .. 1`);
  expect(warnings).toMatchObject([{ code: "start-overruled", line: 1 }]);
});

test("a warning reaches standard error, the JSON, a plot and a sweep", async () => {
  const at = folderWith({ "m.mol": ROOT_OF_NEGATIVE });
  const { status, stdout, stderr } = await call("run", at("m.mol"), "--format=json", "--plot", at("m.svg"));
  expect([status, JSON.parse(stdout).warnings[0].code]).toEqual([0, "result-not-finite"]);
  expect(stderr).toContain("m.mol:4: warning[result-not-finite]: `root` is NaN");
  expect(readFileSync(at("m.svg"), "utf8")).toContain("Warning (result-not-finite)");
  const codes = [];
  for await (const { warnings } of sweep(at("m.mol"), { vary: { depth: [0.5, 2] } }))
    codes.push(warnings.map(({ code }) => code));
  expect(codes).toEqual([[], ["result-not-finite"]]);
  expect((await call("explain", "result-not-finite")).stdout).toContain("NaN or infinite");
});
