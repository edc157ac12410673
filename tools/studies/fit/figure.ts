import { listed, rounded } from "../../../common/words.js";
import type { Figure, LinePanel } from "../../plots/figure.js";
import { Objective, type Study } from "./objective.js";
import type { FitResult } from "./types.js";

const MOST = { columns: 8, points: 2000 };
const SAMPLES = 400;

/** For each column, the data as points and the fitted model as a line; beside that, the residuals. */
export function fitFigure(study: Study, result: FitResult): Figure {
  const { startTime, options, times } = study;
  const span = options.until - startTime;
  const shares = times.map((t) => (t - startTime) / span).sort((a, b) => a - b);
  const first = shares.find((share) => share > 0) ?? 1;
  // Measurements that are spread over decades crowd at the start.
  const isLog = startTime === 0 && span > 0 && first < 1e-3 && shares[shares.length >> 1] < 0.1;
  const samples = Array.from({ length: SAMPLES + 1 }, (_, k) =>
    k === SAMPLES ? options.until : startTime + span * (isLog ? first ** (1 - k / SAMPLES) : k / SAMPLES),
  );
  const stride = Math.ceil(times.length / MOST.points);
  const thinned = (numbers: readonly number[]): number[] => numbers.filter((_, row) => row % stride === 0);
  const values = study.fitted.map(({ name }) => result.params[name].value);
  const curves = new Objective(study).curves(values, [...samples, ...thinned(times)]);

  const x = { label: "t", scale: isLog ? "log" : "linear" } as const;
  const panels = study.series.slice(0, MOST.columns).flatMap(({ name }, k): LinePanel[] => {
    const points = (numbers: readonly number[]) =>
      ({ x: thinned(times), y: thinned(numbers), style: "points" }) as const;
    return [
      {
        title: name,
        x,
        y: { label: name },
        traces: [
          { name: "data", ...points(result.measured[name]) },
          { name: "fit", x: curves[k].t, y: curves[k].y },
        ],
      },
      {
        title: `residuals of ${name}`,
        x,
        y: { label: "data − fit", scale: "linear" },
        traces: [
          { x: [samples[0], options.until], y: [0, 0] },
          { name: "data", ...points(result.residuals[name]) },
        ],
      },
    ];
  });
  const estimates = Object.entries(result.params).map(
    ([name, { value, standardError }]) =>
      `${name} = ${rounded(value, 4)}${Number.isFinite(standardError) ? ` ± ${rounded(standardError, 2)}` : ""}`,
  );
  const notes = [
    listed(estimates, "and", 6),
    ...(result.status === "ok" ? [] : ["no minimum was found"]),
    ...(stride > 1 ? [`one row in ${stride} is shown`] : []),
    ...(study.series.length > MOST.columns ? [`the first ${MOST.columns} columns are shown`] : []),
  ];
  return { title: `${result.model}, fitted`, note: notes.join("; "), panels };
}
