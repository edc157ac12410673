import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { modelc, ROOT } from "../../support.js";
import { BLOW_UP, DECAY, folderWith } from "../folder.js";

const CLI = join(ROOT, "dist/cli.js");

test("the built command exits with the status of its outcome", () => {
  const folder = folderWith({ "good.mol": DECAY, "bad.mol": "y' =", "wild.mol": BLOW_UP })();
  const statuses = ["good.mol", "bad.mol", "--wrong", "wild.mol"].map((arg) => modelc(["run", arg], folder).status);
  expect(statuses).toEqual([0, 1, 2, 3]);
});

test.each([
  ["stdout", DECAY, 0, /^$/],
  ["stdout", BLOW_UP, 3, /^\S+ error\[unbounded\].*\n$/],
  ["stderr", BLOW_UP, 3, /^t,y\n0,1\n/],
] as const)("closing %s changes neither the status nor the other stream (%#)", async (closed, text, status, rest) => {
  const model = folderWith({ "m.mol": text })("m.mol");
  const child = spawn(process.execPath, [CLI, "run", model, "--format=csv", "--samples=20000"]);
  child[closed].destroy();
  let other = "";
  child[closed === "stdout" ? "stderr" : "stdout"].on("data", (chunk) => (other += chunk));
  expect((await once(child, "close"))[0]).toBe(status);
  expect(other).toMatch(rest);
});

test("-o on the file that standard output appends to keeps what it holds", () => {
  const path = folderWith({ "m.mol": DECAY, "log.csv": "earlier\n" });
  const log = openSync(path("log.csv"), "a");
  spawnSync(process.execPath, [CLI, "run", path("m.mol"), "--at=0", "-o", path("log.csv")], {
    stdio: ["ignore", log, "ignore"],
  });
  closeSync(log);
  expect(readFileSync(path("log.csv"), "utf8")).toBe("earlier\nt,y\n0,1\n");
});
