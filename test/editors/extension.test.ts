import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shell } from "../package/consumer.js";
import { ROOT, scratchFolder } from "../support.js";
import { startEditor } from "../tools/editor/client.js";
import { DECAY } from "../tools/folder.js";

test("the extension holds what its manifest names, and a server that needs nothing else", async () => {
  const folder = scratchFolder();
  await shell(`node --import tsx scripts/build-extension.ts "${folder}"`, ROOT);
  const { main, contributes } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const [[grammar], [language]] = [contributes.grammars, contributes.languages];
  for (const name of [main, language.configuration]) expect(existsSync(join(folder, name)), name).toBe(true);
  expect(JSON.parse(readFileSync(join(folder, grammar.path), "utf8")).scopeName).toBe(grammar.scopeName);
  expect(readFileSync(join(folder, "LICENCES.txt"), "utf8")).toMatch(/^vscode-languageclient$/m);

  const editor = await startEditor([join(folder, "server.cjs"), "--stdio"]);
  await editor.open("untitled:model", DECAY.replace("-k", "-kk"));
  await editor.shows("untitled:model", ["2:6-8 unknown-name"]);
  expect(await editor.quit()).toBe(0);
});
