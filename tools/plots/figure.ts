/** What to draw, as plain data. `render.ts` turns it into a file, and the live page draws it as it comes. */
export interface Figure {
  readonly title: string;
  /** A line of small print. */
  readonly note?: string;
  readonly panels: readonly Panel[];
  /** The stops of a time slider. A panel that moves has a frame for each; a still picture shows the last. */
  readonly times?: Numbers;
}

export type Panel = LinePanel | MapPanel;

export type Numbers = readonly number[] | Float64Array;

export type Scale = "linear" | "log";

export interface Axis {
  readonly label: string;
  /** Chosen from the data if absent. A log axis leaves out what is not positive. */
  readonly scale?: Scale;
  /** A log axis goes no lower, since what is smaller is only noise. */
  readonly floor?: number;
}

export interface LinePanel {
  readonly title?: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly traces: readonly Trace[];
  /** One more trace, which follows the slider. One `x` may serve for all its stops. */
  readonly frames?: { readonly x: readonly Numbers[]; readonly y: readonly Numbers[]; readonly style?: Trace["style"] };
  /** The x axis is the slider's time, which is marked on it. */
  readonly isOverTime?: boolean;
}

/** A value that is not finite leaves a gap. */
export interface Trace {
  /** Traces of one name share a colour and an entry in the legend. One with no name is grey, and has none. */
  readonly name?: string;
  readonly x: Numbers;
  readonly y: Numbers;
  /** `line` if absent. */
  readonly style?: "line" | "points" | "both";
  /** For an ordered family: the trace's place from 0 to 1, which picks its colour from a ramp. */
  readonly shade?: number;
}

/** Values on a grid, as colours. */
export interface MapPanel {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  /** The grid's lines, rising or falling. */
  readonly columns: Numbers;
  readonly rows: Numbers;
  /** The values row by row: once, or once for each stop of the slider. */
  readonly frames: readonly Numbers[];
  /** The values that the colours must cover, so that maps can be compared. By default, those of all frames. */
  readonly range?: readonly [low: number, high: number];
  /** Both axes are lengths, so the map keeps their proportion if it is not extreme. */
  readonly isToScale?: boolean;
}

export function isMap(panel: Panel): panel is MapPanel {
  return "rows" in panel;
}

export function hasFrames(panel: Panel): boolean {
  return isMap(panel) ? panel.frames.length > 1 : panel.frames !== undefined;
}
