import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { expectNear, ROOT } from "../support.js";
import { shell, STRICT, TSC } from "./consumer.js";

const SLOW = 300_000;
const UNTRACKED = [".git", "node_modules", "dist", "generated"];
/** Robertson's A at t = 40. */
const A_AT_40 = 0.7158271;

const PROGRAM = `
import { load, SolveError as SameError } from "modelc";
import { solve, SolveError } from "modelc/runtime";
import rober from "./generated/rober/index.js";

const solution = solve(rober, { params: { k1: 0.04 }, rtol: 1e-8 });
const generated: number = solution.at(40).A;
const loaded = solve(await load("rober.mol"), { rtol: 1e-8 }).at(40).A;
console.log(JSON.stringify({ generated, loaded, sharesClasses: SolveError === SameError }));

export function mistakes(): void {
  // @ts-expect-error
  solve(rober, { params: { k9: 1 } });
  // @ts-expect-error
  solution.final.z;
  // @ts-expect-error
  solve(rober, { method: "euler" });
}
`;

// All happens in a copy, since an install builds, and other tests are using dist/.
let scratch: string;
let clone: string;

beforeAll(async () => {
  scratch = mkdtempSync(join(tmpdir(), "modelc-package-"));
  clone = join(scratch, "clone");
  cpSync(ROOT, clone, { recursive: true, filter: (path) => !UNTRACKED.includes(relative(ROOT, path)) });
  const git = "git -c user.name=test -c user.email= -c commit.gpgsign=false";
  await shell(`git init -q --template= && git add -A && ${git} commit -q -m copy`, clone);
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** Installs the package in a new project, which compiles a model, type-checks a program and runs it. */
async function useFrom(name: string, source: string, compileFlags: string) {
  const project = join(scratch, name);
  const write = (file: string, value: unknown) => writeFileSync(join(project, file), JSON.stringify(value));
  mkdirSync(project);
  write("package.json", { type: "module", private: true });
  await shell(`npm install "${source}"`, project);
  cpSync(join(project, "node_modules/modelc/models/testset/rober.mol"), join(project, "rober.mol"));
  await shell(`npx --no modelc compile rober.mol ${compileFlags}`, project);
  writeFileSync(join(project, "main.ts"), PROGRAM);
  for (const [module, moduleResolution] of [
    ["ESNext", "bundler"],
    ["NodeNext", "NodeNext"],
  ]) {
    write("tsconfig.json", { compilerOptions: { ...STRICT, module, moduleResolution }, files: ["main.ts"] });
    await shell(`node "${TSC}"`, project);
  }
  const { generated, loaded, sharesClasses } = JSON.parse(await shell("node main.js", project));
  expectNear(generated, A_AT_40, 1e-6);
  expect(loaded).toBe(generated);
  expect(sharesClasses).toBe(true);
  return join(project, "node_modules/modelc");
}

test.concurrent(
  "the README's line works in a fresh clone, whose npm pack serves a strict program",
  { timeout: SLOW },
  async () => {
    const [line] = /^npm ci && .* run .*$/m.exec(readFileSync(join(ROOT, "README.md"), "utf8")) ?? ["exit 1"];
    expect(await shell(line, clone)).toMatch(/^ +t +A +B +C$[^]*^ +1 +0\.96646 /m);
    const tarball = (await shell("npm pack --silent", clone)).trim().split("\n").at(-1) ?? "";
    const installed = await useFrom("packed", join(clone, tarball), "");
    expect(readdirSync(installed).sort()).toEqual(["README.md", "dist", "docs", "models", "package.json"]);
  },
);

test.concurrent("installed from a git URL, it serves a strict program with --js", { timeout: SLOW }, async () => {
  const installed = await useFrom("from-git", `git+${pathToFileURL(clone)}`, "--js");
  expect(readFileSync(join(installed, "dist/LICENCES.txt"), "utf8")).toMatch(/^chevrotain$[^]*^commander$/m);
});
