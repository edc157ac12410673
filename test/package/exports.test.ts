import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import ts from "typescript";
import { expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { expectNear, modelc, ROOT, scratchFolder } from "../support.js";

const RUNTIME = {
  values: ["OptionError", "SolveError", "begin", "equationsOf", "estimateError", "handWritten", "solve"],
  types: [
    "ComplexFactors",
    "CustomIntegrator",
    "CustomLinear",
    "CustomMethod",
    "MatrixShape",
    "MethodTools",
    "RealFactors",
    "StepEnd",
    "ErrorEstimate",
    "FailureReason",
    "HandWritten",
    "ImplicitEquations",
    "Model",
    "Monitor",
    "Solution",
    "SolveOptions",
    "Stats",
    "Step",
    "Stepper",
    "Value",
  ],
};
const LIBRARY = {
  values: [...RUNTIME.values, "CompileError", "FitError", "compile", "fit", "formatDiagnostic", "load", "sweep"],
  types: [
    ...RUNTIME.types,
    "CompileOptions",
    "CompileResult",
    "Diagnostic",
    "FitData",
    "FitOptions",
    "FitResult",
    "LoadOptions",
    "SweepMember",
    "SweepOptions",
    "SweepRange",
  ],
};

const typesOf = (entry: "." | "./runtime" | "./vite") => join(ROOT, manifest.exports[entry].types);
const program = ts.createProgram([typesOf("."), typesOf("./runtime"), typesOf("./vite")], {
  module: ts.ModuleKind.NodeNext,
  noLib: true,
  types: [],
});

test.each([
  [".", LIBRARY],
  ["./runtime", RUNTIME],
  ["./vite", { values: ["default"], types: ["PluginOptions"] }],
] as const)("%s exports just these names", async (entry, { values, types }) => {
  const module = await import(pathToFileURL(join(ROOT, manifest.exports[entry].default)).href);
  expect(Object.keys(module).sort()).toEqual(values.toSorted());
  const checker = program.getTypeChecker();
  const symbol = checker.getSymbolAtLocation(program.getSourceFile(typesOf(entry)) as ts.SourceFile) as ts.Symbol;
  expect(
    checker
      .getExportsOfModule(symbol)
      .map(({ name }) => name)
      .sort(),
  ).toEqual([...values, ...types].sort());
});

test("every declaration file that ships is needed, and none declares an internal class", () => {
  const shipped = readdirSync(join(ROOT, "dist"), { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".d.ts"),
  );
  expect(shipped).toHaveLength(program.getSourceFiles().length);
  const classes = program.getSourceFiles().flatMap(({ statements }) => statements.filter(ts.isClassDeclaration));
  expect(classes.map(({ name }) => name?.text).sort()).toEqual([
    "CompileError",
    "FitError",
    "OptionError",
    "SolveError",
  ]);
});

test("modelc/runtime holds the runtime's code alone, and imports nothing", async () => {
  const { metafile, outputFiles } = await build({
    entryPoints: [join(ROOT, manifest.exports["./runtime"].default)],
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    write: false,
    metafile: true,
  });
  expect(Object.values(metafile.outputs).flatMap(({ imports }) => imports)).toEqual([]);
  expect(outputFiles[0].text).toContain("Radau");
  // The bundler heads each source file's code with its path.
  const chunks = Object.keys(metafile.inputs).map((path) => ts.sys.readFile(path) ?? "");
  const layers = chunks.flatMap((text) =>
    [...text.matchAll(/^\/\/ ([^/\s]+)\/\S+\.[cm]?[jt]s$/gm)].map(([, layer]) => layer),
  );
  expect([...new Set(layers)].sort()).toEqual(["common", "runtime"]);
});

test("a generated module solves with none of Node's globals, as in a browser", async () => {
  const folder = scratchFolder();
  modelc(["compile", "models/examples/decay.mol", "-o", folder]);
  const contents = `import { solve } from "modelc/runtime"; import decay from "./decay/index.js"; report(solve(decay).final.amount);`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: folder },
    alias: { "modelc/runtime": join(ROOT, manifest.exports["./runtime"].default) },
    bundle: true,
    platform: "browser",
    write: false,
  });
  let amount;
  runInNewContext(outputFiles[0].text, { performance, report: (value: number) => (amount = value) });
  expectNear(amount, 6.25, 1e-5);
});
