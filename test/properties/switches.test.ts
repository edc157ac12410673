import fc from "fast-check";
import { expect, test } from "vitest";
import { solve } from "../../runtime/index.js";
import { compiled, expectNear } from "../support.js";

const RUNS = { seed: 13, numRuns: 20 };
const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
const unit = fc.integer({ min: -3, max: 6 }).map((power) => 10 ** power);
const method = fc.constantFrom("auto", "radau", "bdf", "blend", "rosenbrock");

test("a spring with dry friction stops where Coulomb's rule says, in any units and spelling", () => {
  const law = fc.constantFrom(
    "F * sign(v)",
    "F * v / abs(v)",
    "v * F / sqrt(v^2)",
    "-F * abs(-v) / (0 - v)",
    "(if v > 0 then F else -F)",
    "(if v < 0 then -F else if 3 * v > 0 then F else 0)",
  );
  const swings = fc.integer({ min: 0, max: 4 });
  fc.assert(
    fc.property(
      law,
      swings,
      between(-0.9, 0.9),
      unit,
      unit,
      fc.boolean(),
      method,
      (law, n, rest, L, T, isDae, method) => {
        const text = `param F = ${L}; var x = ${(2 * n + rest) * L}, v = 0; x' = v
        ${isDae ? "var f; f =" : "let f ="} ${law}
        ${T * T} * v' = -x - f; time 0 .. ${20 * T}`;
        const { final, stats, warnings } = solve(compiled(text), { method, atol: 1e-7 * L * Math.min(1, 1 / T) });
        expectNear(Number(final.x) / L, (-1) ** n * rest, 1e-3);
        expect(stats.steps).toBeLessThan(1000);
        expect(warnings).toEqual([]);
      },
    ),
    RUNS,
  );
});

test("doses add up, however they are written and whichever share a time", () => {
  const dose = fc.tuple(fc.integer({ min: 1, max: 3 }), between(1, 9), fc.nat(3));
  fc.assert(
    fc.property(fc.array(dose, { minLength: 2, maxLength: 6 }), unit, (doses, T) => {
      const spell = (x: string, e: number): string[] => [
        `${x} + ${e}`,
        `${e} + ${x}`,
        `${x} - (-${e})`,
        `1 + (${x} + ${e}) - 1`,
      ];
      const events = doses.map(
        ([time, e, way]) =>
          `when t >= ${time * T} { a[2] := ${spell("a[2]", e)[way]}; total := ${spell("total", e)[way]} }`,
      );
      const text = `var a[1..2] = 0; discrete total = 0; for i in 1..2: a[i]' = -a[i] / ${T}\n${events.join("\n")}\ntime 0 .. ${4 * T}`;
      const { final, warnings } = solve(compiled(text, ["a[2]", "total"]));
      expectNear(
        final["a[2]"],
        doses.reduce((sum, [time, e]) => sum + e * Math.exp(time - 4), 0),
        1e-3,
      );
      expectNear(
        final.total,
        doses.reduce((sum, [, e]) => sum + e, 0),
        1e-12,
      );
      expect(warnings).toEqual([]);
    }),
    RUNS,
  );
});

test("an ideal diode takes over an inductor's current, in any units and spelling", () => {
  const diode = fc.constantFrom(
    "var s ~ -1; vd = if s < 0 then s else 0; id = if s < 0 then 0 else s",
    "var s ~ -1; vd = min(s, 0); id = max(s, 0)",
    "0 = min(-vd, id)",
  );
  fc.assert(
    fc.property(diode, unit, unit, method, (diode, V, T, method) => {
      const text = `var i = 0, vd, id, is; ${diode}
        0 = if mod(t, ${2 * T}) < ${T} then ${V} + vd else is
        i = is + id; ${T} * i' = -vd - i; time 0 .. ${3.5 * T}`;
      const afterTwoPulses = (1 - Math.exp(-1)) * (1 + Math.exp(-2));
      const { final } = solve(compiled(text), { method, atol: 1e-7 * V });
      expectNear(Number(final.i) / V, afterTwoPulses * Math.exp(-0.5), 1e-4);
    }),
    RUNS,
  );
});
