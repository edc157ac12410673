import { rmSync, symlinkSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { DECAY, folderWith } from "../folder.js";
import { startEditor, uriOf } from "./client.js";

const USES_RATE = 'import "parts/all.mol"\nvar y = 1\ny\' = -rate * y\ntime 0 .. 1\n';
const PARTS = { "parts/all.mol": 'import "rate.mol"\n', "parts/rate.mol": "# Per second.\nparam rate = 2\n" };
const range = (line: number, from: number, to: number) => ({
  start: { line, character: from },
  end: { line, character: to },
});

let editor: Awaited<ReturnType<typeof startEditor>>;
beforeAll(async () => void (editor = await startEditor()));
afterAll(async () => expect(await editor.quit()).toBe(0));

test("diagnostics follow the buffer, not the disk, and go when it closes", async () => {
  const model = folderWith({ "a b#é.mol": DECAY })("a b#é.mol");
  await editor.open(model, DECAY.replace("-k", "-kk"));
  await editor.shows(model, ["2:6-8 unknown-name"]);
  expect(editor.published(model)).toMatchObject([{ severity: 1, message: "`kk` is not declared.\nDid you mean `k`?" }]);
  await editor.change(model, { range: range(2, 6, 7), text: "" });
  await editor.shows(model, []);
  await editor.change(model, { text: DECAY.replace("var y = 1", "var y = 1, z") });
  await editor.shows(model, ["1:11-12 unbalanced"]);
  await editor.close(model);
  await editor.shows(model, []);
});

test("positions are the editor's, whatever the line ends and characters", async () => {
  const text = "\ufeffvar 𝑦 = oops # a\u2028# b\r\n𝑦' = -𝑦 * k\rtime 0 .. 1";
  await editor.open("untitled:Untitled-1", text);
  await editor.shows("untitled:Untitled-1", ["0:10-14 unknown-name", "1:12-13 unknown-name"]);
  expect(await editor.ask("definition", "untitled:Untitled-1", 1, 7)).toMatchObject({ range: range(0, 5, 7) });
});

test("a fault in an imported buffer shows there once, and at the import that leads to it", async () => {
  const path = folderWith(PARTS);
  const [model, rate] = [path("model.mol"), path("parts/rate.mol")];
  await editor.open(model, USES_RATE);
  await editor.shows(model, []);
  await editor.open(rate, "param rate = 2 * nothing\n");
  await editor.shows(model, ["0:7-22 unknown-name"]);
  await editor.shows(rate, ["0:17-24 unknown-name"]);
  expect(editor.published(model)).toMatchObject([
    {
      message: "In rate.mol, line 1: `nothing` is not declared.",
      relatedInformation: [{ location: { uri: uriOf(rate) } }],
    },
  ]);
  await editor.close(rate);
  await editor.shows(model, []);
  await editor.shows(rate, []);
});

test("a buffer stands for its file by any link to it", async () => {
  const path = folderWith(PARTS);
  symlinkSync(path("parts"), path("link"), "junction");
  await editor.open(path("link/rate.mol"), "param speed = 2\n");
  await editor.open(path("model.mol"), USES_RATE);
  await editor.shows(path("model.mol"), ["2:6-10 unknown-name"]);
  await editor.shows(path("link/rate.mol"), []);
});

test("files that are not open are followed on the disk, tables too", async () => {
  const path = folderWith({});
  const [model, data] = [path("model.mol"), path("flow.csv")];
  await editor.open(model, 'table flow from "flow.csv"\nvar y = 0\ny\' = flow(t)\ntime 0 .. 1\n');
  await editor.shows(model, ["0:16-26 unreadable"]);
  writeFileSync(data, "t,q\n0,1\n1,oops\n2,3\n");
  await expect
    .poll(() => editor.published(data), { timeout: 50_000 })
    .toMatchObject([{ range: { start: { line: 2 } } }]);
  expect(editor.published(model)).toMatchObject([{ range: range(0, 16, 26) }]);
  writeFileSync(data, "t,q\n0,1\n1,2\n");
  await editor.shows(model, []);
  await editor.shows(data, []);
  rmSync(data);
  await editor.shows(model, ["0:16-26 unreadable"]);
});

test("hover, definition, completion and symbols are served", async () => {
  const path = folderWith(PARTS);
  const model = path("model.mol");
  await editor.open(model, USES_RATE);
  expect(await editor.ask("hover", model, 2, 8)).toEqual({
    contents: { kind: "markdown", value: "```mol\nparam rate = 2\n```\n\nPer second.\n\nFrom rate.mol, line 2." },
    range: range(2, 6, 10),
  });
  expect(await editor.ask("definition", model, 2, 8)).toEqual({
    uri: uriOf(path("parts/rate.mol")),
    range: range(1, 6, 10),
  });
  expect(await editor.ask("completion", model, 2, 8)).toContainEqual(expect.objectContaining({ label: "rate" }));
  expect(await editor.ask("documentSymbol", model)).toMatchObject([{ name: "y", detail: "var" }]);
  expect(await editor.ask("hover", model, 99, 99)).toBeNull();
  expect(await editor.ask("hover", path("never-opened.mol"))).toBeNull();
});

test("a long check holds up neither a request nor the check of a newer text", async () => {
  const model = folderWith({})("model.mol");
  const doubling = Array.from({ length: 40 }, (_, n) => `fn f${n + 1}(x) = f${n}(x + 1) + f${n}(2 * x)\n`).join("");
  await editor.open(model, `fn f0(x) = sin(x)\n${doubling}var y = 1\ny' = f40(y)\ntime 0 .. 1\n`);
  await new Promise((resolve) => setTimeout(resolve, 300));
  expect(await editor.ask("definition", model, 1, 12)).toMatchObject({ range: range(0, 3, 5) });
  await editor.change(model, { text: DECAY.replace("-k", "-kk") });
  await editor.shows(model, ["2:6-8 unknown-name"]);
});
