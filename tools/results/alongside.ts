import type { Recorder, Recording } from "../../runtime/driver/output/recorder.js";

/** A recording that also shows the solve to another recorder. */
export function alongside(recording: Recording, other: Recorder | undefined): Recording {
  if (!other) return recording;
  const both = [recording, other];
  return {
    get instance() {
      return recording.instance;
    },
    set instance(instance) {
      recording.instance = other.instance = instance;
    },
    get times() {
      return recording.times;
    },
    get lastRow() {
      return recording.lastRow;
    },
    listedTimes: recording.listedTimes,
    warnings: recording.warnings,
    point: (point) => both.forEach((each) => each.point(point)),
    span: (piece, until) => both.forEach((each) => each.span(piece, until)),
    finish: (point, inward) => both.forEach((each) => each.finish(point, inward)),
    rowAt: (t) => recording.rowAt(t),
    includeEnd: (t) => recording.includeEnd(t),
  };
}
