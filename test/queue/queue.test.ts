import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { HEARTBEAT, QUEUE, sealed } from "../../tools/studies/queue/envelope.js";
import { SweepGrid, listAxis } from "../../tools/studies/sweep/grid.js";
import type { Job } from "../../tools/studies/sweep/job.js";
import { planSweep } from "../../tools/studies/sweep/plan.js";
import { scratchFolder } from "../support.js";
import { folderWith } from "../tools/folder.js";
import { call } from "../tools/in-process.js";
import { DECAY, rowsOf, started, startModelc, sweepCall, SWING, until } from "../tools/studies/sweep/support.js";
import { closedPort } from "../tools/studies/queue/support.js";

beforeAll(() => {
  if (spawnSync("redis-server", ["--version"]).error) throw new Error("These tests need redis-server on the PATH.");
});

/** A Redis of the test's own, on loopback. */
async function server(...settings: string[]) {
  const [port, folder] = [await closedPort(), scratchFolder()];
  const start = async () => {
    const process = started(
      "redis-server",
      ["--bind", "127.0.0.1", "--port", `${port}`, "--save", "", ...settings],
      folder,
    );
    await until(() => process.output.stdout.includes("Ready to accept connections"));
    return process;
  };
  let running = await start();
  const address = `redis://127.0.0.1:${port}`;
  const client = () => {
    const connection = new Redis(address).on("error", () => undefined);
    onTestFinished(() => connection.disconnect());
    return connection;
  };
  return {
    address,
    async kill() {
      running.child.kill("SIGKILL");
      await running.status;
    },
    restart: async () => void (running = await start()),
    /** It runs in an empty folder. */
    async worker() {
      const worker = startModelc(["worker", "--queue", address, "--threads=1", "--lease=1"], scratchFolder());
      await until(() => worker.output.stderr.includes("Serving"));
      return worker;
    },
    client,
    /** For looking at the jobs. */
    queue: () => new Queue(QUEUE.name, { connection: client(), prefix: QUEUE.prefix }).on("error", () => undefined),
  };
}

const textOf = (path: string) => (existsSync(path) ? readFileSync(path, "utf8") : "");

test("results equal the local ones, with imports, tables, consts and failures, and nothing is left behind", async () => {
  const redis = await server();
  const worker = await redis.worker();
  const path = folderWith({
    "m.mol": `import "parts/rate.mol"\nparam k = 1\nvar y = 1\ny' = k * f(t) * y^n\ntime 0 .. 1\n`,
    "parts/rate.mol": 'const n = 1\ntable f from "f.csv"',
    "parts/f.csv": "t,f\n0,1\n1,2\n",
  });
  const args = [path("m.mol"), "--vary=n=1,2", "--vary=k=-1:1:30", "--format=csv"];
  const [remote, local] = [await call("sweep", ...args, "--queue", redis.address), await sweepCall(...args)];
  expect(new Set(rowsOf(local.stdout).map(({ status }) => status))).toEqual(new Set(["ok", "failed"]));
  expect([remote.status, remote.stdout]).toEqual([3, local.stdout]);
  expect(await redis.queue().getJobCountByTypes("waiting", "active", "completed", "failed")).toBe(0);
  worker.child.kill("SIGTERM");
  expect(await worker.status).toBe(0);
});

test("with a worker killed mid-job and Redis restarted, no member is lost or doubled", async () => {
  const redis = await server("--appendonly", "yes", "--appendfsync", "always");
  const path = folderWith({ "m.mol": SWING });
  // The third member takes long enough for its worker to be caught with it.
  const rates = Array.from({ length: 150 }, (_, k) => (k === 2 ? 1e6 : k + 1));
  const args = [path("m.mol"), `--vary=w=${rates}`, "--method=dopri5", "--samples=3"];
  const [queue, doomed] = [redis.queue(), await redis.worker()];
  const sweep = startModelc(["sweep", ...args, "-o", path("out.csv"), "--queue", redis.address]);
  const hasThird = async () => (await queue.getActive()).some((job) => job?.data.task.members[0].member === 3);
  await until(hasThird);
  doomed.child.kill("SIGKILL");
  await doomed.status;
  expect(await hasThird()).toBe(true);

  const heir = await redis.worker();
  heir.child.kill("SIGSTOP");
  await redis.kill();
  heir.child.kill("SIGCONT");
  await until(() => heir.output.stderr.includes("Lost Redis"));
  expect(textOf(path("out.csv"))).not.toContain("\n3,");
  await redis.restart();

  expect(await sweep.status, sweep.output.stderr).toBe(0);
  expect(textOf(path("out.csv"))).toBe((await sweepCall(...args, "--format=csv")).stdout);
  expect(heir.output.stderr).not.toMatch(/^\s+at /m);
});

