import { counted, rounded } from "../../../common/words.js";
import type { Figure, LinePanel, Numbers, Trace } from "../../plots/figure.js";
import { spread } from "../../plots/thinning.js";
import type { SweepGrid } from "./grid.js";
import type { Job } from "./job.js";
import { parseMember } from "./parse.js";

const MOST = { curves: 50, points: 2000, panels: 12 };
/** Up to this many traces get a colour each and a name in the legend; more are shaded in their order. */
const NAMED = 10;

/** What is drawn of a member. */
interface Sketch {
  readonly member: number;
  readonly values: readonly number[];
  /** By the title of its panel. */
  readonly curves: ReadonlyMap<string, { readonly along: string; readonly x: Numbers; readonly y: Numbers }>;
}

/**
 * A panel for each result, with a curve for each member: a scalar over time, or a field over its domain at the last time.
 * With one output time, scalars are drawn against the last name that is varied. A large sweep is thinned out.
 */
export class SweepFigure {
  /** The members that it draws. */
  readonly members: ReadonlySet<number>;
  private readonly sketches: Sketch[] = [];
  private readonly isAgainstValues: boolean;
  private readonly leftOut = new Set<string>();

  constructor(
    private readonly job: Job,
    private readonly grid: SweepGrid,
  ) {
    this.isAgainstValues = (job.samples ?? job.options.times?.length) === 1;
    const count = Math.min(grid.size, this.isAgainstValues ? MOST.points : MOST.curves);
    this.members = new Set(spread(grid.size, count).map((k) => k + 1));
  }

  /** Takes a member's JSON. */
  add(line: string): void {
    const { member, status, t, values, fields } = parseMember(line);
    // Among values at one time, that at a failure would mislead.
    if (t.length === 0 || (this.isAgainstValues && status === "failed")) return;
    const curves = new Map<string, { along: string; x: Numbers; y: Numbers }>();
    for (const [name, y] of Object.entries(values)) curves.set(name, { along: "t", x: t, y });
    for (const [name, field] of Object.entries(fields)) {
      const [[along, mesh], ...others] = Object.entries(field.mesh);
      const x = (Array.isArray(mesh[0]) ? mesh.at(-1) : mesh) as Numbers;
      if (others.length > 0) this.leftOut.add(name);
      else if (status !== "failed") curves.set(name, { along, x, y: field.values.at(-1) as Numbers });
    }
    for (const name of [...curves.keys()].slice(MOST.panels)) this.leftOut.add(name);
    this.sketches.push({
      member,
      values: this.grid.valuesOf(member),
      curves: new Map([...curves].slice(0, MOST.panels)),
    });
  }

  figure(): Figure {
    const sketches = this.sketches.toSorted((a, b) => a.member - b.member);
    const names = [...new Set(sketches.flatMap(({ curves }) => [...curves.keys()]))].slice(0, MOST.panels);
    const panels = names.map((name) =>
      this.panel(
        name,
        sketches.filter(({ curves }) => curves.has(name)),
      ),
    );
    const all = counted(this.grid.size, "member");
    const notes = [
      sketches.length < this.grid.size ? `${sketches.length.toLocaleString("en-US")} of ${all}.` : `${all}.`,
      this.leftOut.size > 0 ? `${counted(this.leftOut.size, "result")} not drawn: choose with --print.` : "",
    ];
    return { title: this.job.output.model, note: notes.join(" ").trim(), panels };
  }

  private panel(name: string, sketches: readonly Sketch[]): LinePanel {
    const curveOf = ({ curves }: Sketch): { along: string; x: Numbers; y: Numbers } =>
      curves.get(name) as NonNullable<ReturnType<typeof curves.get>>;
    const { along } = curveOf(sketches[0]);
    if (along !== "t" || !this.isAgainstValues) {
      const shown = spread(sketches.length, MOST.curves).map((k) => sketches[k]);
      const traces = shown.map((sketch) => ({
        name: this.nameFor(sketch.values),
        x: curveOf(sketch).x,
        y: curveOf(sketch).y,
      }));
      const title = along === "t" ? name : `${name} at the last time`;
      return { title, x: { label: along }, y: { label: name }, traces: shaded(traces) };
    }
    const axis = this.grid.axes[this.grid.axes.length - 1];
    // Sets of several names have no order to draw a line in.
    const isScatter = axis.names.length > 1;
    const groups = new Map<string, [x: number, y: number][]>();
    for (const sketch of sketches) {
      const others = isScatter ? "" : this.nameFor(sketch.values.slice(0, -1));
      if (!groups.has(others)) groups.set(others, []);
      groups.get(others)?.push([sketch.values[sketch.values.length - 1], curveOf(sketch).y[0]]);
    }
    const traces = Array.from(groups, ([others, points]): Trace => {
      points.sort(([a], [b]) => a - b);
      const style = isScatter || points.length === 1 ? "points" : points.length > 30 ? "line" : "both";
      return { name: others || name, x: points.map(([x]) => x), y: points.map(([, y]) => y), style };
    });
    const scale = "range" in axis && axis.range.log && axis.range.from > 0 ? "log" : undefined;
    const x = { label: this.job.varied[this.job.varied.length - 1].label, scale } as const;
    return { title: name, x, y: { label: name }, traces: shaded(traces) };
  }

  private nameFor(values: readonly number[]): string {
    return values.map((value, k) => `${this.job.varied[k].label} = ${rounded(value, 6)}`).join(", ");
  }
}

function shaded(traces: readonly Trace[]): readonly Trace[] {
  return traces.length <= NAMED ? traces : traces.map((trace, k) => ({ ...trace, shade: k / (traces.length - 1) }));
}
