import { nameOf, type Result } from "../../results/columns.js";
import { extentOf, scaleOf, type Extent } from "../axes.js";
import type { LinePanel, Trace } from "../figure.js";
import { placeOn, valueOn } from "../grid.js";
import type { Sketch } from "./sketch.js";
import type { TimeAxis } from "./time-axis.js";

/**
 * Curves share a panel if each spans at least 1/n of it. These n are tried in turn, until the panels are few enough.
 */
const PARTS = [8, 100, 1e4, Infinity];
const MOST_PANELS = 12;
/** No more colours than this can be told apart. */
const MOST_IN_PANEL = 10;
/** All curves together are thinned to about this many spans of time. */
const BUCKETS = { all: 12_000, fewest: 300 };

interface Member {
  readonly trace: Trace;
  readonly extent: Extent;
  /** The elements of an array share a panel with no other curve. */
  readonly array: Result | undefined;
}

/** The scalars over time, with those of a like size together. */
export function curvePanels({ curves, subjects, atol }: Sketch, time: TimeAxis): LinePanel[] {
  const members = curves.map((curve, k): Member => {
    curve.thin(Math.max(BUCKETS.fewest, BUCKETS.all / curves.length));
    const series = subjects.scalars[k];
    const trace = { name: nameOf(series), x: Float64Array.from(curve.t), y: Float64Array.from(curve.y) };
    return { trace, extent: extentOf([trace.y]), array: series.result.count > 2 ? series.result : undefined };
  });
  let groups: Member[][] = [];
  for (const parts of PARTS) if ((groups = grouped(members, parts)).length <= MOST_PANELS) break;

  const { label, scale, floor } = time;
  const probes = time.spaced(100);
  return groups.map((group) => {
    const traces = group.map(({ trace }) => trace);
    // An unknown with a `scale` of its own, or an output, may well be smaller than `atol`.
    const noise = Math.min(atol, ...group.map(({ extent: [, high] }) => (high > 0 ? 1e-6 * high : atol)));
    const seen = traces.map(({ x, y }) => probes.map((t) => valueOn(y, placeOn(x, t))));
    const mayBeLog = group.every(({ extent: [low] }) => low >= -atol);
    const y = { label: "", floor: noise };
    return {
      x: { label, scale, floor },
      y: { ...y, scale: mayBeLog ? scaleOf(y, seen) : "linear" },
      traces,
      isOverTime: true,
    };
  });
}

function grouped(members: readonly Member[], parts: number): Member[][] {
  const groups: Member[][] = [];
  for (const member of members) {
    const home = groups.find(
      (group) =>
        group.length < MOST_IN_PANEL &&
        (parts === Infinity || (group[0].array === member.array && areAlike([...group, member], parts))),
    );
    if (home) home.push(member);
    else groups.push([member]);
  }
  return groups;
}

/** Whether curves can share an axis. A constant fits any, since it has no shape to lose. */
function areAlike(group: readonly Member[], parts: number): boolean {
  const whole = Math.max(...group.map(({ extent }) => extent[1])) - Math.min(...group.map(({ extent }) => extent[0]));
  return group.every(({ extent: [low, high] }) => high <= low || parts * (high - low) >= whole);
}
