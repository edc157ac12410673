import { join } from "node:path";
import { check } from "prettier";
import { expect, test } from "vitest";
import { build, print } from "../../../tools/build.js";
import { ROOT } from "../../support.js";

const modulesOf = (path: string, text?: string) => build(path, { set: [], print: [] }, text).modules;
const squeezed = (code: string) => code.replace(/\s+/g, " ").trim();

test.each([false, true])("a straight-line LU is printed whole, in lines that fit (js: %s)", async (js) => {
  const modules = modulesOf(join(ROOT, "models/testset/pollu.mol")).filter(({ stem }) => stem === "lu");
  const [{ name, text }] = await print(modules, "m.mol", js);
  for (const { body } of modules[0].functions) expect(squeezed(text)).toContain(`{ ${squeezed(body)} }`);
  expect(text.split("\n").filter((line) => line.length > 120)).toEqual([]);
  expect(await check(text, { filepath: name, printWidth: 120 })).toBe(true);
});

test("printing after earlier versions of a model gives the same bytes as printing afresh", async () => {
  const earlier = new Map();
  for (const rates of ["-a * b\nb' = -b", "-2 * a * b\nb' = -b", "-a\nb' = -a * b"]) {
    const modules = modulesOf("m.mol", `var a = 1, b = 1\na' = ${rates}\ntime 0 .. 1`);
    expect(await print(modules, "m.mol", false, earlier)).toEqual(await print(modules, "m.mol", false));
  }
});
