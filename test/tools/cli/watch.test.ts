import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { folderWith } from "../folder.js";
import { POLLING, watching } from "../live/watching.js";

const MODEL = `import "lib/k.mol"\nvar y = 1\ny' = -k * y\ntime 0 .. 1\n`;

test("compile --watch follows a model and its imports through all that editors do", async () => {
  const path = folderWith({ "m.mol": MODEL });
  const { says } = watching(path(), "compile", "m.mol", "--watch");
  const output = () => readFileSync(path("generated/m/index.ts"), "utf8");
  const save = (k: number, name = "lib/k.mol") => writeFileSync(path(name), `param k = ${k}`);
  const compiles = (k: number) => expect.poll(output, POLLING).toContain(`= ${k};`);

  await says("Watching");
  // The import and its folder come into being.
  mkdirSync(path("lib"));
  save(101);
  await compiles(101);

  save(102, "lib/k.mol~");
  renameSync(path("lib/k.mol~"), path("lib/k.mol"));
  await compiles(102);

  writeFileSync(path("lib/k.mol"), "param k = (");
  await says("error[syntax]");
  expect(output()).toContain("= 102;");
  for (const k of [103, 104, 105]) save(k);
  await compiles(105);

  // The folder is replaced at once, as by a checkout, and later saves still count.
  rmSync(path("lib"), { recursive: true });
  mkdirSync(path("lib"));
  save(106);
  await compiles(106);
  await new Promise((settled) => setTimeout(settled, 300));
  save(107);
  await compiles(107);

  rmSync(path("m.mol"));
  await says("Cannot read the model");
  save(108, "other.mol");
  writeFileSync(path("m.mol"), MODEL.replace("lib/k", "other"));
  await compiles(108);
  save(109, "other.mol");
  await compiles(109);
}, 120_000);
