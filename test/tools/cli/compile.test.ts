import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { writeAtomically, WriteError } from "../../../tools/files/atomic.js";
import { DECAY, folderWith } from "../folder.js";
import { call } from "../in-process.js";

const contents = (folder: string) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`, "utf8")]));

describe("compile", () => {
  test("writes the same bytes wherever the model lies, and does not touch them again", async () => {
    const [one, two] = [folderWith({ "m.mol": DECAY }), folderWith({ "m.mol": DECAY })];
    for (const path of [one, two]) expect((await call("compile", path("m.mol"), "-o", path("out"))).status).toBe(0);
    expect(readdirSync(one("out/m"))).toEqual(expect.arrayContaining(["index.ts", "residual.ts", "jacobian.ts"]));
    expect(contents(two("out/m"))).toEqual(contents(one("out/m")));
    const { ino } = statSync(one("out/m/index.ts"));
    await call("compile", one("m.mol"), "-o", one("out"));
    expect(statSync(one("out/m/index.ts")).ino).toBe(ino);
  });

  test("--js replaces the TypeScript, and spares the user's files", async () => {
    const path = folderWith({ "m.mol": DECAY, "out/m/notes.txt": "mine" });
    await call("compile", path("m.mol"), "-o", path("out"));
    await call("compile", path("m.mol"), "-o", path("out"), "--js");
    const names = readdirSync(path("out/m"));
    expect(names).toEqual(expect.arrayContaining(["index.js", "index.d.ts", "notes.txt"]));
    expect(names.filter((name) => /(?<!\.d)\.ts$/.test(name))).toEqual([]);
  });

  test("leaves the last good output after a fault, and goes on to the next model", async () => {
    const path = folderWith({ "m.mol": DECAY, "n.mol": DECAY });
    await call("compile", path("m.mol"), "-o", path("out"));
    const before = contents(path("out/m"));
    writeFileSync(path("m.mol"), DECAY.replace("-k", "-q"));
    expect((await call("compile", path("m.mol"), path("n.mol"), "-o", path("out"))).status).toBe(1);
    expect(contents(path("out/m"))).toEqual(before);
    expect(readdirSync(path("out"))).toEqual(["m", "n"]);
  });

  test("will not replace a file that it did not write", async () => {
    const path = folderWith({ "m.mol": DECAY, "out/m/index.ts": "mine" });
    expect((await call("compile", path("m.mol"), "-o", path("out"))).status).toBe(2);
    expect(contents(path("out/m"))).toEqual({ "index.ts": "mine" });
  });

  test("refuses two models that would share a folder, and a folder that is a file", async () => {
    const path = folderWith({ "a/m.mol": DECAY, "b/M.mol": DECAY, file: "" });
    expect((await call("compile", path("a/m.mol"), path("b/M.mol"), "-o", path("out"))).status).toBe(2);
    expect(await call("compile", path("a/m.mol"), "-o", path("file"))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("not a folder"),
    });
  });
});

test("a write that fails part way changes nothing", () => {
  const path = folderWith({ a: "old a", b: "old b" });
  function* failing() {
    yield "half";
    throw Object.assign(new Error(), { code: "ENOSPC" });
  }
  const files = [
    { path: path("a"), chunks: ["new a"] },
    { path: path("b"), chunks: failing() },
  ];
  expect(() => writeAtomically(files)).toThrow(WriteError);
  expect(contents(path())).toEqual({ a: "old a", b: "old b" });
});

describe("check", () => {
  test("is silent on a good model", async () => {
    const model = folderWith({ "m.mol": DECAY })("m.mol");
    expect(await call("check", model)).toEqual({ status: 0, stdout: "", stderr: "" });
    expect((await call("check", model, "--format=json")).stdout).toBe("[]\n");
  });

  test("gives a fault in a shared import once, as data", async () => {
    const text = `import "lib.mol"\n${DECAY}`;
    const path = folderWith({ "a.mol": text, "b.mol": text, "lib.mol": "\nparam p = qq" });
    const { status, stdout } = await call("check", path("a.mol"), path("b.mol"), "--format=json");
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject([
      { severity: "error", code: "unknown-name", file: path("lib.mol"), line: 2, column: 11, length: 2 },
    ]);
  });

  test.each([
    ["UTF-8 with a mark", Buffer.from("\ufeffvar é = 1\r\né' = 0\r\ntime 0 .. 1")],
    ["UTF-16", Buffer.from("\ufeffvar é = 1\né' = 0\ntime 0 .. 1", "utf16le")],
    ["UTF-16, high byte first", Buffer.from("var é = 1\né' = 0\ntime 0 .. 1", "utf16le").swap16()],
    ["Windows-1252", Buffer.from("var é = 1\né\x92 = 0\ntime 0 .. 1", "latin1")],
  ])("reads %s", async (_, bytes) => {
    expect(await call("check", folderWith({ "m.mol": bytes })("m.mol"))).toMatchObject({ status: 0, stderr: "" });
  });
});
