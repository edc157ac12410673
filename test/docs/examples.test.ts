import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shell, STRICT, TSC } from "../package/consumer.js";
import { diagnosticsOf, modelc, ROOT, solved } from "../support.js";
import { folderWith } from "../tools/folder.js";
import { blocksOf } from "./pages.js";

test.each(blocksOf("mol"))("the model at $place compiles and solves with no warning", ({ code }) => {
  expect(diagnosticsOf(code)).toEqual([]);
  const { final, warnings } = solved(code);
  expect(warnings).toEqual([]);
  expect(Object.values(final).flat(9).every(Number.isFinite)).toBe(true);
});

const commands = blocksOf("sh").flatMap(({ code }) => code.split("\n").filter((line) => line.startsWith("modelc ")));

test.each([...new Set(commands)])("%s", async (line) => {
  const path = folderWith({});
  cpSync(join(ROOT, "models"), path("models"), { recursive: true });
  expect(await shell(`node "${join(ROOT, "dist/cli.js")}" ${line.slice("modelc ".length)} 2>&1`, path())).not.toBe("");
});

test("the TypeScript examples pass a strict check, and run", { timeout: 180_000 }, async () => {
  const examples = blocksOf("ts").map(({ place, code }) => [place.replace(/\W/g, "-"), code]);
  expect(examples.length).toBeGreaterThan(0);
  const compilerOptions = { ...STRICT, module: "NodeNext", noUnusedLocals: false };
  const path = folderWith({
    ...Object.fromEntries(examples.map(([name, code]) => [`${name}.ts`, code])),
    "package.json": JSON.stringify({ type: "module" }),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  mkdirSync(path("node_modules"));
  symlinkSync(ROOT, path("node_modules/modelc"), "junction");
  cpSync(join(ROOT, "models/testset/rober.mol"), path("rober.mol"));
  expect(modelc(["compile", "rober.mol"], path()).status).toBe(0);
  await shell(`node "${TSC}"`, path());
  for (const [name] of examples)
    expect(await shell(`node ${name}.js`, path()), name).toMatch(/^(?![^]*(NaN|undefined))./);
});
