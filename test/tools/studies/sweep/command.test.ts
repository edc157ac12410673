import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readSets } from "../../../../tools/studies/sweep/sets.js";
import { expectNear } from "../../../support.js";
import { folderWith } from "../../folder.js";
import { call } from "../../in-process.js";
import { BLOW_UP, DECAY, rowsOf, sweepCall, SWING } from "./support.js";

const modelFile = (text: string) => folderWith({ "m.mol": text })("m.mol");

test("two threads give every combination in order, each with its closed form", async () => {
  const vary = ["--vary", "k=1,2,5", "--vary=a=0:1:101"];
  const { status, stdout, stderr } = await sweepCall(
    modelFile(DECAY),
    ...vary,
    "--at=1,0.5",
    "--format=csv",
    "--threads=2",
  );
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/^member,k,a,t,y,status,reason,sweep\n/);
  const rows = rowsOf(stdout);
  expect(rows).toHaveLength(606);
  for (const [at, { member, y, status, ...row }] of rows.entries()) {
    const [k, a, t] = [[1, 2, 5][Math.floor(at / 202)], ((at >> 1) % 101) / 100, at % 2 ? 1 : 0.5];
    expect([member, row.k, row.a, row.t, status]).toEqual([1 + (at >> 1), k, a, t, "ok"].map(String));
    expectNear(y, a * Math.exp(-k * t), 1e-5);
  }
});

test("each object of the JSON is that of run, with its params", async () => {
  const model = modelFile(`${DECAY}param b = 2 * k\noutput z = b * y\nwhen y < 0.2: stop\n`);
  const options = ["--set=a=0.9", "--rtol=1e-8", "--sensitivity=k", "--estimate-error", "--format=json"];
  const members = JSON.parse((await sweepCall(model, "--vary=k=1,3", ...options)).stdout);
  expect(members.map(({ status }: { status: string }) => status)).toEqual(["ok", "stopped"]);
  for (const [at, k] of [1, 3].entries()) {
    const alone = JSON.parse((await call("run", model, `--set=k=${k}`, ...options)).stdout);
    const stats = { ...alone.stats, seconds: expect.any(Number) };
    expect(members[at]).toEqual({
      ...alone,
      stats,
      params: { k },
      member: at + 1,
      sweep: expect.stringMatching(/^v1-/),
    });
  }
});

test("the table has one row for each member, and marks those that fail", async () => {
  const { status, stdout, stderr } = await sweepCall(modelFile(BLOW_UP), "--vary=k=0.5,2,-1");
  expect(stdout.split("\n").map((line) => line.trim().split(/ {2,}/))).toEqual([
    ["member", "k", "t", "y", "status"],
    ["1", "0.5", "1", "2", "ok"],
    ["2", "2", "0.5", expect.any(String), "failed (unbounded)"],
    ["3", "-1", "1", "0.5", "ok"],
    [""],
  ]);
  expect(stderr).toMatch(
    /m\.mol:\d: error\[unbounded\]: Member 2 \(k = 2\): .*\nm swept: 3 members, of which 1 failed/,
  );
  expect(status).toBe(3);
});

test("a member that runs too long keeps what it reached, and the rest are solved", async () => {
  const args = ["--vary=w=1,5e7,2", "--time-limit=1", "--at=0,1", "--format=csv"];
  const { status, stdout, stderr } = await sweepCall(modelFile(SWING), ...args);
  const rows = rowsOf(stdout);
  expect(rows.map(({ member, t, reason }) => `${member} ${t} ${reason}`)).toEqual([
    "1 0 ",
    "1 1 ",
    "2 0 time-limit",
    "3 0 ",
    "3 1 ",
  ]);
  expectNear(rows[4].x, Math.sin(2), 1e-5);
  expect([status, stderr]).toEqual([3, expect.stringContaining("set --time-limit")]);
});

test("consts and elements can be varied; a value that makes no model fails alone", async () => {
  const model = modelFile(`const N = 2\nparam a = 1, m[i in 0..3, j in 1..2] = a * i
var y[1..N] = 1\nfor i in 1..N: y[i]' = -m[i, 2] * y[i]\ntime 0 .. 1\n`);
  const vary = ["--vary=N=1,3,2.5", "--vary=m[1, 2]=0.5", "--vary=a=2"];
  const { status, stdout, stderr } = await sweepCall(model, ...vary, "--samples=1", "--format=csv");
  const [one, three, broken] = rowsOf(stdout.replace('"m[1,2]"', "m"));
  expect([one.m, one["y[2]"], one["y[3]"]]).toEqual(["0.5", "", ""]);
  for (const [k, rate] of [0.5, 4, 6].entries()) expectNear(three[`y[${k + 1}]`], Math.exp(-rate), 1e-5);
  expect([status, broken.status, broken.reason, broken.t]).toEqual([3, "failed", "model", ""]);
  expect(stderr).toMatch(/m\.mol:\d: error\[model\]: Member 3 \(N = 2\.5, m\[1, 2\] = 0\.5, a = 2\)/);
});

