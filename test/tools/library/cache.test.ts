import { spawnSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CacheFolder } from "../../../tools/library/cache-folder.js";
import { ROOT, scratchFolder } from "../../support.js";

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

test("a large source is kept as a digest, and a change to one of its bytes is seen", () => {
  const { write, y, entry } = project();
  const padding = "# a comment\n".repeat(50_000);
  write("k.mol", `${padding}const k = 2`);
  expect(y()).toBe(6);
  expect(statSync(entry()).size).toBeLessThan(padding.length / 4);
  write("k.mol", `${padding}const k = 3`);
  expect(y()).toBe(9);
});

test("an entry is used, unless others could have written it or it is damaged", () => {
  const { cache, run, entry } = project();
  run();
  const text = readFileSync(entry(), "latin1");
  const key = JSON.parse(text.slice(4, text.indexOf("\n", 4)));
  const folder = new CacheFolder(cache);
  folder.write(key, String(folder.read(key)).replace(/\bname: ?"m"/, 'name: "kept"'));
  expect(run().model).toBe("kept");
  chmodSync(cache, 0o777);
  expect(run().model).toBe("m");
  chmodSync(cache, 0o700);
  writeFileSync(entry(), readFileSync(entry(), "latin1").replace('"kept"', '"kelp"'), "latin1");
  expect(run().model).toBe("m");
  expect(readFileSync(entry(), "latin1")).toBe(text);
});

test("no entry is read that has a byte changed or is cut short", () => {
  const path = scratchFolder();
  const folder = new CacheFolder(path);
  folder.write("key", "return α * 2;");
  expect(folder.read("key")).toBe("return α * 2;");
  const file = join(path, readdirSync(path)[0]);
  const whole = readFileSync(file);
  for (const at of whole.keys())
    for (const damaged of [whole.subarray(0, at), whole.map((byte, k) => (k === at ? byte ^ 4 : byte))]) {
      writeFileSync(file, damaged);
      expect(folder.read("key")).toBeUndefined();
    }
});

test("keys that share a slot never get each other's entry", () => {
  const folder = new CacheFolder(scratchFolder());
  const keys = Array.from({ length: 200 }, (_, k) => String(k));
  for (const key of keys) folder.write(key, key);
  const found = keys.filter((key) => folder.read(key) !== undefined);
  expect(found.length).toBeGreaterThan(64);
  expect(found.map((key) => folder.read(key))).toEqual(found);
});

test("large entries are kept, and those used longest ago make room for them", () => {
  const path = scratchFolder();
  const [folder, large] = [new CacheFolder(path, 12e6), "x".repeat(5e6)];
  writeFileSync(join(path, "notes.txt"), large);
  for (const key of ["a", "b"]) folder.write(key, large);
  for (const name of readdirSync(path)) utimesSync(join(path, name), 1, 1);
  folder.read("a");
  folder.write("c", large);
  folder.write("too large", large.repeat(3));
  expect(["a", "b", "c", "too large"].filter((key) => folder.read(key) === large)).toEqual(["a", "c"]);
  expect(readdirSync(path)).toContain("notes.txt");
});
