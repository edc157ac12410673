import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { compile, CompileError, load, OptionError, solve } from "../../../tools/library/index.js";
import { expectNear } from "../../support.js";
import { DECAY, folderWith } from "../folder.js";

test("load takes a path or a file URL", async () => {
  const path = folderWith({ "a b.mol": DECAY })("a b.mol");
  for (const location of [path, pathToFileURL(path), pathToFileURL(path).href])
    expectNear(solve(await load(location)).final.y, Math.exp(-1), 1e-6);
});

test("source stands in for the file, and imports are found from its path", async () => {
  const path = folderWith({ "lib.mol": "const N = 1\nparam rate[1..N] = 1" });
  const source = `import "lib.mol"\nvar y[1..N] = 0\nfor i in 1..N: y[i]' = rate[i]\ntime 0 .. 1`;
  const model = await load(path("unsaved.mol"), { source, set: { N: 2, rate: [-3, 1e-7] } });
  expect(solve(model).final.y).toEqual([expect.closeTo(-3, 9), expect.closeTo(1e-7, 12)]);
});

test("compile returns files and writes none", async () => {
  const path = folderWith({ "m.mol": DECAY });
  const { files, diagnostics, dependencies } = await compile(path("m.mol"), { js: true });
  expect(dependencies).toEqual([path("m.mol")]);
  expect(diagnostics).toEqual([]);
  expect(files.map(({ name }) => name)).toEqual(expect.arrayContaining(["index.js", "index.d.ts"]));
  expect(readdirSync(path())).toEqual(["m.mol"]);
});

test("a fault in the model is data from compile and an error from load", async () => {
  const source = DECAY.replace("-k", "-kk");
  const diagnostics = [{ code: "unknown-name", file: "m.mol", line: 3 }];
  expect(await compile("m.mol", { source })).toMatchObject({ files: [], diagnostics });
  const error = await load("m.mol", { source }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CompileError);
  expect(error).toMatchObject({ diagnostics, message: expect.stringContaining("m.mol:3:7") });
});

test.each([
  [DECAY, {}, "source"],
  [undefined, {}, "path"],
  ["m.mol", null, "must be an object"],
  ["m.mol", { sorce: DECAY }, "Did you mean `source`?"],
  ["m.mol", { source: Buffer.from(DECAY) }, "string"],
  ["m.mol", { source: DECAY, set: new Map() }, "plain object"],
  ["m.mol", { source: DECAY, set: { k: NaN } }, "`k` has NaN"],
])("wrong call %# is an OptionError", async (file, options, words) => {
  for (const attempt of [load, compile]) {
    const error = await attempt(file as never, options as never).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(OptionError);
    expect(error.message).toContain(words);
  }
});
