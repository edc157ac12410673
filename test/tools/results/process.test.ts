import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { expectNear, ROOT } from "../../support.js";
import { folderWith } from "../folder.js";
import { readNpz, readPvd } from "./readers.js";

const ENDLESS = "var y = 0\ny' = 1\ntime 0 .. 1e6\nsolver { maxStep = 0.001 }";
const PATIENTLY = { timeout: 50_000, interval: 20 };

function start(text: string, args: string[], nodeArgs: string[] = []) {
  const path = folderWith({ "m.mol": text });
  const child = spawn(process.execPath, [...nodeArgs, join(ROOT, "dist/cli.js"), "run", "m.mol", ...args], {
    cwd: path(),
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const begun = () => vi.waitUntil(() => readdirSync(path()).length > 1, PATIENTLY);
  return { child, path, begun, closed: once(child, "close") };
}

const readers: Record<string, (path: string) => number[][]> = {
  csv: (path) => {
    const rows = readFileSync(path, "utf8").split("\n").slice(1, -1);
    return [0, 1].map((k) => rows.map((row) => Number(row.split(",")[k])));
  },
  json: (path) => {
    const { t, values, status, error } = JSON.parse(readFileSync(path, "utf8"));
    expect([status, error.reason, error.t]).toEqual(["failed", "interrupted", t.at(-1)]);
    return [t, values.y];
  },
  npz: (path) => ["t", "y"].map((key) => readNpz(path).arrays[key].values),
  pvd: (path) => [readPvd(path).map(({ t }) => t), readPvd(path).map(({ arrays }) => arrays.y[0])],
};

test.skipIf(process.platform === "win32").each([
  ["SIGINT", "csv", 130],
  ["SIGINT", "npz", 130],
  ["SIGINT", "pvd", 130],
  ["SIGTERM", "json", 143],
] as const)(
  "%s leaves a whole .%s file, up to where the solve was",
  { timeout: 60_000 },
  async (signal, ending, status) => {
    const { child, path, begun, closed } = start(ENDLESS, ["-o", `r.${ending}`]);
    await begun();
    child.kill(signal);
    expect((await closed)[0]).toBe(status);
    const [t, y] = readers[ending](path(`r.${ending}`));
    expect([t[0], t.length]).toEqual([0, y.length]);
    expectNear(y.at(-1), t[t.length - 1], 1e-4);
    expect(readdirSync(path()).filter((name) => name.startsWith("."))).toEqual([]);
  },
);

test.skipIf(process.platform === "win32")(
  "Ctrl-C again ends even a long step, and leaves nothing",
  { timeout: 60_000 },
  async () => {
    const slow =
      "var y[1..5000] = 1\nfor i in 1..5000: y[i]' = sum(sin(i * j + k * t) for j in 1..3000, k in 1..3) - y[i]\ntime 0 .. 1";
    const { child, path, begun, closed } = start(slow, ["-o", "r.npz", "--method=dopri5"]);
    await begun();
    const pressing = setInterval(() => child.kill("SIGINT"), 100);
    const [status, signal] = await closed;
    clearInterval(pressing);
    expect(signal ?? status).toBeOneOf(["SIGINT", 130]);
    expect(readdirSync(path())).toEqual(["m.mol"]);
  },
);

test.skipIf(process.platform === "win32").each([
  ["SIGTERM", "csv"],
  ["SIGHUP", "pvd"],
] as const)(
  "%s ends a small model within a long step, and leaves no .%s file",
  { timeout: 60_000 },
  async (sent, ending) => {
    const slow = "var y = 1\ny' = sum(sin(sin(j + k * (t + y))) for j in 1..9000, k in 1..9000)\ntime 0 .. 1";
    const { child, path, begun, closed } = start(slow, ["-o", `r.${ending}`]);
    await begun();
    child.kill(sent);
    expect((await closed)[1]).toBe(sent);
    expect(readdirSync(path())).toEqual(["m.mol"]);
  },
);

test("CSV of twice the size of the heap goes through a pipe", { timeout: 60_000 }, async () => {
  const text = "var y[i in 1..1000] = 1e17 * i\nfor i in 1..1000: y[i]' = 0\ntime 0 .. 1";
  const { child, closed } = start(text, ["--format=csv", "--samples=2400"], ["--max-old-space-size=24"]);
  let bytes = 0;
  for await (const chunk of child.stdout) bytes += chunk.length;
  expect([(await closed)[0], bytes > 48e6]).toEqual([0, true]);
});
