import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { SweepGrid, listAxis } from "../../../../tools/studies/sweep/grid.js";
import type { Job } from "../../../../tools/studies/sweep/job.js";
import { keptIn, OutputFile } from "../../../../tools/studies/sweep/output-file.js";
import { planSweep } from "../../../../tools/studies/sweep/plan.js";
import { folderWith } from "../../folder.js";
import { BLOW_UP, DECAY, startModelc, sweepCall, SWING, until } from "./support.js";

const read = (path: string) => readFileSync(path, "utf8");
const timeless = (text: string) => text.replace(/"seconds":[^,}]*/g, "");

test.each(["csv", "json"] as const)("%s that is cut anywhere keeps just its whole members", async (format) => {
  const path = folderWith({ "m.mol": BLOW_UP.replaceAll("k", "α") });
  const args = [path("m.mol"), "--vary=α=0.5,2,-1", "--at=0,0.25,1", "-o", path(`out.${format}`)];
  await sweepCall(...args);
  const whole = readFileSync(path(`out.${format}`));

  const grid = new SweepGrid([listAxis("α", [0.5, 2, -1])]);
  const request = { set: [], print: [], sensitivity: [], options: { times: [0, 0.25, 1] }, estimateError: false };
  const job = planSweep({ ...request, path: path("m.mol"), grid, format }).job as Job;
  const lineEnds = [...whole.keys()].filter((at) => whole[at] === 10).map((at) => at + 1);
  const ends = (format === "csv" ? [3, 5, 8] : [1, 2, 3]).map((line) => lineEnds[line]);
  for (let length = 0; length <= whole.length; length++) {
    // The middle of a long line is all alike.
    if (length % 23 !== 0 && lineEnds.every((end) => length < end - 3 || length > end + 9)) continue;
    // After a power cut, zeros may stand for what was not written.
    writeFileSync(path("cut"), Buffer.concat([whole.subarray(0, length), Buffer.alloc(length % 3)]));
    const members = ends.filter((end) => end <= length).length;
    expect(await keptIn(path("cut"), job, grid)).toEqual({
      members,
      failed: Number(members > 1),
      bytes: ends[members - 1] ?? 0,
    });
  }

  writeFileSync(path(`out.${format}`), whole.subarray(0, ends[2] - 9));
  const { status, stderr } = await sweepCall(...args, "--time-limit=100");
  expect([status, stderr]).toEqual([3, expect.stringMatching(/holds 2 of 3 members.*\n.*of which 1 failed/)]);
  expect(timeless(read(path(`out.${format}`)))).toBe(timeless(whole.toString()));
});

test("a file that is not this sweep's is left alone, unless it is to be overwritten", async () => {
  const model = `import "more.mol"\n${DECAY}table f from "f.csv"\noutput z = c * f(t)\n`;
  const files = { "m.mol": model, "more.mol": "const c = 1", "f.csv": "0,1\n1,2\n" };
  const path = folderWith(files);
  const args = [path("m.mol"), "--vary=k=1,2", "--samples=3", "-o", path("out.csv")];
  await sweepCall(...args);
  const whole = read(path("out.csv"));
  const lines = whole.split(/(?<=\n)/);
  const refuses = async (message: RegExp, changes: Record<string, string>, ...more: string[]) => {
    for (const [name, text] of Object.entries({ ...files, "out.csv": whole, ...changes }))
      writeFileSync(path(name), text);
    const { status, stderr } = await sweepCall(...args, ...more);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(read(path("out.csv"))).toBe(changes["out.csv"] ?? whole);
  };
  await refuses(/another model/, { "more.mol": "const c = 2" });
  await refuses(/another model/, { "f.csv": "0,1\n1,3\n" });
  for (const option of ["--rtol=1e-7", "--vary=a=1", "--set=a=2"]) await refuses(/other values or options/, {}, option);
  await refuses(/is a sweep in format 2/, { "out.csv": whole.replaceAll(",v1-", ",v2-") });
  await refuses(/changed at line 3/, { "out.csv": lines.toSpliced(2, 1).join("") });
  await refuses(/changed at line 5/, { "out.csv": lines.toSpliced(4, 1).join("") });
  await refuses(/changed at line 8/, { "out.csv": `${whole}my notes` });
  await refuses(/not the output of this sweep/, {}, "--format=json");
  await refuses(/not the output of this sweep/, { "out.csv": '[\n{"mine": 1}]' }, "--format=json");
  await refuses(/not the output of this sweep/, { "out.csv": "t,y" });
  await refuses(/only CSV and JSON can be resumed/, {}, "--format=table");
  writeFileSync(path("out.csv"), whole.replaceAll(",v1-", ",v2-").repeat(2));
  expect((await sweepCall(...args, "--overwrite")).status).toBe(0);
  expect(read(path("out.csv"))).toBe(whole);
});

test("format 1 of the file can still be resumed", async () => {
  const tag = "v1-b5fa5234-188f887f";
  const begun = `member,k,a,t,y,status,reason,sweep\n1,0,1,0,1,ok,,${tag}-1/2\n1,0,1,1,1,ok,,${tag}-2/2\n2,0,2,0,2,o`;
  const path = folderWith({ "m.mol": DECAY, "out.csv": begun });
  const { stderr } = await sweepCall(
    path("m.mol"),
    "--vary=k=0,1",
    "--vary=a=1:2:2",
    "--at=0,1",
    "-o",
    path("out.csv"),
  );
  expect(stderr).toContain("holds 1 of 4 members");
});

test("two sweeps do not add to one file", () => {
  const path = folderWith({})("out.csv");
  const [first, second] = [new OutputFile(path, 0), new OutputFile(path, 2)];
  first.append("a\n");
  second.append("b\n");
  expect(() => first.append("b\n")).toThrow("perhaps another sweep");
  expect(read(path)).toBe("a\nb\n");
  for (const file of [first, second]) file.close();
});

test.each([
  ["SIGKILL", "SIGKILL", /^$/],
  ["SIGINT", 130, /^Interrupted after 2 of 3 members\. The same command/],
] as const)("after %s, the members that were done are in the file", async (signal, status, message) => {
  const path = folderWith({ "m.mol": SWING });
  const args = [path("m.mol"), "--vary=w=1,2,5e7", "--at=1", "-o", path("out.csv")];
  const sweep = startModelc(["sweep", "--threads=1", ...args]);
  await until(() => existsSync(path("out.csv")) && read(path("out.csv")).includes("\n2,"));
  sweep.child.kill(signal);
  expect([await sweep.status, sweep.output.stderr]).toEqual([status, expect.stringMatching(message)]);
  const { size } = statSync(path("out.csv"));
  expect((await sweepCall(...args, "--time-limit=0.01")).stderr).toContain("holds 2 of 3 members");
  expect(read(path("out.csv")).slice(size)).toMatch(/^3,50000000,,,,failed,time-limit,\S+\n$/);
});

test("a reader that has seen enough ends the sweep", async () => {
  const sweep = startModelc([
    "sweep",
    folderWith({ "m.mol": DECAY })("m.mol"),
    "--vary=k=0:1:1e9",
    "--format=csv",
    "--threads=1",
  ]);
  await until(() => sweep.output.stdout.includes("\n2,"));
  sweep.child.stdout.destroy();
  expect([await sweep.status, sweep.output.stderr]).toEqual([0, ""]);
});
