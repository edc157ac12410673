import { expect, test } from "vitest";
import { solve } from "../../runtime/index.js";
import { compiled } from "../support.js";

/** A problem on 0 .. 1 in `s`, over the time 0 .. 1 in `tau`, with a feature of `width` at `place`. */
interface Kind {
  /** `d1` and `d2` stand for derivatives by `s`, and `rate` for that by `tau`. */
  readonly text: string;
  readonly exact: (s: number, width: number, place: number) => number;
  readonly options?: string;
}

const FRONT = "(1 - tanh((s - place + 0.2 - 0.2 * tau) / width)) / 2";
const KINDS: Record<string, Kind> = {
  "reaction layer": {
    text: "var u(x)\n0 = width^2 * d2 - u\nat x = 0: u = A\nat x = L: u = 0",
    exact: (s, width) => Math.exp(-s / width),
  },
  "outflow layer": {
    text: "var u(x)\nd1 = width * d2\nat x = 0: u = 0\nat x = L: u = A",
    exact: (s, width) => Math.exp((s - 1) / width),
  },
  "viscous shock": {
    text: `var u(x) = A * ${FRONT.replace("tau", "0")}\nrate + 0.2 * L * diff(u^2, x) / A = 0.1 * width * d2\nat x = 0: u = A\nat x = L: u = 0`,
    exact: (s, width, place) => (1 - Math.tanh((s - place) / width)) / 2,
  },
  "reaction front": {
    text: `var u(x) = A * ${FRONT.replace("tau", "0")}\nrate = 0.1 * width * d2 + 0.8 / width * u * (1 - u / A) * u / A\nat x = 0: u = A\nat x = L: u = 0`,
    exact: (s, width, place) => (1 - Math.tanh((s - place) / width)) / 2,
  },
  "narrow start": {
    text: "var u(x) = A * exp(-((s - place) / width)^2) * sqrt(1 + 0.01 / width^2)\nrate = 0.0025 * d2",
    exact: (s, width, place) => Math.exp(-((s - place) ** 2) / (width ** 2 + 0.01)),
    options: "periodic = true",
  },
  "narrow source": {
    text: "var u(x)\n0 = d2 + 2 * A / width / cosh((s - place) / width)^2\nat x = 0: u = 0\nat x = L: u = 0",
    exact: (s, width, place) => {
      const bend = (at: number) => 2 * width * Math.log(Math.cosh((at - place) / width));
      return (1 - s) * bend(0) + s * bend(1) - bend(s);
    },
  },
  wave: {
    text: "const k = 2 * pi * ceil(0.06 / W)\nvar u(x) = A * sin(k * s) / 2\nrate + 0.5 * d1 = 0",
    exact: (s, width) => Math.sin(2 * Math.PI * Math.ceil(0.06 / width) * (s - 0.5)) / 2,
    options: "periodic = true",
  },
};

function randomFrom(seed: number) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

test.each(Object.entries(KINDS))("%s: in any units it is right and quiet, or draws one warning", (name, kind) => {
  const random = randomFrom(7919 * name.length);
  const verdicts = new Set<boolean>();
  for (let round = 0; round < 3; round++) {
    const [L, T, A] = [0, 1, 2].map(() => 10 ** (12 * random() - 7));
    const [width, place] = [0.006 + 0.02 * random(), 0.45 + 0.1 * random()];
    const model = compiled(`const L = ${L}, T = ${T}, A = ${A}, W = ${width}, width = W, place = ${place}
      domain x in 0 .. L { ${kind.options ?? ""} }
      let s = x / L, d1 = L * diff(u, x), d2 = L^2 * diff(u, x, 2)
      ${kind.text.replace("rate", "T * u'")}
      time 0 .. T`);
    for (const base of [14, 30, 60, 130, 420]) {
      const points = Math.round(base * (1 + random() / 2));
      const { final, warnings } = solve(model, { points: { x: points }, times: [T], rtol: 1e-5, atol: 1e-7 * A });
      const errors = (final.u as number[]).map((u, i) => Math.abs(u / A - kind.exact(i / (points - 1), width, place)));
      const [error, label] = [Math.max(...errors), `${points} points, width ${width}`];
      // Where the points are too few to show the feature, the error lies between them.
      if (error > 0.05)
        expect(
          warnings.map(({ message }) => message),
          label,
        ).toEqual([expect.stringContaining("`u`")]);
      if (error < 0.008 && points * width > 1.5) expect(warnings, label).toEqual([]);
      verdicts.add(warnings.length > 0);
    }
  }
  expect(verdicts.size).toBe(2);
});
