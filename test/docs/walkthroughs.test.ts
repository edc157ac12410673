import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { shell, STRICT, TSC } from "../package/consumer.js";
import { ROOT } from "../support.js";
import { call } from "../tools/in-process.js";
import { projectWith } from "../tools/vite/project.js";
import { blocksOf, textOf } from "./pages.js";

/** The line after a table, which holds a time. */
const SUMMARY = /^\S+ (solved:|stopped at) .*$/gm;

const codeIn = (page: string, language: string) =>
  blocksOf(language).flatMap(({ place, code }) => (place.startsWith(`${page}:`) ? code : []));

/** The blocks whose first line is a comment that names a file. */
function filesIn(page: string) {
  const blocks = textOf(page).matchAll(/^```\w.*\n((?:#|\/\/) ([\w.]+\.\w+)\n[^]*?)^```$/gm);
  return Object.fromEntries([...blocks].map(([, code, name]) => [name, code]));
}

/** Words, and numbers to the digits that another choice of steps would keep. */
function expectSameText(actual: string, shown: string, command: string) {
  const [found, wanted] = [actual, shown].map((text) => text.trim().split(/\s+/));
  const isClose = (word: string, k: number) => Math.abs(Number(word) / Number(wanted[k]) - 1) < 1e-4;
  expect(
    found.map((word, k) => (isClose(word, k) ? wanted[k] : word)),
    command,
  ).toEqual(wanted);
}

test.each(["docs/tutorial.md", "docs/migrating.md"])("the commands in %s print what it shows", async (page) => {
  const { path } = projectWith(filesIn(page));
  process.chdir(path());
  onTestFinished(() => process.chdir(ROOT));
  const sessions = codeIn(page, "console").flatMap((code) => code.split(/^\$ /m).slice(1));
  expect(sessions).not.toEqual([]);
  for (const session of sessions) {
    const [command, ...shown] = session.split("\n");
    const [program, ...args] = [...command.matchAll(/"(.*?)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
    const { stdout, stderr } =
      program === "modelc" ? await call(...args) : { stdout: await shell(command, path()), stderr: "" };
    expectSameText(stdout + stderr.replace(SUMMARY, "").replaceAll("\\", "/"), shown.join("\n"), command);
  }
});

test("the project in docs/vite.md passes its test, and then a strict type check", { timeout: 180_000 }, async () => {
  const { compilerOptions } = JSON.parse(codeIn("docs/vite.md", "json")[0]);
  const { path } = projectWith({
    ...filesIn("docs/vite.md"),
    "tsconfig.json": JSON.stringify({
      compilerOptions: { ...STRICT, ...compilerOptions, module: "NodeNext", skipLibCheck: true, noEmit: true },
    }),
  });
  expect(await shell(`node "${join(ROOT, "node_modules/vitest/vitest.mjs")}" run`, path())).toContain("1 passed");
  expect(readFileSync(path("decay.d.mol.ts"), "utf8")).toMatch(/interface Params {\s+\/\*\* per hour/);
  await shell(`node "${TSC}"`, path());
});
