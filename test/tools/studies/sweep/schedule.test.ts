import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SweepGrid, rangeAxis } from "../../../../tools/studies/sweep/grid.js";
import type { Batch, Job, Member, Solvers } from "../../../../tools/studies/sweep/job.js";
import { inOrder } from "../../../../tools/studies/sweep/schedule.js";

const job = { varied: [], output: { format: "csv", tag: "tag", coordinates: [], columns: [] } } as unknown as Job;
const roster = (count: number) => new SweepGrid([rangeAxis("k", { from: 1, to: count, count })]).roster(0);
const solvers = (capacity: number, solve: Solvers["solve"]) => ({ capacity, taskSeconds: 1, solve, async close() {} });

function batchOf(members: readonly Member[], text = members.map(({ member }) => `${member},\n`).join("")): Batch {
  return { count: members.length, text, seconds: 0.01 * members.length, failures: [], warnings: [], drawn: [] };
}

test("each member comes once and in order, however tasks end early, overtake each other, or are lost", async () => {
  const draws = fc.array(fc.nat(30), { minLength: 20 });
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 300 }), draws, async (count, numbers) => {
    let drawn = 0;
    const draw = () => numbers[drawn++ % numbers.length];
    const deadly = new Set([draw(), 5 * draw()].filter((member) => member >= 1 && member <= count));
    const pool = solvers(1 + (draw() % 5), async ({ members }) => {
      for (let turns = draw() % 4; turns > 0; turns--) await setImmediate();
      const taken = members.slice(0, 1 + draw());
      return taken.some(({ member }) => deadly.has(member))
        ? { lost: { reason: "crashed", message: "" } }
        : batchOf(taken);
    });
    const batches = [];
    for await (const batch of inOrder(job, roster(count), pool)) batches.push(batch);
    const order = batches.flatMap(({ text }) => text.match(/^\d+/gm) ?? []).map(Number);
    expect(order).toEqual(Array.from({ length: count }, (_, k) => k + 1));
    expect(new Set(batches.flatMap(({ failures }) => failures.map(({ member }) => member)))).toEqual(deadly);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test("quick members go in few tasks", async () => {
  let tasks = 0;
  const pool = solvers(2, async ({ members }) => batchOf(members));
  for await (const batch of inOrder(job, roster(10_000), pool)) tasks += Math.sign(batch.count);
  expect(tasks).toBeLessThan(150);
});

test("behind a slow member, the others run only a bounded distance ahead", async () => {
  const megabyte = "x".repeat(2 ** 20);
  let [solved, release] = [0, () => {}];
  const pool = solvers(2, async ({ members }) => {
    if (members[0].member === 1) await new Promise<void>((resolve) => (release = resolve));
    solved++;
    return batchOf(members.slice(0, 1), megabyte);
  });
  const batches = inOrder(job, roster(500), pool);
  const first = batches.next();
  await setImmediate();
  expect(solved).toBe(33);
  release();
  let count = (await first).value.count;
  for await (const batch of batches) count += batch.count;
  expect(count).toBe(500);
});

test("a fault of the solvers ends the sweep, after what was in order before it", async () => {
  const pool = solvers(1, async ({ members }) => {
    if (members[0].member > 1) throw new Error("No more");
    return batchOf(members);
  });
  const batches = inOrder(job, roster(50), pool);
  expect((await batches.next()).value.text).toBe("1,\n");
  await expect(batches.next()).rejects.toThrow("No more");
});
