import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isMap, type Figure, type LinePanel, type MapPanel } from "../../../tools/plots/figure.js";
import { unpacked } from "../../../tools/plots/packing.js";
import { Curve } from "../../../tools/plots/solve/curve.js";
import { expectNear, ROOT } from "../../support.js";
import { BLOW_UP, DECAY, folderWith } from "../folder.js";
import { call } from "../in-process.js";

const HEAT = `domain x in 0 .. 1
var u(x) = sin(pi * x)
u' = diff(u, x, 2) / pi^2
at x = 0: u = 0
at x = 1: u = 0
time 0 .. 2`;

const shipped = (name: string) => readFileSync(join(ROOT, `models/${name}.mol`), "utf8");

async function plotted(model: string, ...args: string[]) {
  const path = folderWith({ "m.mol": model });
  const result = await call("run", path("m.mol"), "--plot", path("m.html"), ...args);
  const [, data] = /id="figure">(.*?)<\/script>/.exec(readFileSync(path("m.html"), "utf8"));
  const figure = unpacked<Figure>(data);
  const lines = figure.panels.filter((panel): panel is LinePanel => !isMap(panel));
  return { ...result, figure, lines, maps: figure.panels.filter(isMap) };
}

function expectMap({ columns, rows, frames }: MapPanel, frame: number, exact: (x: number, y: number) => number) {
  const errors = Array.from(frames[frame], (value, k) =>
    Math.abs(value - exact(columns[k % columns.length], rows[Math.floor(k / columns.length)])),
  );
  expect(errors).toHaveLength(columns.length * rows.length);
  expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThan(1e-3);
}

test.each([1, -1])("a curve is the solution up to t = %d, finely sampled whatever the table holds", async (until) => {
  const { lines } = await plotted(DECAY, "--samples=2", `--until=${until}`);
  const [{ name, x, y }] = lines[0].traces;
  expect([name, x[0], x.at(-1), lines[0].x.scale, lines[0].y.scale]).toEqual(["y", 0, until, "linear", "linear"]);
  for (const [k, t] of x.entries()) {
    expectNear(y[k], Math.exp(-t), 1e-5);
    expectNear(t, x[k - 1] ?? 0, 0.0021);
  }
});

test.each([[[]], [["--estimate-error"]]])("drawing changes no result, with %j", async (more) => {
  const path = folderWith({ "m.mol": HEAT });
  const args = ["--format=csv", "--points=x=11", ...more];
  expect((await plotted(HEAT, ...args)).stdout).toBe((await call("run", path("m.mol"), ...args)).stdout);
});

test("a pulse of a millionth of the interval is drawn to its full height", async () => {
  const { lines } = await plotted(
    "var y = 0\ny' = p\noutput p = if 0.4321 < t < 0.432101 then 1e6 else 0\ntime 0 .. 1",
  );
  const { x, y } = lines.flatMap(({ traces }) => traces).find(({ name }) => name === "p");
  const high = Array.from(x).filter((_, k) => y[k] === 1e6);
  expectNear(high[0], 0.4321, 1e-7);
  expectNear(high.at(-1), 0.432101, 1e-7);
  expectNear(x[x.lastIndexOf(high.at(-1)) + 1], 0.432101, 1e-7);
});

test("a curve of very many points stays small, and keeps a lone spike", () => {
  const curve = new Curve();
  for (let k = 0; k < 300_000; k++) curve.add(k, k === 123_457 ? 9 : Math.sin(k));
  expect(curve.t.length).toBeLessThan(20_000);
  expect([curve.t[curve.y.indexOf(9)], curve.t[0], curve.t.at(-1)]).toEqual([123_457, 0, 299_999]);
});

test("Robertson's reaction gets log time, and its small species a panel of its own", async () => {
  const { lines } = await plotted(shipped("testset/rober"));
  expect(lines.map(({ traces }) => traces.map(({ name }) => name))).toEqual([["A", "C"], ["B"]]);
  expect(lines[0].x).toMatchObject({ scale: "log", floor: 1e-5 });
});

test("a decay over many decades gets a log axis that ends at the tolerance", async () => {
  const { lines } = await plotted(DECAY, "--until=30");
  expect([lines[0].x.scale, lines[0].y.scale, lines[0].y.floor]).toEqual(["linear", "log", 1e-9]);
});

test.each([101, 5001])("a field on %d points has profiles, and a map over space and time", async (points) => {
  const { figure, lines, maps } = await plotted(HEAT, `--points=x=${points}`, "--at=0.123,2");
  expect(Array.from(figure.times)).toEqual([0.123, 2]);
  const { name, x, y } = lines[0].traces[0];
  expect([name, x.length <= 1002]).toEqual(["t = 0.123", true]);
  for (const [k, position] of x.entries()) expectNear(y[k], Math.exp(-0.123) * Math.sin(Math.PI * position), 1e-4);
  expect(maps[0].rows.length).toBeGreaterThan(50);
  expectMap(maps[0], 0, (x, t) => Math.exp(-t) * Math.sin(Math.PI * x));
});

