import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { check } from "prettier";
import ts from "typescript";
import { expect, test } from "vitest";
import { solve } from "../../../runtime/index.js";
import { build, print } from "../../../tools/library/build.js";
import { expectNear, ROOT, scratchFolder, solved, TIGHT } from "../../support.js";
import { BALLAST, randomModel } from "../random-models.js";
import { REST } from "../support.js";

const NAMES =
  `class constructor __proto__ Math Number NaN undefined state data out row next _t _data mod erf held v1 is1
  sum1 rhs residual model aTable rhsWork readTable erfSeries arguments await let type of ϕ φ Tₘ Tm _ 温度 entry scale`.split(
    /\s+/,
  );
const lines = (count: number, line: (k: number) => string) =>
  Array.from({ length: count }, (_, k) => line(k)).join("\n");

const AWKWARD = {
  names: `const a[1..2] = [2, 1]
    ${NAMES.map((name, k) => `var ${name} = ${k}\n    ${name}' = -${name} * erf(mod(t, 2))`).join("\n")}
    output o[i in 1..2] = a[i]${REST}`,
  descriptions: `# ends */ early, \`quoted\` \${x} \\ "open @ts-expect-error *\u200b/ *\u00ad/ ${"long ".repeat(60)}
    model Odd
    param k = 1 # */ @deprecated\u2028const a[1..2] = [1, 2] # /* */ **//
    output o[i in 1..2] = a[i] * k # "${REST}`,
  bare: `let unused = 3\nfn idle(x) = x${REST}`,
  narrowed: `param m = 1
    var y[1..70] = 1
    let pick = if m == 1 then 1 else 2
    for i in 1..70 if i == 1 or i != 1: y[i]' = if i == 1 then (if i == 2 then 1 else 2) else if pick == 3 then 0
      else if m == 1 and m == 2 then 1 else if t == 1 then (if t != 2 then y[i] else 0) else -y[i]
    output o = if (if m > 0 then m < 1 else 1 < 2) then 1 else if m == 0 / 0 then 2 else 3
    time 0 .. 1`,
  initial: `var y[1..70] = 1\nfor i in 1..70: y[i]' = -y[i]\ninitial: for i in 1..70: y[i] = 2\ntime 0 .. 1`,
  split: `let c = clock > 0.5
    ${lines(200, (k) => `output o${k} = if c then sin(clock + ${k})^2 / (1 + clock^${k + 17}) else cos(clock * ${k} + 1) - t`)}${REST}`,
  events: `param g = 9.8
    var h = 1, z
    discrete count = 0
    h'' = -g + abs(h) * floor(t); z^3 = h
    initial: h' = 0
    when h < 0 { h' := -h'; count := count + 1 }
    when count > 2 or sin(t) > 0.9: stop
    require h > -1 and not z > 2
    time 0 .. 1`,
  rerolled: `${lines(600, (k) => `param k${k} = ${1 + k / 100}\nvar c${k} ${k % 7 ? "=" : "~"} ${k % 5}`)}
    ${lines(600, (k) => `${k % 7 ? `c${k}'` : `c${k}`} = k${k} * c${(k * 13) % 600} / (2 + c${(k + 1) % 600}^2) - sin(t * c${(k + 2) % 600})`)}
    time 0 .. 1`,
  tables: `table f from "models/examples/inflow.csv" { interpolation = cubic }\nvar y = 0\ny' = f(t) - f(y) + erfc(y)\ntime 0 .. 1`,
  pendulum: `var x = 1, y = 0, f\nx'' = -f * x\ny'' = -f * y - 1\nx^2 + y^2 = 1\ninitial { x' = 0; y' = 0 }\ntime 0 .. 1`,
  ...Object.fromEntries(
    [1, 2, 3, 4].map((seed) => [`random${seed}`, randomModel(seed).text + (seed % 4 ? BALLAST : "")]),
  ),
};

async function filesOf(path: string, text: string | undefined, js = false) {
  const { modules, diagnostics } = build(path, { set: [], print: [] }, text);
  if (!modules) throw new Error(JSON.stringify(diagnostics));
  return print(modules, path, { js });
}

function write(folder: string, files: { name: string; text: string }[]) {
  mkdirSync(folder);
  for (const { name, text } of files) writeFileSync(join(folder, name), text);
  return files.map(({ name }) => join(folder, name));
}