test("jobs that Redis has forgotten are sent again", async () => {
  const redis = await server();
  const args = [folderWith({ "m.mol": DECAY })("m.mol"), "--vary=k=1,2,3", "--at=1", "--format=csv"];
  const [queue, sweep] = [redis.queue(), startModelc(["sweep", ...args, "--queue", redis.address])];
  await until(async () => (await queue.getWaitingCount()) === 3);
  await redis.kill();
  await redis.restart();
  await redis.worker();
  expect([await sweep.status, sweep.output.stdout]).toEqual([0, (await sweepCall(...args)).stdout]);
});

test("a sweep waits only so long for a worker, or for Redis to come back", async () => {
  const redis = await server();
  const args = ["sweep", folderWith({ "m.mol": DECAY })("m.mol"), "--vary=k=1,2", "--queue", redis.address];
  const queue = redis.queue();
  const { status, stderr } = await call(...args, "--wait=0.5");
  expect([status, stderr]).toEqual([2, expect.stringMatching(/No worker serves .* Gave up after 0.5 s/)]);
  expect(await queue.getWaitingCount()).toBe(0);

  // With a sign of life from some worker, only the loss of Redis can end the wait.
  await redis.client().set(HEARTBEAT, 1);
  const sweep = startModelc([...args, "--wait=2"]);
  await until(() => sweep.output.stdout.includes("member"));
  await redis.kill();
  expect([await sweep.status, sweep.output.stderr]).toEqual([2, expect.stringMatching(/connection is lost\. Gave up/)]);
});

test("a worker does not hang on a port that is closed, or on a server that never answers", async () => {
  const mute = createServer((socket) => socket.resume()).listen(0, "127.0.0.1");
  onTestFinished(() => void mute.close());
  await once(mute, "listening");
  const ports = [await closedPort(), (mute.address() as AddressInfo).port];
  const workers = ports.map((port) => startModelc(["worker", "--queue", `redis://127.0.0.1:${port}`]));
  expect(await Promise.all(workers.map(({ status }) => status))).toEqual([2, 2]);
  expect(workers[0].output.stderr).toContain("nothing listens there");
  expect(workers[1].output.stderr).toContain("did not answer within 5 s");
});

test("a wrong password is a clear error", async () => {
  const { address } = await server("--requirepass", "right");
  const { status, stderr } = await call("worker", "--queue", address.replace("//", "//:wrong@"));
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: Cannot use Redis at redis:\/\/127.*WRONGPASS/)]);
});

test("a worker reads no file that a job names, takes no code, and outlives bad jobs", async () => {
  const redis = await server();
  const [queue, worker] = [redis.queue(), await redis.worker()];
  const path = folderWith({ "c.mol": "const c = 1", "f.csv": "0,1\n1,2\n" });
  const request = {
    path: "m.mol",
    source: DECAY,
    set: [],
    print: [],
    sensitivity: [],
    options: {},
    estimateError: false,
  };
  const job = planSweep({ ...request, grid: new SweepGrid([listAxis("k", [1])]), format: "csv" }).job as Job;
  const task = { id: "sound", job, members: [{ member: 1, values: [1] }], seconds: 1 };
  const answerTo = async (data: unknown) => {
    const id = (await queue.add("members", data)).id as string;
    await until(async () => (await queue.getJob(id))?.finishedOn);
    const ended = await queue.getJob(id);
    return ended?.returnvalue ?? ended?.failedReason;
  };

  for (const line of [`import "${path("c.mol")}"`, 'table f from "f.csv"']) {
    const bundle = { files: [{ name: path("m.mol"), text: `${line}\n${DECAY}` }], links: [] };
    const { failures } = await answerTo(sealed({ ...task, id: line, job: { ...job, bundle } }));
    expect(failures).toMatchObject([
      { reason: "model", message: expect.stringContaining("did not come with the job") },
    ]);
  }
  expect(await answerTo({ ...sealed(task), task: { ...task, script: "return 1" } })).toContain("not a part of a sweep");
  expect(await answerTo({ model: path("m.mol") })).toContain("not a part of a sweep");
  expect(await answerTo({ ...sealed(task), modelc: "0.0.1" })).toContain("Install the same release");
  expect(await answerTo(sealed(task))).toMatchObject({ count: 1, failures: [] });
  expect(worker.output.stderr).toContain("Refused a job");
});