test("fields have a row for each point of each member's own mesh", async () => {
  const model = modelFile(`param L = 1\ndomain x in 0 .. L\ndomain z in 0 .. 1 { points = 5 }
var u(x) = x, w(z) = 2 * z, status = L\nu' = 1\nw' = 0\nstatus' = 0\ntime 0 .. 1\n`);
  const { stdout } = await sweepCall(model, "--vary=L=1,4", "--points=x=9", "--at=1", "--format=csv");
  expect(stdout).toMatch(/^member,L,t,x,z,u,w,status,sweep.status,reason,sweep\n/);
  const rows = rowsOf(stdout);
  expect(rows).toHaveLength(2 * (9 + 5));
  for (const [at, { L, x, z, u, w, status }] of rows.entries()) {
    const isAlongX = at % 14 < 9;
    expect([status, ...(isAlongX ? [z, w] : [x, u])]).toEqual([L, "", ""]);
    if (isAlongX) expect(Number(x)).toBe((Number(L) * (at % 14)) / 8);
    expectNear(isAlongX ? u : w, isAlongX ? Number(x) + 1 : 2 * Number(z), 1e-9);
  }
});

test("a field of two dimensions has a row for each point of its grid", async () => {
  const model = modelFile(
    "param k = 1\ndomain x in 0 .. 1, y in 0 .. 2\nvar u(x, y) = x + 10 * y\nu' = k\ntime 0 .. 1",
  );
  const { stdout } = await sweepCall(model, "--vary=k=3", "--points=x=5", "--points=y=4", "--at=1", "--format=csv");
  const rows = rowsOf(stdout);
  expect(new Set(rows.map(({ x, y }) => `${x} ${y}`)).size).toBe(20);
  for (const { x, y, u } of rows) expectNear(u, Number(x) + 10 * Number(y) + 3, 1e-9);
});

test("each set of a file is combined with all that is varied", async () => {
  const path = folderWith({ "m.mol": DECAY, "sets.csv": "# rates\nk\n0.25\n2\n" });
  const { stdout } = await sweepCall(
    path("m.mol"),
    "--vary=a=1,3",
    "--sets",
    path("sets.csv"),
    "--at=1",
    "--format=csv",
  );
  const rows = rowsOf(stdout);
  expect(rows.map(({ k, a }) => `${k} ${a}`)).toEqual(["0.25 1", "0.25 3", "2 1", "2 3"]);
  for (const { k, a, y } of rows) expectNear(y, Number(a) * Math.exp(-Number(k)), 1e-5);
});

test.each([
  ["\ufeffk (1/s);a\r\n0,5;2\r\n1,5;3\r\n", "k,a", "0.5,2,1.5,3"],
  [",a,k\n0,2,1\n1,3,4\n", "a,k", "2,1,3,4"],
  ['m[1],"w[2,1]"\n5,6\n', "m[1],w[2,1]", "5,6"],
  ["k\r\n0,5\r\n", "k", "0.5"],
])("sets are read as people save them (%#)", (text, names, values) => {
  const { axis } = readSets(folderWith({ "sets.csv": text })("sets.csv"));
  expect([String(axis?.names), axis && "rows" in axis && String(axis.rows)]).toEqual([names, values]);
});

test.each([
  ["k,a\n1,2\n3,x\n", /sets\.csv:3:3: error\[data\]/],
  ["k\n1\nn/a\n", /sets\.csv:3:1: error\[data\]/],
  ["1,2\n3,4\n", /Column 1 has no heading/],
])("a fault in the sets is placed (%#)", async (text, message) => {
  const path = folderWith({ "m.mol": DECAY, "sets.csv": text });
  const { status, stderr } = await sweepCall(path("m.mol"), "--sets", path("sets.csv"));
  expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
});

test.each([
  ["", /nothing to vary/],
  ["--vary=kk=1", /^--vary:1:1: .*no `param` or `const` called `kk`[^]*Did you mean `k`/],
  ["--vary=y=1", /`y` is declared with `var`/],
  ["--vary=k[1]=1", /`k` is one number/],
  ["--vary=k=1 --vary=k=2", /varied twice/],
  ["--vary=k=1 --set=k=2", /both set and varied/],
  ["--vary=k=0:1", /from:to:count/],
  ["--vary=k=0:1:0.1", /number of values, not a step/],
  ["--vary=k=0:1:5:log", /one sign/],
  ["--vary=k=1,x", /"x" is not a number/],
  ["--vary=k=1,2 --at=5", /not in the interval/],
  ["--vary=k=1,2 --method=dopri5", /dopri5/],
  ["--vary=k=1 --plot=p.png", /\.html/],
])("the wrong call %j is refused before any output", async (args, message) => {
  const path = folderWith({ "m.mol": `${DECAY}var z\nz^3 + z = y\n` });
  const { status, stderr } = await sweepCall(path("m.mol"), "-o", path("out.csv"), ...args.split(" ").filter(Boolean));
  expect([status, stderr, existsSync(path("out.csv"))]).toEqual([2, expect.stringMatching(message), false]);
});

test("a plot has every member, also those that a file held already", async () => {
  const path = folderWith({ "m.mol": DECAY });
  const args = [path("m.mol"), "--vary=k=1,2,5", "-o", path("out.csv")];
  await sweepCall(...args, "--plot", path("first.svg"));
  expect((await sweepCall(...args, "--plot", path("again.svg"))).stderr).toContain("holds 3 of 3 members");
  const plot = readFileSync(path("again.svg"), "utf8");
  expect(plot).toMatch(/k = 1[^]*k = 2[^]*k = 5/);
  expect(plot.match(/ d="[^"]*"/g)).toEqual(readFileSync(path("first.svg"), "utf8").match(/ d="[^"]*"/g));
});