test("generated TypeScript and declarations pass the strictest checks, and type their names", async () => {
  const folder = scratchFolder();
  // The larger models of the test set add no new kind of code, and take long to format.
  const shipped = [
    ...readdirSync(join(ROOT, "models/examples")).map((name) => `examples/${name}`),
    ...["rober", "chemakzo", "caraxis", "medakzo", "pump"].map((name) => `testset/${name}.mol`),
  ].filter((name) => name.endsWith(".mol"));
  const paths = [];
  for (const [k, name] of shipped.entries())
    paths.push(...write(join(folder, `shipped${k}`), await filesOf(join(ROOT, "models", name), undefined)));
  for (const [name, text] of Object.entries(AWKWARD))
    paths.push(...write(join(folder, name), await filesOf("m.mol", text)));
  write(join(folder, "js"), await filesOf("m.mol", AWKWARD.events, true));
  const use = `import { solve } from "modelc/runtime";
    import typed from "../events/index.js";
    import declared from "../js/index.js";
    import bare from "../bare/index.js";
    export const h: number = solve(typed, { params: { g: 1 } }).final.h + solve(declared).final.count;
    // @ts-expect-error
    solve(declared, { params: { k: 1 } });
    // @ts-expect-error
    solve(bare, { params: { k: 1 } });
    // @ts-expect-error
    solve(typed).final.q;`;
  paths.push(...write(join(folder, "use"), [{ name: "use.ts", text: use }]));

  const program = ts.createProgram(paths, {
    ...{ strict: true, noUnusedLocals: true, noUnusedParameters: true, noEmit: true, types: [] },
    // The further checks that `tsc --init` turns on.
    ...{
      noUncheckedIndexedAccess: true,
      exactOptionalPropertyTypes: true,
      verbatimModuleSyntax: true,
      isolatedModules: true,
    },
    ...{ target: ts.ScriptTarget.ES2022, lib: ["lib.es2023.d.ts"], module: ts.ModuleKind.Preserve },
    paths: { "modelc/runtime": [join(ROOT, "runtime/index.ts")] },
  });
  const faults = program
    .getSourceFiles()
    .filter(({ fileName }) => fileName.startsWith(folder))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, start = 0, messageText }) => [file?.fileName, file?.text.slice(start, start + 60), messageText]);
  expect(faults).toEqual([]);
  expect(readFileSync(join(folder, "split/index.ts"), "utf8")).toContain("reportPart2");
});

test("JavaScript output runs, whatever the names", async () => {
  const folder = join(scratchFolder(), "model");
  write(folder, await filesOf("m.mol", AWKWARD.names, true));
  const { final } = solve((await import(pathToFileURL(join(folder, "index.js")).href)).default, TIGHT);
  const integralOfErf = 0.8427007929497149 + (Math.exp(-1) - 1) / Math.sqrt(Math.PI);
  for (const [k, name] of NAMES.entries()) expectNear(final[name], k * Math.exp(-integralOfErf), 1e-7);
});

test.each([false, true])("descriptions are kept and wrapped (js: %s)", async (js) => {
  const text = (await filesOf("m.mol", AWKWARD.descriptions, js)).map((file) => file.text).join("");
  expect(text).toMatch(/\/\*\*\n \* ends \* \/ early/);
  expect(text.split("\n").filter((line) => line.length > 120 && !line.includes("AGFzbQ"))).toEqual([]);
});

test("the same model gives the same bytes, wherever it lies and whatever came before", async () => {
  const first = await filesOf("a/m.mol", AWKWARD.events);
  await filesOf("m.mol", AWKWARD.pendulum);
  expect(await filesOf("b/c/m.mol", AWKWARD.events)).toEqual(first);
});

test.each([
  (n: number) =>
    `domain x in 0 .. 1 { points = ${n} }\nvar u(x) = 1\nu' = diff(u, x, 2)\nat x = 0: u = 0\nat x = 1: u = 0`,
  (n: number) => `var y[1..${n}] = 1\nfor i in 1..${n}: y[i]' = (if i > 1 then y[i-1] else 0) - y[i]^2`,
])("code differs only in its numbers between a thousand and a million unknowns (%#)", async (model) => {
  const textOf = async (n: number) =>
    (await filesOf("m.mol", `${model(n)}\ntime 0 .. 1`)).map(({ text }) => text).join("");
  const [small, large] = [await textOf(1e3), await textOf(1e6)];
  // The kernel's binary holds the same numbers, in as few bytes as each needs.
  const shapeOf = (text: string) => text.replace(/"AGFzbQ.*"/g, "kernel").replace(/\d+(e\d+)?/g, "N");
  expect(shapeOf(large)).toEqual(shapeOf(small));
  expect(large.length / small.length).toBeLessThan(1.02);
});

const modulesOf = (path: string, text?: string) => build(path, { set: [], print: [] }, text).modules;

test.each([false, true])("every file is as prettier would have it (js: %s)", async (js) => {
  for (const { name, text } of await filesOf(join(ROOT, "models/testset/pollu.mol"), undefined, js)) {
    expect(await check(text, { filepath: name, printWidth: 120 }), name).toBe(true);
    expect(text).not.toContain("prettier-ignore");
  }
});

test("with imports that end in .ts, the files run once their types are stripped, and nothing else is done", async () => {
  const folder = join(scratchFolder(), "model");
  const files = await print(modulesOf("m.mol", AWKWARD.tables), "m.mol", { importExtension: "ts" });
  const compilerOptions = { target: ts.ScriptTarget.ESNext, erasableSyntaxOnly: true, verbatimModuleSyntax: true };
  const stripped = files.map(({ name, text }) => {
    for (const [, path] of text.matchAll(/ from "\.\/(.*)";/g)) expect(files.map((file) => file.name)).toContain(path);
    return { name, text: ts.transpileModule(text, { compilerOptions }).outputText };
  });
  write(folder, stripped);
  const { default: model } = await import(pathToFileURL(join(folder, "index.ts")).href);
  expect(solve(model).final).toEqual(solved(AWKWARD.tables).final);
});

test("printing after earlier versions of a model gives the same bytes as printing afresh", async () => {
  const earlier = new Map();
  for (const rates of ["-a * b\nb' = -b", "-2 * a * b\nb' = -b", "-a\nb' = -a * b"]) {
    const modules = modulesOf("m.mol", `var a = 1, b = 1\na' = ${rates}\ntime 0 .. 1`);
    expect(await print(modules, "m.mol", {}, earlier)).toEqual(await print(modules, "m.mol", {}));
  }
});
