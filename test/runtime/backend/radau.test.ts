import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { begin, solve } from "../../../runtime/index.js";
import { compiled, expectNear, failureOf, ROOT } from "../../support.js";

/** Each unknown is cos(t + i), whatever the stiffness. */
const ring = (size: number, factor = "1") =>
  compiled(`
    var y[i in 1..${size}] = cos(i)
    let miss[i in 1..${size}] = y[i] - cos(t + i)
    for i in 1..${size}: ${factor} * (y[i]' + sin(t + i)) = -1e4 * (miss[i] + miss[i]^3 - miss[mod(i, ${size}) + 1] / 2)
    time 0 .. 5`);
const OPTIONS = { method: "radau", rtol: 1e-9, atol: 1e-9 } as const;

test.each([1, 2, 3, 8, 33, 999, 4000, 4001])(
  "static and partial pivoting follow a closed form in %d unknowns",
  (size) => {
    for (const model of [ring(size), ring(size, "(2 + y[i])")])
      for (const rtol of [1e-3, 1e-9]) {
        const [fixed, pivoting] = (["auto", "sparse"] as const).map((linear) =>
          solve(model, { method: "radau", linear, rtol, atol: rtol }),
        );
        for (const t of [0.3, 2.9, 5])
          for (const [i, y] of (fixed.at(t).y as number[]).entries()) expectNear(y, Math.cos(t + i + 1), 3 * rtol);
        // At the loose tolerance both keep to three stages.
        if (rtol === 1e-3) expectNear(fixed.stats.steps, pivoting.stats.steps, 2);
      }
  },
);

test("a solve repeats to the bit, whatever was solved before it", () => {
  const model = ring(3);
  const { final } = solve(model, OPTIONS);
  solve(ring(4), OPTIONS);
  expect(solve(model, OPTIONS).final).toEqual(final);
  for (const size of [3, 4]) {
    failureOf(`var y[1..${size}] = 1\n for i in 1..${size}: y[i]' = -1 + 0.1 * log(y[i])\n time 0 .. 2`, OPTIONS);
    expect(solve(model, OPTIONS).final).toEqual(final);
  }
});

test("solves that are under way together keep apart", () => {
  const models = [ring(3), ring(3, "2"), ring(5)];
  const alone = models.map((model) => solve(model, OPTIONS).final);
  const steppers = models.map((model) => begin(model, OPTIONS));
  while (steppers.filter((stepper) => stepper.step()).length > 0) solve(models[0], { ...OPTIONS, until: 0.01 });
  expect(steppers.map((stepper) => stepper.finish().final)).toEqual(alone);
  const monitor = () => void solve(models[1], { ...OPTIONS, until: 0.01 });
  expect(solve(models[0], { ...OPTIONS, monitor }).final).toEqual(alone[0]);
});

test("an engine with no WebAssembly solves a small stiff model", () => {
  const args = ["--no-expose-wasm", "dist/cli.js", "run", "models/testset/rober.mol", "--at", "40", "--format", "csv"];
  const { stdout } = spawnSync(process.execPath, [...args, "--print", "A"], { cwd: ROOT, encoding: "utf8" });
  // Hairer and Wanner's value.
  expectNear(stdout.trim().split(",").at(-1), 0.7158270687, 1e-6);
});
