import { lstatSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { expectNear, ROOT } from "../../support.js";
import { BLOW_UP, DECAY, folderWith } from "../folder.js";
import { call } from "../in-process.js";

const run = (text: string, ...args: string[]) => call("run", folderWith({ "m.mol": text })("m.mol"), ...args);
const json = async (text: string, ...args: string[]) => JSON.parse((await run(text, "--format=json", ...args)).stdout);

describe("options", () => {
  test("take a value after a space or after =", async () => {
    const spaced = await json(DECAY, "--set", "k=2", "--rtol", "1e-10", "--at", "1");
    expectNear(spaced.values.y[0], Math.exp(-2), 1e-9);
    expect((await json(DECAY, "--set=k=2", "--rtol=1d-10", "--at=1")).values).toEqual(spaced.values);
  });

  test("take negative numbers, and times come in the direction of integration", async () => {
    const { t, values } = await json(DECAY, "--until", "-2", "--at", "-2,-1", "--at", "-1", "--print", "-y");
    expect(t).toEqual([-1, -2]);
    expectNear(values["-y"][1], -Math.exp(2), 1e-4);
  });

  test("samples are even and round, and one sample is the end", async () => {
    expect((await json(DECAY, "--samples", "11")).t).toEqual([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]);
    expect((await json(DECAY, "--samples", "1")).t).toEqual([1]);
    expect((await json(DECAY)).t).toHaveLength(101);
  });

  test("outrank the model's solver block", async () => {
    const text = `${DECAY}solver { method = bdf, times = [0.5] }`;
    expect(await json(text)).toMatchObject({ t: [0.5], stats: { method: "bdf" } });
    expect(await json(text, "--method=radau", "--samples=2")).toMatchObject({ t: [0, 1], stats: { method: "radau" } });
  });

  test.each([
    [["--rtol", "tight"], "not a number"],
    [["--rtol", "-1"], "--rtol"],
    [["--max-step", "0"], "--max-step"],
    [["--rtoll", "1"], "Did you mean --rtol?"],
    [["--method", "euler"], "radau"],
    [["--set", "k"], "name=value"],
    [["--set", "kk=1"], "Did you mean `k`?"],
    [["--print", "y +"], "--print:1"],
    [["--points", "x=11"], "no domain `x`"],
    [["--at", "2"], "not in the interval 0 .. 1"],
    [["--at", "1", "--samples", "3"], "cannot be used with"],
    [["--samples", "1e12"], "limit"],
    [["-o", "results.xlsx"], "--format"],
    [["-o", ""], "empty"],
    [["-o", ROOT], "folder"],
    [["other.mol"], "too many arguments"],
  ])("%j is a wrong call", async (args, words) => {
    expect(await run(DECAY, ...args)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(words) });
  });
});

test.each([
  [[], 2, "stderr", "Usage"],
  [["--help"], 0, "stdout", "compile"],
  [["--version"], 0, "stdout", JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).version],
  [["rnu"], 2, "stderr", "Did you mean `run`?"],
  [["m.mol"], 2, "stderr", "modelc run m.mol"],
  [["run", "absent.mol"], 1, "stderr", "no such file"],
  [["run", ROOT], 1, "stderr", "it is a folder"],
] as const)("modelc %j exits with %i", async (args, status, stream, words) => {
  expect(await call(...args)).toMatchObject({ status, [stream]: expect.stringContaining(words) });
});

describe("the table", () => {
  test("is short and aligned, with the summary on standard error", async () => {
    const { stdout, stderr } = await run(DECAY);
    const lines = stdout.trimEnd().split("\n");
    expect(lines).toHaveLength(12);
    expect(new Set(lines.map((line) => line.length)).size).toBe(1);
    expect(lines[11]).toMatch(/^ +1 +0\.367879$/);
    expect(stderr).toMatch(/^m solved: 1 unknown, \d+ steps of dopri5, .*s\n$/);
  });

  test("thins a long array, and says so", async () => {
    const { stdout } = await run("var y[1..500] = 1\nfor i in 1..500: y[i]' = -y[i]\ntime 0 .. 1");
    expect(stdout).toMatch(/y\[1\][^]*y\[500\][^]*490 more columns/);
    expect(Math.max(...stdout.split("\n").map((line) => line.length))).toBeLessThanOrEqual(100);
  });

  test("suggests times that work when even samples miss the action", async () => {
    const rober = join(ROOT, "models/testset/rober.mol");
    const [advice] = /--at=\S+/.exec((await call("run", rober)).stderr) ?? [""];
    const { values } = JSON.parse((await call("run", rober, advice, "--format=json")).stdout);
    expect(values.A.some((a: number) => a > 0.1 && a < 0.9)).toBe(true);
    expect((await call("run", rober, "--samples=11")).stderr).not.toContain("--at");
  });
});

