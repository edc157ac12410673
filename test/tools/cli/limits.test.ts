import { spawnSync } from "node:child_process";
import { truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LIMITS } from "../../../common/limits.js";
import { ROOT } from "../../support.js";
import { DECAY, folderWith } from "../folder.js";
import { call } from "../in-process.js";

const TABLE = `table f from "d.csv"\n${DECAY}`;
const GRID = "domain x in 0 .. 1, y in 0 .. 1\nvar u(x, y) = 1\nu' = -u\ntime 0 .. 1";
const DENSE = `var y[1..9000] = 1, z[1..9000]
for i in 1..9000 { y[i]' = sum(sin(i * y[j] + z[j]) for j in 1..9000); z[i] = y[i] }
time 0 .. 1`;

test.each([
  ["m.mol", LIMITS.fileBytes, "larger than 8 MiB"],
  ["d.csv", LIMITS.dataBytes, "larger than 64 MiB"],
])("%s may have no more than %i bytes", async (name, limit, words) => {
  const path = folderWith({ "m.mol": TABLE, "d.csv": "0,0\n1,1" });
  truncateSync(path(name), limit + 1);
  expect(await call("check", path("m.mol"))).toMatchObject({ status: 1, stderr: expect.stringContaining(words) });
});

test("one import too many is refused", async () => {
  const chain = Array.from({ length: LIMITS.imports + 1 }, (_, k) => [`${k}.mol`, `import "${k + 1}.mol"`]);
  const path = folderWith({ ...Object.fromEntries(chain), "m.mol": `import "0.mol"\n${DECAY}` });
  expect((await call("check", path("m.mol"))).stderr).toMatch(/999\.mol:1:8.* at most 1000 files/);
});

test.each([
  ["unknowns in all", "var y[1..6e6] = 1, z[1..6e6] = 1\ntime 0 .. 1", [], "12,000,000 unknowns"],
  ["unknowns, by an option", GRID, ["--points", "x=5000", "--points", "y=5000"], "25,000,000 unknowns"],
  ["Jacobian entries", DENSE, [], "100,000,000 Jacobian entries"],
  ["fields", "domain x in 0 .. 1\nvar u[1..1001](x) = 1\nfor i in 1..1001: u[i]' = 0\ntime 0 .. 1", [], "1000 fields"],
  ["sensitivities", `param p[1..1001] = 1\n${DECAY}`, ["--sensitivity", "p"], "1000 parameters"],
  ["samples", DECAY, ["--samples", "100000001"], "100,000,000"],
  ["numbers to keep", GRID, ["--samples", "1000000", "--estimate-error"], "output times, not 1,000,000"],
])("too many %s are refused", async (_, text, options, words) => {
  const { status, stderr } = await call("run", folderWith({ "m.mol": text })("m.mol"), ...options);
  expect(stderr).toContain(words);
  expect(status).toBeGreaterThan(0);
});

test.each([
  ["t,y\n", "1,2\n", ["check", "table.mol"]],
  ["k\r\n", "1\r\n", ["sweep", "decay.mol", "--sets", "d.csv"]],
])("too many rows under %j are refused in little memory", (header, row, args) => {
  const data = header + row.repeat(2 * LIMITS.dataRows);
  const path = folderWith({ "table.mol": TABLE, "decay.mol": DECAY, "d.csv": data });
  const command = ["--max-old-space-size=64", join(ROOT, "dist/cli.js"), ...args];
  const { stderr } = spawnSync(process.execPath, command, { cwd: path(), encoding: "utf8" });
  expect(stderr).toContain("d.csv:1:1: error[data]: The file has more than 1,000,000 rows");
});
