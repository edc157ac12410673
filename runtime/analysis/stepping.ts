import { canonicalName } from "../../common/words.js";
import type { Point } from "../core/point.js";
import { noSuch, type Instance } from "../system/instance.js";
import type { Step } from "./monitor.js";
import { reportRow } from "../driver/output/rows.js";
import { stateOf } from "./solution.js";

/** What a view reads. */
interface Source {
  readonly instance: Instance;
  readonly point: Point;
}

export class StepView<State> implements Step<State> {
  constructor(private readonly source: Source) {}

  get t(): number {
    return this.source.point.t;
  }

  get y(): Float64Array {
    return this.source.point.y;
  }

  get yp(): Float64Array {
    return this.source.point.yp;
  }

  get state(): State {
    const { instance, point } = this.source;
    return stateOf(reportRow(instance, instance.data, point.t, point.y, point.yp)) as State;
  }

  readonly indexOf = (name: string): number => {
    const { instance } = this.source;
    const wanted = canonicalName(name.replace(/\s/g, ""));
    const stem = (text: string): string => text.replace(/[[(].*[\])]/, "");
    for (const run of instance.unknowns.runs.filter(({ item }) => stem(item.name) === stem(wanted))) {
      for (let i = run.start; i < run.start + run.length; i++) if (instance.nameIn(run, i) === wanted) return i;
    }
    const known = instance.unknowns.runs.map((run) => instance.nameIn(run, run.start));
    throw noSuch("unknown", name, known);
  };
}
