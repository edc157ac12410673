import { describe, expect, test } from "vitest";
import { Backend } from "../../../runtime/backend/backend.js";
import { inOrdinaryMemory } from "../../../runtime/core/allocation.js";
import { DenseOutput } from "../../../runtime/core/dense-output.js";
import { addressOf } from "../../../runtime/core/vectors.js";
import { CustomAdapter } from "../../../runtime/integrators/custom/adapter.js";
import type { CustomMethod } from "../../../runtime/integrators/custom/method.js";
import type { Integrator } from "../../../runtime/integrators/integrator.js";
import { INTEGRATORS } from "../../../runtime/integrators/methods.js";
import type { SolverContext } from "../../../runtime/nonlinear/context.js";
import { expectNear } from "../../support.js";
import { FORMS, logistic, started } from "./support.js";

/** The trapezoidal rule with Euler's predictor. It uses every tool, on vectors of its own. */
const trapezoidal: CustomMethod = {
  name: "trapezoidal",
  errorOrder: 2,
  explicit: true,
  create({ size, slope, residual, factor, solve }) {
    const [y, yp, change] = [0, 1, 2].map(() => new Float64Array(size));
    return {
      attempt(from, to, error) {
        const h = to.t - from.t;
        for (let i = 0; i < size; i++) y[i] = from.y[i] + h * from.yp[i];
        yp.set(from.yp);
        if (!factor({ t: to.t, y, yp }, 2 / h)) return false;
        residual(to.t, y, yp, change);
        solve(change);
        for (let i = 0; i < size; i++) y[i] -= error[i] = change[i];
        slope(to.t, y, yp);
        to.y.set(y);
        to.yp.set(yp);
        return true;
      },
    };
  },
};

const MAKERS = Object.entries<(context: SolverContext) => Integrator>({
  ...Object.fromEntries(
    Object.entries(INTEGRATORS).map(([name, { Integrator }]) => [
      name,
      (context: SolverContext) => new Integrator(context),
    ]),
  ),
  custom: (context) => new CustomAdapter(context, trapezoidal),
});

const start = (form: keyof typeof FORMS) => started(`${FORMS[form]}\n time 0 .. 4`, { rtol: 1e-8, atol: 1e-8 });

/** Steps under the method's own control until it has passed a time, and returns its next step and its attempts. */
function stepPast(integrator: Integrator, { tolerance }: SolverContext, h: number, until: number) {
  let attempts = 0;
  for (let t = integrator.history.end; t < until; attempts++) {
    tolerance.weigh(integrator.history.y);
    const error = integrator.attempt(t + h);
    if (error <= 1) t += h;
    h *= error <= 1 ? integrator.accept(error) : integrator.reject(error);
  }
  return { h, attempts };
}

function plainCopy(history: DenseOutput): DenseOutput {
  const copy = inOrdinaryMemory(() => new DenseOutput(history.size, history.nodes.length));
  copy.copyShape(history);
  copy.coefficients.set(history.coefficients);
  return copy;
}

function inSolve(work: () => void) {
  const backend = new Backend();
  backend.run(work);
  backend.close();
}

describe.each(MAKERS)("%s", (_, make) => {
  test.each([true, false])("goes on from a plain copy of another's history; restarted first: %s", (isRestarted) => {
    inSolve(() => {
      const [one, other] = [start("explicit"), start("explicit")];
      const [first, second] = [make(one.context), make(other.context)];
      first.restart(0, one.point.y, one.point.yp, 1e-5);
      const { h } = stepPast(first, one.context, 1e-5, 2);
      if (isRestarted) second.restart(0, other.point.y, other.point.yp, 1e-5);
      second.resume(plainCopy(first.history));
      const [straight, resumed] = [stepPast(first, one.context, h, 4), stepPast(second, other.context, h, 4)];
      const errorOf = ({ history: { y, end } }: Integrator) => Math.abs(y[0] - logistic(end));
      // The two choose their steps differently, and so may differ by a few local errors.
      expect(errorOf(second)).toBeLessThan(1.1 * errorOf(first) + 1e-7);
      expect(resumed.attempts).toBeLessThan(1.1 * straight.attempts + 3);
    });
  });

  test.each(["explicit", "of regular mass"] as const)(
    "gives the equations, %s, only vectors that WebAssembly can reach",
    (form) => {
      inSolve(() => {
        const { context, point } = start(form);
        const addresses: number[] = [];
        const system = context.system as unknown as Record<
          string,
          ((t: number, ...vectors: Float64Array[]) => void) | undefined
        >;
        for (const name of ["rhs", "residual", "jacobian"]) {
          const inner = system[name]?.bind(system);
          if (inner)
            system[name] = (t, ...vectors) => (addresses.push(...vectors.map(addressOf)), inner(t, ...vectors));
        }
        const integrator = make(context);
        integrator.restart(0, point.y, point.yp, 1e-5);
        stepPast(integrator, context, 1e-5, 0.1);
        expectNear(integrator.history.y[0], logistic(integrator.history.end), 1e-6);
        expect(addresses.length).toBeGreaterThan(0);
        expect(addresses).not.toContain(0);
      });
    },
  );
});
