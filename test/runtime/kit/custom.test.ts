import { expect, test } from "vitest";
import { OptionError, SolveError, type CustomLinear, type CustomMethod } from "../../../runtime/index.js";
import { expectNear, solved } from "../../support.js";

const heun: CustomMethod = {
  name: "heun",
  errorOrder: 2,
  explicit: true,
  create: ({ size, slope }) => ({
    attempt(from, to, error) {
      const h = to.t - from.t;
      for (let i = 0; i < size; i++) to.y[i] = from.y[i] + h * from.yp[i];
      slope(to.t, to.y, to.yp);
      for (let i = 0; i < size; i++) to.y[i] += error[i] = (h / 2) * (to.yp[i] - from.yp[i]);
      slope(to.t, to.y, to.yp);
      return true;
    },
  }),
};

const backwardEuler: CustomMethod = {
  name: "euler",
  errorOrder: 2,
  create({ size, residual, factor, solve }) {
    const change = new Float64Array(size);
    return {
      attempt(from, to, error) {
        const h = to.t - from.t;
        to.yp.set(from.yp);
        for (let i = 0; i < size; i++) to.y[i] = from.y[i] + h * from.yp[i];
        if (!factor(to, 1 / h)) return false;
        for (let round = 0; round < 3; round++) {
          residual(to.t, to.y, to.yp, change);
          solve(change);
          for (let i = 0; i < size; i++) [to.y[i], to.yp[i]] = [to.y[i] - change[i], to.yp[i] - change[i] / h];
        }
        for (let i = 0; i < size; i++) error[i] = (h / 2) * (to.yp[i] - from.yp[i]);
        return true;
      },
    };
  },
};

const diagonal: CustomLinear = {
  name: "mine",
  real({ size }) {
    const pivots = new Float64Array(size);
    return {
      factor(shift, dFdyp, dFdy) {
        for (let i = 0; i < size; i++) pivots[i] = shift * dFdyp[i] + dFdy[i];
        return !pivots.includes(0);
      },
      solve: (x) => pivots.forEach((pivot, i) => (x[i] /= pivot)),
    };
  },
};

const STIFF = "var y = 1\n y' = -1e6 * (y - cos(t)) - sin(t)\n time 0 .. 2";
const DAE = "var y = 1, z\n y' = -z\n z = y^2\n time 0 .. 1";

test("an explicit method gets events and values between its steps", () => {
  const { final, at, stats } = solved("var h = 1, v = 0\n h' = v\n v' = -2\n when h < 0: stop\n time 0 .. 5", {
    method: heun,
  });
  expectNear(final.v, -2, 1e-9);
  expectNear(at(0.3).h, 0.91, 1e-9);
  expect(stats).toMatchObject({ method: "heun", linear: "none" });
});

test("its error falls as the square of its steps", () => {
  const [loose, tight] = [1e-4, 1e-6].map((rtol) =>
    solved("var y = 1\n y' = -y\n time 0 .. 1", { method: heun, rtol }),
  );
  const order =
    Math.log((loose.final.y - Math.exp(-1)) / (tight.final.y - Math.exp(-1))) /
    Math.log(tight.stats.steps / loose.stats.steps);
  expectNear(order, 2, 0.15);
});

test("an implicit method solves a DAE, which an explicit one refuses", () => {
  expectNear(solved(DAE, { method: backwardEuler }).final.z, 0.25, 1e-3);
  expect(() => solved(DAE, { method: heun })).toThrow(/`heun` cannot solve this model.*`z` is algebraic/);
});

test("a method that writes nothing gives no answer", () => {
  const method = { ...heun, create: () => ({ attempt: () => true }) };
  expect(() => solved(STIFF, { method })).toThrow(SolveError);
});

test.each(["auto", "bdf", backwardEuler] as const)("a linear solver of one's own serves the method %#", (method) => {
  const { final, stats } = solved(STIFF, { method, linear: diagonal });
  expectNear(final.y, Math.cos(2), 1e-5);
  expect(stats.linear).toBe("mine");
});

test.each([
  [{ method: "radau", linear: diagonal }, "no function `complex`"],
  [{ method: { name: "x" } }, "`errorOrder`"],
  [{ linear: {} }, "`real`"],
  [{ method: { ...heun, explicit: false } }, "explicit: true"],
])("the wrong call %# is refused", (options, words) => {
  expect(() => solved(STIFF, options as never)).toThrow(OptionError);
  expect(() => solved(STIFF, options as never)).toThrow(words);
});