describe("CSV", () => {
  test("holds the same doubles as JSON", async () => {
    const { values } = await json(DECAY, "--at=0.5");
    expect((await run(DECAY, "--at=0.5", "--format=csv")).stdout).toBe(`t,y\n0.5,${values.y[0]}\n`);
  });

  test("quotes commas, and keeps a spreadsheet from running a heading", async () => {
    const { stdout } = await run(DECAY, "--at=0", "--format=csv", "--print=-y", "--print=max(y, 2)");
    expect(stdout).toBe(`t,'-y,"max(y, 2)"\n0,-1,2\n`);
  });
});

describe("JSON", () => {
  test("adds the time of a stop, and lists the events", async () => {
    const result = await json(`${DECAY}when y < 0.5: stop`, "--at=0.5,1");
    expect(result).toMatchObject({ format: 1, model: "m", status: "stopped", events: [{ line: 5 }], fields: {} });
    expect(result.t).toEqual([0.5, result.events[0].t]);
    expectNear(result.t[1], Math.LN2, 1e-6);
  });

  test("gives a field with its mesh", async () => {
    const text = "domain x in 0 .. 1\nvar u(x) = x\nu' = 1\ntime 0 .. 1";
    const { u } = (await json(text, "--points=x=5", "--at=0")).fields;
    expect(u).toEqual({ mesh: { x: [0, 0.25, 0.5, 0.75, 1] }, values: [[0, 0.25, 0.5, 0.75, 1]] });
  });

  test("has null for what is not finite", async () => {
    expect((await json(DECAY, "--at=0", "--print=1/t")).values).toEqual({ "1/t": [null] });
  });
});

describe("-o", () => {
  test("takes the format from the ending, makes folders, and leaves nothing else", async () => {
    const path = folderWith({});
    expect((await run(DECAY, `-o=${path("out/a.CSV")}`, "--at=0")).stdout).toBe("");
    await run(DECAY, "--output", path("out/b.json"));
    expect(readFileSync(path("out/a.CSV"), "utf8")).toBe("t,y\n0,1\n");
    expect(JSON.parse(readFileSync(path("out/b.json"), "utf8")).status).toBe("ok");
    expect(readdirSync(path("out")).sort()).toEqual(["a.CSV", "b.json"]);
  });

  test("- is standard output", async () => {
    expect((await run(DECAY, "-o", "-", "--format=csv", "--at=0")).stdout).toBe("t,y\n0,1\n");
  });

  test("writes through a link", async () => {
    const path = folderWith({ "real.csv": "old" });
    symlinkSync(path("real.csv"), path("link.csv"));
    await run(DECAY, "-o", path("link.csv"), "--at=0");
    expect(lstatSync(path("link.csv")).isSymbolicLink()).toBe(true);
    expect(readFileSync(path("real.csv"), "utf8")).toBe("t,y\n0,1\n");
  });

  test("will not replace the model", async () => {
    const model = folderWith({ "m.mol": DECAY })("m.mol");
    expect((await call("run", model, "-o", model, "--format=csv")).status).toBe(2);
    expect(readFileSync(model, "utf8")).toBe(DECAY);
  });
});

describe("a failed solve", () => {
  test("writes what it reached, and says when, where and why", async () => {
    const out = folderWith({})("out.json");
    const { status, stderr } = await run(BLOW_UP, "-o", out, "--at=0.5,1.5");
    expect(status).toBe(3);
    expect(stderr).toMatch(/m\.mol:\d: error\[unbounded\]: .* t = .*`y`/);
    const result = JSON.parse(readFileSync(out, "utf8"));
    expect(result).toMatchObject({ status: "failed", t: [0.5], error: { unknowns: ["y"], file: "m.mol" } });
    expectNear(result.values.y[0], 2, 1e-5);
  });

  test("with no start has no rows", async () => {
    const { status, stdout } = await run("var y ~ 1\ny^2 = -1\ntime 0 .. 1", "--format=json");
    expect(status).toBe(3);
    expect(JSON.parse(stdout)).toMatchObject({ t: [], error: { reason: "no-consistent-start", t: 0 } });
  });
});
