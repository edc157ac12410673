import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import ts from "typescript";
import { expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { expectNear, modelc, ROOT, scratchFolder } from "../support.js";
import { call } from "../tools/in-process.js";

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

const SOLVING = "rtol atol method linear points maxStep";
const OPTIONS = {
  SolveOptions: `${SOLVING} params until times threads monitor`,
  LoadOptions: "source set sensitivity",
  CompileOptions: "source set sensitivity js importExtension",
  FitOptions: `${SOLVING} source set fit log bounds columns sigma weights maxIterations`,
  SweepOptions: `${SOLVING} source set sensitivity until times threads
    vary sets print samples estimateError timeLimit queue wait`,
  SweepRange: "from to count log",
  HandWritten: "name interval start residual rhs columnsOf scale",
  PluginOptions: "types",
};
const ERROR = "name message stack";
const MEMBERS = {
  CompileError: `${ERROR} diagnostics`,
  CompileResult: "files diagnostics dependencies",
  ComplexFactors: "factor solve",
  CustomIntegrator: "attempt accept restart",
  CustomLinear: "name real complex",
  CustomMethod: "name errorOrder explicit create",
  Diagnostic: "severity code file line column length source message mend",
  ErrorEstimate: "solution final at time space advice",
  FitData: "t",
  FitError: `${ERROR} result`,
  FitResult:
    "model status params correlations t measured fitted residuals sumOfSquares degreesOfFreedom warnings stats",
  ImplicitEquations: "size nameOf interval y0 yp0 pattern residual jacobians",
  MatrixShape: "size pattern",
  MethodTools: "size residual slope factor solve",
  OptionError: ERROR,
  RealFactors: "factor solve",
  Solution: "status t final at mesh events warnings stats",
  SolveError: `${ERROR} reason t unknowns place solution`,
  Stats: `unknowns method changes linear steps rejected residuals jacobians factorizations seconds
    backend preconditioner linearIterations linearFailures remeshings`,
  Step: "t y yp state indexOf",
  StepEnd: "t y yp",
  Stepper: "t y yp state indexOf step restart finish",
  SweepMember: "member params status t values fields events warnings stats errorEstimate error",
};

const typesOf = (entry: "." | "./runtime" | "./vite") => join(ROOT, manifest.exports[entry].types);
const program = ts.createProgram([typesOf("."), typesOf("./runtime"), typesOf("./vite")], {
  module: ts.ModuleKind.NodeNext,
  lib: ["lib.es5.d.ts"],
  types: [],
});

const declarations = program.getSourceFiles().filter((file) => !program.isSourceFileDefaultLibrary(file));
const checker = program.getTypeChecker();
const exportsOf = (entry: Parameters<typeof typesOf>[0]) =>
  checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(typesOf(entry)) as ts.SourceFile) as ts.Symbol,
  );
const wordsOf = (text = "") => text.match(/[\w-]+/g) ?? [];

test.each([
  [".", LIBRARY],
  ["./runtime", RUNTIME],
  ["./vite", { values: ["default"], types: ["PluginOptions"] }],
] as const)("%s exports just these names", async (entry, { values, types }) => {
  const module = await import(pathToFileURL(join(ROOT, manifest.exports[entry].default)).href);
  expect(Object.keys(module).sort()).toEqual(values.toSorted());
  expect(
    exportsOf(entry)
      .map(({ name }) => name)
      .sort(),
  ).toEqual([...values, ...types].sort());
});

test("the exported types have just these members", () => {
  const found = [...exportsOf("."), ...exportsOf("./vite")]
    .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol))
    // `Model` has a version of its own.
    .filter(({ flags, name }) => flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class) && name !== "Model")
    .map((symbol) => {
      const members = checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol));
      return [symbol.name, members.map(({ name }) => name).sort()];
    });
  const wanted = Object.entries({ ...OPTIONS, ...MEMBERS }).map(([name, members]) => [name, wordsOf(members).sort()]);
  expect(Object.fromEntries(found)).toEqual(Object.fromEntries(wanted));
});

