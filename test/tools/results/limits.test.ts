import { readdirSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { folderWith } from "../folder.js";
import { run } from "./readers.js";

const FIELD = "domain x in 0 .. 1\nvar u(x) = 1\nu' = -u\ntime 0 .. 1";

afterEach(() => void vi.unstubAllEnvs());

test("results that no disk can hold are refused, with the numbers", async () => {
  const path = folderWith({});
  const { status, stderr } = await run(FIELD, "--points=x=999999", "--samples=1e8", "-o", path("new/r.npz"));
  expect(status).toBe(2);
  expect(stderr).toMatch(/100,000,000 times need about 800 TB and 800 TB of scratch .* free\. .* at most [\d,]+ times/);
  expect(readdirSync(path())).toEqual([]);
});

test("a solve that the memory cannot hold is refused, with a size that it can", async () => {
  vi.stubEnv("MODELC_MEMORY", "70MB");
  const { status, stderr } = await run(FIELD, "--points=x=1000000", "--method=radau");
  expect(status).toBe(2);
  const [, most] =
    /1,000,000 unknowns needs at least \d+ MB .* 70 MB is available.* at most ([\d,]+) /.exec(stderr) ?? [];
  expect((await run(FIELD, `--points=x=${most.replace(",", "")}`, "--method=radau", "--until=0")).status).toBe(0);
});

test("rows count against the memory only where they must stay in it", async () => {
  vi.stubEnv("MODELC_MEMORY", "70 mb");
  const args = ["--points=x=1000", "--samples=2000"];
  expect((await run(FIELD, ...args)).status).toBe(0);
  expect((await run(FIELD, ...args, "--estimate-error")).stderr).toMatch(/fewer --samples/);
});

test("a MODELC_MEMORY that cannot be read is a wrong call", async () => {
  vi.stubEnv("MODELC_MEMORY", "plenty");
  expect(await run(FIELD)).toMatchObject({ status: 2, stderr: expect.stringContaining("like 8GB") });
});
