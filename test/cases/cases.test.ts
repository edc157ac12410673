import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support.js";
import { call } from "../tools/in-process.js";
import { runsOf } from "./expectations.js";

const FOLDER = join(ROOT, "test/cases");
const cases = readdirSync(FOLDER, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".mol"));

/** The expression behind a column of sensitivities or errors. */
const printed = (column: string) =>
  (/^d\((.+)\)\/d\(.+\)$/.exec(column) ?? /^error\((.+)\)$/.exec(column))?.[1] ?? column;

test.each(cases.sort())("%s", async (name) => {
  const path = join(FOLDER, name);
  for (const { args, values, stats, events, exit, warning, isQuiet } of runsOf(readFileSync(path, "utf8"))) {
    const asked = values.flatMap(({ t, expression }) => [`--at=${t}`, `--print=${printed(expression)}`]);
    const { status, stdout, stderr } = await call("run", path, "--format=json", ...args, ...new Set(asked));
    const label = `run ${args.join(" ")}`;
    const ending = exit?.isOptional && status === 0 ? undefined : exit;
    expect(status, `${label}: ${stderr}`).toBe(ending?.status ?? 0);
    // The case's own path must not supply a word.
    for (const word of ending?.words ?? []) expect(stderr.replaceAll(path, ""), label).toContain(word);
    if (status !== 0) continue;

    // Nor may a line of the model that a message shows.
    const said = stderr.replaceAll(path, "").replace(/^ *\d* \|.*$/gm, "");
    const hasWarned = said.includes("warning") && warning?.words.every((word) => said.includes(word));
    if (warning?.isOptional && hasWarned) continue;
    if (warning && !warning.isOptional) expect(hasWarned, `${label} should warn: ${said}`).toBe(true);
    if (isQuiet) expect(said, label).not.toContain("warning");

    const result = JSON.parse(stdout);
    const expectWithin = (what: string, actual: number | null, wanted: number, within: number) =>
      expect(Math.abs((actual ?? NaN) - wanted), `${label}: ${what} is ${actual}`).toBeLessThanOrEqual(within);
    for (const { t, expression, value, within } of values)
      expectWithin(`${expression} at ${t}`, result.values[expression][result.t.indexOf(t)], value, within);
    if (events) {
      expect(result.events, label).toHaveLength(events.times.length);
      for (const [k, t] of events.times.entries()) expectWithin(`event ${k}`, result.events[k].t, t, events.within);
    }
    for (const { name, isBound, value } of stats) {
      if (isBound) expect(result.stats[name], `${label}: ${name}`).toBeLessThanOrEqual(Number(value));
      else expect(String(result.stats[name]), `${label}: ${name}`).toBe(value);
    }
  }
});