test("each function takes just the options of its type", async () => {
  const library = await import(pathToFileURL(join(ROOT, manifest.exports["."].default)).href);
  const plugin = await import(pathToFileURL(join(ROOT, manifest.exports["./vite"].default)).href);
  const wrong = { qqqqqqqqqqqq: 1 };
  const model = library.handWritten({ interval: [0, 1], start: [1], rhs: () => undefined });
  const calls: Record<keyof typeof OPTIONS, () => unknown> = {
    SolveOptions: () => library.solve(model, wrong),
    LoadOptions: () => library.load("m.mol", wrong),
    CompileOptions: () => library.compile("m.mol", wrong),
    FitOptions: () => library.fit("m.mol", "data.csv", wrong),
    SweepOptions: () => library.sweep("m.mol", wrong).next(),
    SweepRange: () => library.sweep("m.mol", { vary: { k: wrong } }).next(),
    HandWritten: () => library.handWritten(wrong),
    PluginOptions: () => plugin.default(wrong),
  };
  for (const [type, names] of Object.entries(OPTIONS)) {
    const refusal = await Promise.resolve()
      .then(calls[type as keyof typeof OPTIONS])
      .catch(String);
    const offered = /The options are (.*)\.$/.exec(String(refusal))?.[1].split(/, | and /);
    expect(offered?.sort(), `${type}: ${refusal}`).toEqual(wordsOf(names).sort());
  }
});

test("every declaration file that ships is needed, and none declares an internal class", () => {
  const shipped = readdirSync(join(ROOT, "dist"), { recursive: true, encoding: "utf8" }).filter((name) =>
    name.endsWith(".d.ts"),
  );
  expect(shipped).toHaveLength(declarations.length);
  const classes = declarations.flatMap(({ statements }) => statements.filter(ts.isClassDeclaration));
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

const SHARED = "set points rtol atol method linear format output";
const RUN = `${SHARED} max-step threads until print plot at samples sensitivity estimate-error`;
const TEXT = "table csv json";

/** For each command, its flags and its formats. Scripts rely on them, so none may go. */
const COMMANDS: Record<string, [flags: string, formats?: string]> = {
  run: [RUN, `${TEXT} npz vtk`],
  watch: [`${RUN} serve port`, TEXT],
  bench: [`${SHARED} max-step threads until print plot atol-ratio reference time-limit`, TEXT],
  fit: [`${SHARED} max-step plot fit log bounds sigma weight column max-iterations residuals`, TEXT],
  compile: ["set sensitivity output js import-extension watch"],
  check: ["set format", "text json"],
  explain: [`${SHARED} until all`, "text latex"],
  lsp: [""],
  sweep: [`${RUN} vary sets time-limit overwrite queue wait`, TEXT],
  worker: ["queue threads lease"],
};

const choicesOf = (flag: string, help: string) =>
  wordsOf(new RegExp(`--${flag} <name>[^(]*\\(choices:([^)]*)`).exec(help)?.[1]);

test("there are just these commands", async () => {
  const { stdout } = await call("--help");
  expect(stdout.split("Commands:")[1].match(/(?<=^ {2})\w+/gm)).toEqual([...Object.keys(COMMANDS), "help"]);
});

test.each(Object.entries(COMMANDS))("%s has just these flags and formats", async (command, [flags, formats]) => {
  const { stdout } = await call(command, "--help");
  expect(stdout.match(/(?<=^ {2}(?:-\w, )?--)[\w-]+/gm)?.sort()).toEqual(wordsOf(`${flags} help`).sort());
  expect(stdout.includes("-o, --output")).toBe(flags.includes("output"));
  expect(choicesOf("format", stdout)).toEqual(wordsOf(formats));
});

test("there are just these methods and linear solvers", async () => {
  const { stdout } = await call("run", "--help");
  expect(choicesOf("method", stdout)).toEqual(
    wordsOf("auto radau bdf rosenbrock dopri5 adams theta theta-switch blend rkc"),
  );
  expect(choicesOf("linear", stdout)).toEqual(wordsOf("auto dense band sparse gmres gmres-jacobi gmres-matrix-free"));
});
