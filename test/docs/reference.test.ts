import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { LIMITS } from "../../common/limits.js";
import { generatedFiles } from "../../scripts/generated-files.js";
import { VERSIONS } from "../../tools/library/versions.js";
import { compiled, ROOT } from "../support.js";
import { call } from "../tools/in-process.js";
import { blocksOf, PAGES, textOf } from "./pages.js";

const proseOf = (page: string) => textOf(page).replace(/^```[^]*?^```$/gm, "");
const anchorsOf = (page: string) =>
  [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

test("every link within the project leads somewhere", () => {
  for (const page of PAGES) {
    for (const [link, path, anchor] of proseOf(page)
      .replace(/`.*?`/g, "")
      .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect(existsSync(join(ROOT, target)), `${page}: ${link}`).toBe(true);
      if (anchor) expect(anchorsOf(target), `${page}: ${link}`).toContain(anchor);
    }
  }
});

test("every source file or folder that a page names exists", () => {
  for (const page of PAGES) {
    for (const [, path] of proseOf(page).matchAll(
      /`((?:common|grammar|compiler|runtime|tools|models|test)\/[\w./-]*)`/g,
    ))
      expect(existsSync(join(ROOT, path)), `${page}: ${path}`).toBe(true);
  }
});

test("the README links to every page", () => {
  for (const page of PAGES.slice(1)) expect(textOf("README.md")).toContain(`](${page})`);
});

test("the generated files are up to date; if not, run npm run generate", async () => {
  for (const [path, text] of await generatedFiles()) expect(textOf(path), path).toBe(text);
});

test("the language page states every limit", () => {
  for (const limit of Object.values(LIMITS))
    expect(textOf("docs/language.md")).toContain(`| ${limit.toLocaleString("en-US")} `);
});

test.each([
  ["run", "command-line", "modelc run"],
  ["bench", "command-line", "modelc bench"],
  ["compile", "command-line", "modelc compile"],
  ["check", "command-line", "modelc check"],
  ["explain", "explain", "Explain"],
  ["fit", "fitting", "Options"],
  ["sweep", "sweeps", "modelc sweep"],
  ["worker", "sweeps", "modelc worker"],
])("every option of %s is documented", async (command, page, title) => {
  const section = textOf(`docs/${page}.md`)
    .split(/^##? /m)
    .find((text) => text.startsWith(`${title}\n`));
  const options = (await call(command, "--help")).stdout.match(/--(?!help)[a-z-]+/g) ?? [];
  expect(options).toContain(command === "worker" ? "--queue" : "--set");
  for (const option of options) expect(section).toContain(`\`${option}`);
});

test("the page on compatibility states the version of the contract and of every format", () => {
  const rows = [...textOf("docs/compatibility.md").matchAll(/^\| `(\w+)` +\| (\d+) /gm)];
  const { contract } = compiled("var y = 1; y' = -y; time 0 .. 1");
  expect(Object.fromEntries(rows.map(([, name, version]) => [name, Number(version)]))).toEqual({
    contract,
    ...VERSIONS,
  });
});

test("the JSON example has the keys that run prints", async () => {
  const [{ code }] = blocksOf("json").filter(({ place }) => place.startsWith("docs/results.md"));
  const shown = JSON.parse(code);
  const actual = JSON.parse((await call("run", join(ROOT, "models/examples/decay.mol"), "--format=json")).stdout);
  const keys = (result: typeof shown) => [result, result.values, result.stats].map(Object.keys);
  expect(keys(shown)).toEqual(keys(actual));
  expect(shown.format).toBe(actual.format);
});
