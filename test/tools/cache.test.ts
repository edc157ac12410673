import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratchFolder } from "../support.js";

function project() {
  const folder = scratchFolder();
  const cache = join(folder, "cache");
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  write("m.mol", `import "k.mol"\ntable rate from "rate.csv"\nvar y = 0\ny' = k * rate(t)\ntime 0 .. 1`);
  write("k.mol", "const k = 2");
  write("rate.csv", "0,3\n1,3");
  const run = (...args: string[]) => {
    const command = [join(ROOT, "dist/cli.js"), "run", "m.mol", "--at=1", "--format=json", ...args];
    const { stdout } = spawnSync(process.execPath, command, { cwd: folder, env: { MODELC_CACHE: cache } });
    return JSON.parse(String(stdout));
  };
  const y = (...args: string[]) => Math.round(run(...args).values.y[0]);
  const entry = () => join(cache, readdirSync(cache)[0]);
  return { cache, write, run, y, entry };
}

test("a change to any file that a model reads, or to its settings, is never missed", () => {
  const { write, y } = project();
  expect(y()).toBe(6);
  write("k.mol", "const k = 4");
  expect(y()).toBe(12);
  write("rate.csv", "0,5\n1,5");
  expect([y(), y("--set=k=1")]).toEqual([20, 5]);
});

test("an entry is used, unless others could have written it or it is damaged", () => {
  const { cache, run, y, entry } = project();
  mkdirSync(cache, { mode: 0o700 });
  run();
  writeFileSync(entry(), readFileSync(entry(), "utf8").replace('name: \\"m\\"', 'name: \\"kept\\"'));
  expect(run().model).toBe("kept");
  chmodSync(cache, 0o777);
  expect(run().model).toBe("m");
  chmodSync(cache, 0o700);
  writeFileSync(entry(), readFileSync(entry()).subarray(0, 900));
  expect(y()).toBe(6);
});
