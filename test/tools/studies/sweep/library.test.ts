import { expect, test } from "vitest";
import { CompileError, OptionError, sweep, type SweepOptions } from "../../../../tools/library/index.js";
import { SweepGrid, listAxis } from "../../../../tools/studies/sweep/grid.js";
import type { Job } from "../../../../tools/studies/sweep/job.js";
import { planSweep } from "../../../../tools/studies/sweep/plan.js";
import { Threads } from "../../../../tools/studies/sweep/threads.js";
import { expectNear } from "../../../support.js";
import { DECAY, SWING } from "./support.js";

async function membersOf(options: SweepOptions, most = Infinity) {
  const members = [];
  for await (const member of sweep("decay.mol", { source: DECAY, threads: 1, ...options }))
    if (members.push(member) === most) break;
  return members;
}

test("sets and ranges combine, and what is not finite is NaN", async () => {
  const members = await membersOf({
    sets: [{ a: 2 }, { a: -3 }],
    vary: { k: { from: 0.1, to: 10, count: 3, log: true } },
    print: ["y", "sqrt(y)"],
    times: Float64Array.of(0.1),
    atol: { y: 1e-12 },
  });
  expect(members.map(({ params }) => params)).toEqual([2, -3].flatMap((a) => [0.1, 1, 10].map((k) => ({ a, k }))));
  for (const { params, values } of members) {
    expectNear(values.y[0], params.a * Math.exp(-0.1 * params.k), 1e-5);
    expect(values["sqrt(y)"][0]).toBe(Math.sqrt(values.y[0]));
  }
});

test("a member whose values do not suit the options is failed, not thrown; leaving the loop ends the sweep", async () => {
  const source = DECAY.replace("0 .. 1", "0 .. a");
  const [short, long] = await membersOf(
    { source, vary: { k: { from: 1, to: 2, count: 1e8 }, a: [1, 3] }, times: [2] },
    2,
  );
  expect(short).toMatchObject({ member: 1, status: "failed", t: [], error: { reason: "option" } });
  expectNear(long.values.y[0], 3 * Math.exp(-2), 1e-5);
});

test("members arrive whole, whether their text is small, shares a page, or is larger than one", async () => {
  const source = "const N = 1\nvar y[i in 1..N] = i / 3\nfor i in 1..N: y[i]' = 0\ntime 0 .. 1";
  const sizes = [1, 300, 300, 2000, 300];
  const members = await membersOf({ source, vary: { N: sizes } });
  expect(members.map(({ values }) => Object.keys(values).length)).toEqual(sizes);
  for (const [k, N] of sizes.entries()) expectNear(members[k].values[`y[${N}]`][100], N / 3, 1e-12);
});

test.each([
  [{}, "nothing to vary"],
  [{ vary: { k: [1, NaN] } }, "finite numbers"],
  [{ vary: { k: 1 } }, "give a list"],
  [{ vary: { k: [] } }, "no values"],
  [{ vary: { k: { from: 0, to: 1, step: 0.1 } } }, "no option `step`"],
  [{ sets: [{ k: 1 }, { k: 1, a: 2 }] }, "sets[1]"],
  [{ vary: { k: [1] }, params: { a: 1 } }, "no option `params`"],
  [{ vary: { k: [1] }, threads: 0 }, "`threads` must be"],
  [{ vary: { k: [1] }, rtol: NaN }, "`rtol` must be"],
  [{ vary: { k: [1] }, method: { name: "mine" } }, "no code is sent"],
  [{ vary: { k: [1] }, queue: "localhost" }, "redis://host:port"],
])("%j is a wrong call", async (options, message) => {
  const error = await membersOf(options as SweepOptions).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(OptionError);
  expect(error.message).toContain(message);
});

test("a fault in the model is thrown as by load", async () => {
  for (const source of ["y' =", 'import "absent.mol"'])
    await expect(membersOf({ source, vary: { k: [1] } })).rejects.toBeInstanceOf(CompileError);
});

test("a thread that does not answer in time is ended, and another takes its place", async () => {
  const grid = new SweepGrid([listAxis("w", [1])]);
  const request = {
    path: "m.mol",
    source: SWING,
    set: [],
    print: [],
    sensitivity: [],
    options: {},
    estimateError: false,
  };
  const { job, script } = planSweep({ ...request, grid, format: "csv", samples: 1 });
  const task = (w: number, timeLimit: number) => ({
    id: "",
    job: { ...(job as Job), timeLimit },
    members: [{ member: 1, values: [w] }],
    seconds: 0,
  });
  // With a negative grace, the watchdog is due long before the solve's own limit.
  const threads = new Threads(1, 1, -1000);
  threads.useScript(script as string);
  expect(await threads.solve(task(5e7, 1000.2))).toMatchObject({ lost: { reason: "time-limit" } });
  expect(await threads.solve(task(1, 1050))).toMatchObject({ count: 1, failures: [] });
  await threads.close();
});
