import { constants } from "node:os";
import { counted } from "../../common/words.js";
import { OptionError } from "../../runtime/core/errors.js";
import { writePlot } from "../plots/render.js";
import { Outlet } from "../results/outlet.js";
import { SweepFigure } from "../studies/sweep/figure.js";
import { FORMATS } from "../studies/sweep/formats.js";
import { SweepGrid, type Axis } from "../studies/sweep/grid.js";
import { sharedAmong, type Job, type Roster, type Solvers } from "../studies/sweep/job.js";
import { keptIn, NOTHING_KEPT, OutputFile, type Kept } from "../studies/sweep/output-file.js";
import { planSweep } from "../studies/sweep/plan.js";
import { inOrder } from "../studies/sweep/schedule.js";
import { openSolvers, type Venue } from "../studies/sweep/solvers.js";
import { standingForecasts, withoutForecasts } from "./forecasts.js";
import { formatOf, resultFile, type Format } from "./output.js";
import { checkPlotFile } from "./plot.js";
import type { RunFlags } from "./run.js";
import { Exit, showDiagnostics } from "./status.js";
import { SweepReport } from "./sweep-report.js";
import { SIGNALS } from "./watchdog.js";

export interface SweepFlags extends Omit<RunFlags, "format">, Venue {
  readonly format?: Format;
  readonly vary?: readonly Axis[];
  readonly sets?: string;
  readonly timeLimit?: number;
  readonly overwrite?: boolean;
  readonly plot?: string;
}

/** A sweep that has been checked, and not yet begun. */
interface Sweep {
  readonly job: Job;
  readonly grid: SweepGrid;
  readonly file: string | undefined;
  readonly kept: Kept;
  readonly figure: SweepFigure | undefined;
  readonly report: SweepReport;
}

export async function sweepCommand(path: string, flags: SweepFlags): Promise<number> {
  const { set = [], print = [], sensitivity = [], samples, estimateError = false, timeLimit, plot } = flags;
  const format = flags.format ?? formatOf(flags.output);
  const sets = flags.sets === undefined ? undefined : (await import("../studies/sweep/sets.js")).readSets(flags.sets);
  if (sets && !sets.axis) return showDiagnostics(sets.diagnostics);
  const grid = new SweepGrid([...(sets?.axis ? [sets.axis] : []), ...(flags.vary ?? [])]);
  if (grid.axes.length === 0)
    throw new OptionError("There is nothing to vary. Add --vary, as in --vary k=1,2,5, or --sets with a file.");

  let report: SweepReport | undefined;
  const open = (): Promise<Solvers> => openSolvers(flags, grid.size, (news) => report?.say(news));
  // Threads load while the model is compiled; a queue is not called until the model is known to be sound.
  let solvers = flags.queue === undefined ? await open() : undefined;
  try {
    const options = sharedAmong({
      ...flags,
      points: flags.points && Object.fromEntries(flags.points),
      times: flags.at,
    });
    const request = { path, grid, set, print, sensitivity, options, samples, estimateError, format, timeLimit };
    const { job, script, diagnostics, dependencies } = planSweep({ ...request, isPlotted: plot !== undefined });
    if (!job) return showDiagnostics(diagnostics);
    const jumps = standingForecasts(diagnostics, { warnings: [] }, flags.points !== undefined);
    showDiagnostics([...withoutForecasts(diagnostics), ...jumps]);
    const inputs = [...dependencies, ...(flags.sets === undefined ? [] : [flags.sets])];
    checkPlotFile(flags, inputs);
    const file = resultFile(flags.output, inputs);
    const kept = file === undefined || flags.overwrite ? NOTHING_KEPT : await keptIn(file, job, grid);
    solvers ??= await open();
    if (script) solvers.useScript?.(script);

    report = new SweepReport(path, grid, kept);
    if (kept.members > 0)
      report.say(`Resuming: ${file} holds ${kept.members.toLocaleString("en-US")} of ${counted(grid.size, "member")}.`);
    const figure = plot === undefined ? undefined : new SweepFigure(job, grid);
    const interruption = await solveAll({ job, grid, file, kept, figure, report }, solvers);
    if (interruption !== undefined) return interruption;
    if (figure) await writePlot(figure.figure(), plot as string);
    if (format === "table" || file !== undefined || report.failed > 0) report.say(report.summary(job.output.model));
    return report.failed > 0 ? Exit.solve : Exit.ok;
  } finally {
    report?.clear();
    await solvers?.close();
  }
}

/** Writes each batch as its turn comes. Returns an exit status if a signal ends that. */
async function solveAll(sweep: Sweep, solvers: Solvers): Promise<number | undefined> {
  const { job, grid, file, kept, figure, report } = sweep;
  const { head, tail, reader } = FORMATS[job.output.format];
  const sink = file === undefined ? new Outlet(undefined) : new OutputFile(file, kept.bytes);
  const write = (text: string | Buffer): void => {
    if (sink instanceof OutputFile) return sink.append(text);
    if (process.stdout.isTTY) report.clear();
    sink.put([text.toString()]);
    sink.flush();
  };
  const interrupts = new AbortController();
  const hear = (signal: NodeJS.Signals): void => interrupts.abort(signal);
  for (const signal of SIGNALS) process.once(signal, hear);
  const ticker = setInterval(() => report.showProgress(), 100);
  try {
    if (kept.members === 0) write(head(job));
    for await (const batch of inOrder(job, grid.roster(kept.members, figure?.members), solvers, interrupts.signal)) {
      write(batch.text);
      report.add(batch);
      for (const line of batch.drawn) figure?.add(line);
      if (sink instanceof Outlet && sink.isUnread && !figure) return undefined;
    }
    if (!interrupts.signal.aborted) write(tail(job));
    // The file lacks some of what the plot needs, so the resumed members that are drawn are solved again.
    for await (const { drawn } of inOrder(job, drawnAmong(sweep), solvers, interrupts.signal))
      for (const line of drawn) figure?.add(line);
  } finally {
    clearInterval(ticker);
    for (const signal of SIGNALS) process.off(signal, hear);
    if (sink instanceof OutputFile) sink.close();
  }
  if (!interrupts.signal.aborted) return undefined;
  const hint = file !== undefined && reader ? " The same command, without --overwrite, resumes from there." : "";
  report.say(`Interrupted after ${report.done.toLocaleString("en-US")} of ${counted(grid.size, "member")}.${hint}`);
  return 128 + constants.signals[interrupts.signal.reason as NodeJS.Signals];
}

/** The members that were kept from before, and are to be drawn. */
function drawnAmong({ grid, kept, figure }: Sweep): Roster {
  const members = [...(figure?.members ?? [])].filter((member) => member <= kept.members);
  return {
    length: members.length,
    at: (k) => ({ member: members[k], values: grid.valuesOf(members[k]), isDrawn: true }),
  };
}
