import type { Axis, Numbers } from "../figure.js";
import type { Sketch, Snapshot } from "./sketch.js";

/** Time is logarithmic if half of the results do most of their changing within this share of the interval. */
const EARLY = 0.01;
const [HARDLY_ANY, MOST] = [0.02, 0.6];
const MOST_DECADES = 20;
/** A result that changes by less than this share of its size is constant, but for the solver's errors. */
const STILL = 1e-5;

export interface TimeAxis extends Required<Axis> {
  /** So many times, evenly spread along the axis. */
  spaced(count: number): number[];
}

/** A result's total variation up to each time. */
interface Travel {
  readonly t: Numbers;
  readonly distance: Numbers;
  readonly size: number;
}

export function timeAxisOf({ curves, start, reached }: Sketch, snapshots: readonly Snapshot[]): TimeAxis {
  const travels = [...curves.map(({ t, y }) => travelOf(t, (k) => [y[k]])), ...fieldTravels(snapshots)].filter(
    ({ distance, size }) => distance[distance.length - 1] > STILL * size,
  );
  const when = (share: number): number[] =>
    travels.map(({ t, distance }) => t[distance.findIndex((gone) => gone >= share * distance[distance.length - 1])]);
  const hasty = when(MOST).filter((t) => t < EARLY * reached).length;
  const isLog = start >= 0 && reached > start && hasty > 0 && 2 * hasty >= travels.length;
  const first = Math.max(Math.min(...when(HARDLY_ANY), EARLY * reached), reached / 10 ** MOST_DECADES);
  const floor = Math.max(start, first > 0 ? Number(`1e${Math.floor(Math.log10(first))}`) : 0);
  const at = (share: number): number =>
    isLog ? floor * (reached / floor) ** share : start + share * (reached - start);
  return {
    label: "t",
    scale: isLog ? "log" : "linear",
    floor,
    spaced: (count) => Array.from({ length: count }, (_, k) => at(k / (count - 1))),
  };
}

function fieldTravels(snapshots: readonly Snapshot[]): Travel[] {
  const times = snapshots.map(({ t }) => t);
  const parts = snapshots.map(({ lines, sheets }) => [...lines.map(({ y }) => y), ...sheets]);
  return (parts[0] ?? []).map((_, subject) => travelOf(times, (k) => parts[k][subject]));
}

function travelOf(t: Numbers, valuesAt: (k: number) => Numbers): Travel {
  const distance = new Float64Array(t.length);
  let size = 0;
  for (let k = 1, before = valuesAt(0); k < t.length; k++) {
    const now = valuesAt(k);
    let sum = 0;
    if (now.length === before.length) for (let i = 0; i < now.length; i++) sum += Math.abs(now[i] - before[i]);
    distance[k] = distance[k - 1] + (Number.isFinite(sum) ? sum / now.length : 0);
    if (Number.isFinite(sum)) size = Math.max(size, Math.abs(now[now.length >> 1]));
    before = now;
  }
  return { t, distance, size };
}
