import { expect, test } from "vitest";
import {
  NEARLY_FIVE,
  root,
  STANDARD_CONTROL,
  StepController,
  type StepControl,
} from "../../../runtime/integrators/step-controller.js";

const controllerWith = (control: Partial<StepControl>) => new StepController({ ...STANDARD_CONTROL, ...control });

/** The errors of 60 steps of order 5, where the error constant changes by a factor at each. None is rejected. */
function errorsUnder(memory: StepControl["memory"], growth: number): number[] {
  const controller = controllerWith({ memory });
  let h = 0.5;
  return Array.from({ length: 60 }, (_, k) => {
    const error = growth ** k * h ** 5;
    h *= controller.accept(controller.propose(error, 5, h));
    return error;
  });
}

test.each([2, 3, 4, 5, NEARLY_FIVE, 6, 7, 8, 13])("the root of order %d is that power", (order) => {
  for (const x of [1e-12, 0.3, 1, 7e40]) expect(root(x, order) / x ** (1 / order)).toBeCloseTo(1, 13);
  expect(root(Infinity, order)).toBe(Infinity);
});

test.each([
  ["none", 1, 0.9 ** 5],
  ["none", 2, 2 * 0.9 ** 5],
  ["predictive", 2, 0.9 ** 5],
  ["predictive", 0.5, 0.9 ** 5],
  ["cautious", 2, 0.9 ** 5],
  ["cautious", 0.5, 0.5 * 0.9 ** 5],
  ["PI", 1, 0.9 ** (1 / (0.17 - 0.04))],
] as const)(
  "with the memory %s and an error constant that changes by %d a step, the error settles",
  (memory, growth, error) => {
    expect(errorsUnder(memory, growth).at(-1)).toBeCloseTo(error, 6);
  },
);

test("a step changes within its limits, and does not grow straight after a rejection", () => {
  const controller = controllerWith({});
  const accept = (error: number) => controller.accept(controller.propose(error, 2, 1));
  const reject = (error: number) => controller.reject(controller.elementary(error, 2));
  expect([accept(0), accept(1e6)]).toEqual([10, 0.2]);
  expect([reject(4), reject(1e6), reject(Infinity), controller.rejections]).toEqual([0.45, 0.1, 0.25, 3]);
  expect([accept(0), accept(0)]).toEqual([1, 10]);
});

test("an error that is forgotten, or tiny by luck, does not cut the next step", () => {
  const controller = controllerWith({ memory: "cautious" });
  controller.propose(0, 2, 1);
  expect(controller.propose(0.01, 2, 1)).toBeCloseTo(9, 12);
  controller.forgetError();
  expect(controller.propose(1, 2, 1)).toBe(0.9);
});

test("the dead band holds its lower end only, and is empty by default", () => {
  const controller = controllerWith({ holdFrom: 0.9, holdBelow: 1.3 });
  expect([0.8, 0.9, 1.2, 1.3].map((ratio) => controller.isInDeadBand(ratio))).toEqual([false, true, true, false]);
  expect(controllerWith({}).isInDeadBand(1)).toBe(false);
});
