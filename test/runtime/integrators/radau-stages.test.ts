import { describe, expect, test } from "vitest";
import { DenseOutput } from "../../../runtime/core/dense-output.js";
import { addressOf } from "../../../runtime/core/vectors.js";
import { RadauStages } from "../../../runtime/integrators/radau/stages.js";
import { expectNear, solved } from "../../support.js";
import { setUp } from "./by-hand.js";
import { BACKENDS } from "../linear/both-ways.js";

const H = 0.25;

/** Each unknown is (1 + t / i)³, which every collocation polynomial holds exactly. */
const cubics = (size: number, factor: string) => `
  var y[i in 1..${size}] = 1
  let miss[i in 1..${size}] = y[i] - (1 + t / i)^3
  for i in 1..${size}: ${factor} * (y[i]' - 3 * (1 + t / i)^2 / i) = -50 * (miss[i] - miss[mod(i, ${size}) + 1] / 2)`;

describe.each(BACKENDS)("in %s", (name, run) => {
  describe.each(["auto", "dense"] as const)("with the linear solver %s", (linear) => {
    test.each([
      [1, "1"],
      [3, "1"],
      [4, "1"],
      [3, "(100 + y[i]) / 100"],
      [4, "(100 + y[i]) / 100"],
    ])("a step of %d cubics times %s is exact, even after an overflow", (size, factor) =>
      run(() => {
        const { context, point } = setUp(cubics(size, factor), 1e-6, 1e-6, linear);
        const [last, trial] = [new DenseOutput(size, 2), new DenseOutput(size, 8)];
        last.setLine(0, H, point.y, point.yp);
        trial.end = trial.h = H;
        for (const count of [3, 5, 7]) {
          const stages = new RadauStages(context, count);
          expect(addressOf(stages.errorVector) !== 0).toBe(name === "WebAssembly");
          stages.predict(last, 1, H);
          expect(stages.factor(0, H)).toBe(true);
          stages.predict(last, Infinity, H);
          expect(stages.improve(0, H, H)).toBeNaN();
          stages.predict(last, 1, H);
          for (let k = 0; k < 12; k++) stages.improve(0, H, H);
          expect(stages.conclude(0, trial, false, true)).toBeLessThan(1e-5);
          const [y, yp] = [new Float64Array(size), new Float64Array(size)];
          trial.evaluate(0.1, y, yp);
          for (let i = 1; i <= size; i++) {
            expectNear(y[i - 1], (1 + 0.1 / i) ** 3, 1e-12);
            expectNear(yp[i - 1], (3 * (1 + 0.1 / i) ** 2) / i, 1e-10);
          }
        }
      }),
    );
  });
});

test("a held branch that gives NaN in the kernel is evaluated again", () => {
  const text = "var y = 0\n y' = if t < 1 then sqrt(1 - t) else 1\n time 0 .. 2";
  const { final, stats } = solved(text, { method: "radau", rtol: 1e-8, atol: 1e-8 });
  expect(stats.backend).toBe("wasm");
  expectNear(final.y, 5 / 3, 1e-6);
});
