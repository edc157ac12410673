import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CATALOGUE, type Explanation } from "../../../compiler/diagnostics/catalogue.js";
import { diagnosticsOf, ROOT } from "../../support.js";
import { DECAY, folderWith } from "../folder.js";
import { call } from "../in-process.js";

const explain = (text: string, ...args: string[]) => call("explain", folderWith({ "m.mol": text })("m.mol"), ...args);
const shipped = (name: string) => join(ROOT, "models", `${name}.mol`);
const unwrapped = ({ stdout }: { stdout: string }) => stdout.replace(/\s+/g, " ");

describe("a model", () => {
  test("shows its unknowns, its pattern and its Jacobian in the modeller's names", async () => {
    const { status, stdout } = await call("explain", shipped("testset/rober"));
    expect(status).toBe(0);
    expect(stdout).toMatch(/^ {2}B +1 +differential +given +concentration/m);
    expect(stdout).toMatch(/A' +x x x .*\n +B' +x x x .*\n +C' +· x · /);
    expect(stdout).toContain("∂/∂B = -2 * k2 * B - k3 * C");
    expect(stdout).toContain("r3 = k3 * B * C");
  });

  // As the Test Set for IVP Solvers gives them.
  test.each([
    ["hires", "structural index is 0"],
    ["chemakzo", "structural index is 1"],
    ["transamp", "true index is at least 1"],
    ["caraxis", "structural index is 3"],
  ])("%s: the %s", async (name, words) => {
    expect(unwrapped(await call("explain", shipped(`testset/${name}`)))).toContain(words);
  });

  const PLATE = `domain x in 0 .. 1 { points = 40, periodic = true }\ndomain y in 0 .. 1 { points = 40, periodic = true }
    var u(x, y) = sin(2 * pi * x)\nu' = 0.01 * laplacian(u)\ntime 0 .. 3`;
  const STIFF = "var y = 1\ny' = -5000 * y\ntime 0 .. 1";

  test.each([
    [DECAY, [], "dopri5", "not stiff"],
    [DECAY, ["--linear=dense"], "radau", "Asking for a linear solver"],
    [STIFF, [], "radau", "time of 0.0002, and the interval is 5,000 times that. That is stiff"],
    ["var y = 1, z\ny' = z\nz^3 + z = -y\ntime 0 .. 1", [], "radau", "cannot take equations of this form"],
    [PLATE, ["--rtol=1e-3"], "rkc", "mildly stiff"],
  ])("names the method that run begins with, and why (%#)", async (text, args, method, words) => {
    const explained = unwrapped(await explain(text, ...args));
    expect(explained).toContain(`begins with \`${method}\``);
    expect(explained).toContain(words);
    const solved = await call("run", folderWith({ "m.mol": text })("m.mol"), "--format=json", "--samples=1", ...args);
    const { stats } = JSON.parse(solved.stdout);
    expect(stats.changes?.[0].from ?? stats.method).toBe(method);
  });

  test("on a mesh shows the stencil, and counts the entries", async () => {
    const text = unwrapped(await call("explain", shipped("examples/heat"), "--points=x=1001"));
    expect(text).toContain("2,998 entries in 1,000 rows");
    expect(text).toMatch(/∂\/∂u\[i \+ 1\] = alpha \* per_dx\^2 .* per_dx = /);
  });

  test("with many equations is cut short, unless all are asked for", async () => {
    const text = `${Array.from({ length: 100 }, (_, k) => `var a${k} = 1; a${k}' = -a${k}`).join("\n")}\ntime 0 .. 1`;
    expect((await explain(text)).stdout).toMatch(/Not shown: 60 more[^]*Not shown: 25 more equations/);
    expect((await explain(text, "--all")).stdout).toContain("∂/∂a99 = -1");
  });

  test("keeps the loops that the compiler writes out", async () => {
    expect(
      (await explain("var y[1..7] = 1\nfor i in 1..7: y[i]' = sum(y[j] for j in 1..7 if j != i)\ntime 0 .. 1")).stdout,
    ).toContain("∂/∂y[j] = 1   for j in 1..7 if j != i");
  });

  test("that cannot start says so, and one with a fault gives its diagnostics", async () => {
    expect(unwrapped(await explain("var y ~ 1\ny^2 = -1\ntime 0 .. 1"))).toContain("`no-consistent-start`");
    expect(await explain("y' = 1")).toMatchObject({ status: 1, stdout: "" });
  });

  test("as LaTeX is ASCII, in which the modeller's text can do nothing", async () => {
    const text = `# 50% of $5 & \\input{x} ^^5c ~ 温 é\nmodel A_b\nvar α_1 = 1, Tₘ = 1, y3 = 1, y[1..3] = 1, alpha = 1, α = 1 # }\\end{document}
      α_1' = 1; Tₘ' = α * alpha; y3' = y[3]; α' = 0; alpha' = 0\nfor i in 1..3: y[i]' = y3\ntime 0 .. 1`;
    const file = folderWith({})("m.tex");
    await explain(text, "-o", file);
    const latex = readFileSync(file, "utf8");
    expect(latex).toMatch(/^\\documentclass[\n -~]*$/);
    expect(latex.split("\\end{document}")).toHaveLength(2);
    expect(latex.replace(/\s+/g, " ")).toContain(
      String.raw`50\% of \$5 \& \textbackslash{}input\{x\} \textasciicircum{}\textasciicircum{}5c \textasciitilde{} {[}U+6E29] \'{e}`,
    );
    expect(latex).toContain(String.raw`\formula{y_{3}' = y[3]}`);
    expect(latex).toContain(String.raw`{\alpha} \cdot \mathsf{alpha}`);
    const bare = latex.replace(/\\[{}]/g, "");
    expect(bare.split("{").length).toBe(bare.split("}").length);
  });
});

describe("a code", () => {
  const examples = Object.entries<Explanation>(CATALOGUE).flatMap(([code, { example }]) =>
    example ? [[code, ...example]] : [],
  );

  test.each(examples)("%s has an example with that fault alone, and a mend that works", (code, model, wrong, right) => {
    expect(new Set(diagnosticsOf(model).map((diagnostic) => diagnostic.code))).toEqual(new Set([code]));
    expect(diagnosticsOf(model.replace(wrong, right))).toEqual([]);
  });

  test("is explained, also as a message shows it, and also that of a solve", async () => {
    expect((await call("explain", "unknown-name")).stdout).toMatch(/not declared[^]*Did you mean `rate`[^]*-rate \* y/);
    expect((await call("explain", "error[step-size]")).stdout).toContain("shortest step");
    expect((await call("explain")).stdout).toMatch(/syntax[^]*stalled/);
  });

  test("that is unknown gets a suggestion, and a missing file is a file", async () => {
    const { status, stderr } = await call("explain", "unknwon-name");
    expect([status, stderr]).toEqual([2, expect.stringContaining("Did you mean `unknown-name`?")]);
    expect((await call("explain", "constructor")).status).toBe(2);
    expect((await call("explain", "absent.mol")).status).toBe(1);
    expect((await explain(DECAY, "--format=json")).status).toBe(2);
  });
});