test("a solve that stops at once still has enough snapshots for its map", async () => {
  const { maps, figure } = await plotted(`${HEAT}\nwhen u(0.5) < 0.5: stop`, "--until=1e4");
  expectNear(maps[0].rows.at(-1), Math.LN2, 1e-3);
  expect(maps[0].rows.length).toBeGreaterThan(40);
  expect(figure.note).toMatch(/^Stopped at t = 0\.693/);
});

test.each(["", ", points = 15 .. 200"])("a moving mesh is drawn, and its field in true places%s", async (more) => {
  const { lines, maps } = await plotted(`${HEAT}\nremesh x { monitor = 1 + 2 * x, steps = 3${more} }`);
  expect(lines.map(({ title }) => title)).toEqual(["u", "the mesh of x"]);
  const { columns, rows, frames } = maps[0];
  const last = frames[0].slice((rows.length - 1) * columns.length);
  for (const [k, x] of columns.entries()) expectNear(last[k], Math.exp(-2) * Math.sin(Math.PI * x), 5e-3);
});

test("a long array becomes a map, and what is left out is counted", async () => {
  const model = "var y[i in 1..50] = i, p[1..20, 1..20] = 0\nfor i in 1..50: y[i]' = 1\n";
  const { maps, figure } = await plotted(`${model}for i in 1..20, j in 1..20: p[i, j]' = 1\ntime 0 .. 1`);
  expectMap(maps[0], 0, (i, t) => i + t);
  expect(figure.note).toContain("Not drawn: 394 more results.");
});

test("a failed solve is drawn as far as it came, and says so", async () => {
  const { status, figure, lines } = await plotted(BLOW_UP);
  expect([status, figure.note]).toEqual([3, expect.stringContaining("The solve failed at t = ")]);
  expectNear(lines[0].traces[0].x.at(-1), 1, 1e-3);
});

test.each([
  ["no consistent start", "var y\ny^2 = -1\ntime 0 .. 1", []],
  ["no duration", HEAT, ["--until=0"]],
])("a solve with %s gives a sound picture", async (_, model, more) => {
  const path = folderWith({ "m.mol": model });
  await call("run", path("m.mol"), "--plot", path("m.svg"), ...more);
  expect(readFileSync(path("m.svg"), "utf8")).toMatch(/^<svg(?![^]*(NaN|Infinity))/);
});

test.each([
  ["m.png", [], "Use .html for a page or .svg"],
  ["m.svg", ["--format=csv", "-o", "m.svg"], "a file of its own"],
  ["folder.svg", [], "is a folder"],
])("--plot %s %j is refused before the solve", async (file, more, words) => {
  const path = folderWith({ "m.mol": DECAY, "folder.svg/x": "" });
  const args = more.map((word) => (word === file ? path(word) : word));
  const { status, stdout, stderr } = await call("run", path("m.mol"), "--plot", path(file), ...args);
  expect([status, stdout, stderr, existsSync(path("m.svg"))]).toEqual([2, "", expect.stringContaining(words), false]);
});

test("a field on two domains is a map for each time, thinned if the grid is large", async () => {
  const domains = "domain x in 0 .. 1 { points = 401 }\ndomain y in 0 .. 2 { points = 5 }";
  const { figure, maps } = await plotted(`${domains}\nvar u(x, y) = x + 10 * y\nu' = 1\ntime 0 .. 1`, "--at=0.25,1");
  expect([maps.length, maps[0].columns.length, maps[0].columns.at(-1), maps[0].rows.length]).toEqual([1, 161, 1, 5]);
  for (const [frame, t] of [0.25, 1].entries()) expectMap(maps[0], frame, (x, y) => x + 10 * y + t);
  expect(figure.note).toContain("only some of the grid's points");
});

test("a field on three domains is cut through its middle, three ways", async () => {
  const domains = ["x", "y", "z"].map((name, k) => `domain ${name} in 0 .. ${k + 1} { points = ${5 + 2 * k} }\n`);
  const { maps } = await plotted(`${domains.join("")}var u(x, y, z) = x + 10 * y + 100 * z\nu' = 1\ntime 0 .. 1`);
  expect(maps.map(({ title }) => title)).toEqual(["u at z = 1.5", "u at y = 1", "u at x = 0.5"]);
  expectMap(maps[0], 0, (x, y) => x + 10 * y + 150);
  expectMap(maps[1], 0, (x, z) => x + 10 + 100 * z);
  expectMap(maps[2], maps[2].frames.length - 1, (y, z) => 1.5 + 10 * y + 100 * z);
});
