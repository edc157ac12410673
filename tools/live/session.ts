import { randomUUID } from "node:crypto";
import { basename } from "node:path";
import type { Requests } from "../../compiler/frontend/check.js";
import { formatDiagnostic, printable } from "../../compiler/diagnostics/diagnostic.js";
import { script } from "../../compiler/codegen/typescript/script.js";
import { Source } from "../../grammar/source.js";
import { build } from "../library/build.js";
import { faultMessage } from "../cli/status.js";
import { remark } from "../cli/summary.js";
import { SourceReader } from "../library/sources.js";
import type { Answer, Plan, Remark } from "./answer.js";
import { Solver, type Report } from "./solver.js";
import type { Changes, Parameter, Problem, State } from "./state.js";

/** While a slider moves, a solve may run this long before it is cancelled. Otherwise none would end during a drag. */
const DRAG_MILLISECONDS = 400;

/** What brought a new state about. */
export interface News {
  /** Nothing more will come until the next save or slider. */
  readonly isSettled: boolean;
  readonly answer?: Answer;
  /** No save has come since the last answer. */
  readonly isFromSlider?: boolean;
}

/** One model under `watch`: its latest build, the sliders that have been moved, and what came of them. */
export class Session {
  private readonly solver: Solver;
  private readonly listeners: ((news: News) => void)[] = [];
  private readonly overrides = new Map<string, { value: number; base: number }>();
  private reader = new SourceReader();
  /** Absent while the model has errors. */
  private script: string | undefined;
  private diagnostics: readonly Problem[] = [];
  private remarks: readonly Problem[] = [];
  private parameters: readonly Parameter[] = [];
  private figures: { good?: { name: string; text: string }; failed?: { name: string; text: string } } = {};
  private version = 0;
  private summary = "";
  private progress = 0;
  private isFromSlider = false;

  constructor(
    private readonly path: string,
    private readonly requests: Requests,
    plan: Plan,
  ) {
    this.solver = new Solver(plan, (report) => this.hear(report));
  }

  get state(): State {
    const { good, failed } = this.figures;
    return {
      version: this.version,
      file: this.path,
      progress: this.solver.isBusy ? this.progress : undefined,
      summary: this.summary,
      problems: [...this.diagnostics, ...this.remarks],
      parameters: this.parameters.map((parameter) => {
        const override = this.overrides.get(parameter.name);
        return { ...parameter, value: override?.value ?? parameter.value, isSet: override !== undefined };
      }),
      figures: { good: good?.name, failed: failed?.name },
    };
  }

  /** The files that the latest build read or looked for. */
  get files(): string[] {
    return [...this.reader.paths];
  }

  /** A packed figure, by its name in the state. */
  figure(name: string): string | undefined {
    return Object.values(this.figures).find((figure) => figure?.name === name)?.text;
  }

  listen(listener: (news: News) => void): void {
    this.listeners.push(listener);
  }

  rebuild(): void {
    this.solver.cancel();
    this.reader = new SourceReader();
    [this.script, this.remarks, this.figures.failed, this.isFromSlider] = [undefined, [], undefined, false];
    try {
      const { modules, diagnostics } = build(this.path, this.requests, undefined, this.reader);
      this.diagnostics = diagnostics.map((each) => ({
        isError: each.severity === "error",
        text: formatDiagnostic(each),
      }));
      this.script = modules && script(modules);
    } catch (error) {
      this.diagnostics = [{ isError: true, text: `error: ${faultMessage(error)}` }];
    }
    this.solve(0);
  }

  /** Names that the model does not have are ignored, since a page may be behind a save. */
  change(changes: Changes): void {
    for (const { name, base } of this.parameters) {
      if (!Object.hasOwn(changes, name)) continue;
      const value = changes[name];
      if (value === null) this.overrides.delete(name);
      else this.overrides.set(name, { value, base });
    }
    this.solve(DRAG_MILLISECONDS);
  }

  close(): Promise<void> {
    return this.solver.close();
  }

  private solve(grace: number): void {
    const { script, overrides } = this;
    this.progress = 0;
    if (script !== undefined) this.solver.ask({ script, overrides }, grace);
    this.tell({ isSettled: script === undefined, isFromSlider: grace > 0 });
  }

  private hear(report: Report): void {
    if ("parameters" in report) {
      this.parameters = report.parameters;
      // A value that has been edited in the file outranks its slider.
      const bases = new Map(report.parameters.map(({ name, base }) => [name, base]));
      for (const [name, { base }] of this.overrides) if (bases.get(name) !== base) this.overrides.delete(name);
    } else if ("progress" in report) this.progress = report.progress;
    else if (report.answer) return this.accept(report.answer);
    this.tell({ isSettled: false });
  }

  private accept(answer: Answer): void {
    const { isGood, remarks, summary = this.summary, figure: text } = answer;
    const figure = text === undefined ? undefined : { name: randomUUID(), text };
    this.figures = isGood ? { good: figure } : { good: this.figures.good, failed: figure };
    this.remarks = remarks.map((each) => this.problemOf(each));
    this.summary = summary;
    const { isFromSlider } = this;
    this.isFromSlider = true;
    this.tell({ isSettled: true, answer, isFromSlider });
  }

  private problemOf({ severity, place, message }: Remark): Problem {
    const file = this.files.find((path) => place && basename(path) === basename(place.file));
    const source = file === undefined ? undefined : this.reader.read(file);
    const line =
      place && source instanceof Source ? `\n ${place.line} | ${source.lineText(place.line).slice(0, 140)}` : "";
    return {
      isError: !severity.startsWith("warning"),
      text: printable(remark(this.path, severity, place, message) + line),
    };
  }

  private tell(news: News): void {
    this.version++;
    for (const listener of this.listeners) listener(news);
  }
}
