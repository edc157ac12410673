import { counted, rounded } from "../../../common/words.js";
import { failureMessage, type Outcome } from "../../../runtime/analysis/outcome.js";
import type { Figure } from "../figure.js";
import { placeOn } from "../grid.js";
import { curvePanels } from "./curve-panels.js";
import { fieldPanels } from "./field-panels.js";
import { Sketch } from "./sketch.js";
import { timeAxisOf } from "./time-axis.js";

export { Sketch };

/** Chooses the panels and axes that show a solve. A still figure is for a picture, which has no slider. */
export function solveFigure(sketch: Sketch, outcome: Outcome, { isStill }: { isStill: boolean }): Figure {
  const { subjects, snapshots, wanted, parts } = sketch;
  const time = timeAxisOf(sketch, snapshots);
  const times = snapshots.map(({ t }) => t);
  const rows = [...new Set(time.spaced(parts + 1).flatMap((t) => snapshots[Math.round(placeOn(times, t))] ?? []))];
  const chosen = snapshots.filter(({ t }) => wanted.includes(t));
  const isChosen = chosen.length > 0;
  const stops = isChosen ? chosen : time.scale === "log" ? [...new Set([...snapshots.slice(0, 1), ...rows])] : rows;
  const axis = { label: time.label, scale: time.scale, floor: time.floor };
  const fields = stops.length > 0 ? fieldPanels(subjects, { axis, rows, stops, isChosen, isStill }) : [];
  const curves = sketch.curves[0]?.t.length ? curvePanels(sketch, time) : [];
  const notes = [
    // First, since a picture has room for one line.
    ...outcome.warnings.map(({ code, message }) => `Warning (${code}): ${message}`),
    ending(outcome),
    subjects.omitted > 0 && `Not drawn: ${counted(subjects.omitted, "more result")}.`,
    subjects.isThinned && "Maps show only some of the grid's points.",
  ];
  return {
    title: sketch.instance.model.name,
    note: notes.filter(Boolean).join(" "),
    panels: [...fields, ...curves],
    times: isStill || fields.length === 0 ? undefined : stops.map(({ t }) => t),
  };
}

/** It has no timing, so that the same solve gives the same file. */
function ending(outcome: Outcome): string {
  const { failure, status, reached, stats } = outcome;
  if (failure) return failureMessage(outcome, failure);
  const work = `${counted(stats.unknowns, "unknown")}, ${counted(stats.steps, "step")} of ${stats.method}.`;
  return status === "stopped" ? `Stopped at t = ${rounded(reached)}. ${work}` : work;
}
