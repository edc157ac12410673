import { counted, rounded } from "../../common/words.js";
import type { SweepGrid } from "../studies/sweep/grid.js";
import { kindOf, type Batch } from "../studies/sweep/job.js";
import type { Kept } from "../studies/sweep/output-file.js";
import { ProgressBar } from "./progress.js";
import { say } from "./status.js";
import { remark } from "./summary.js";

/** Further failures are only counted, so that they do not flood the terminal. */
const MOST_FAILURES = 10;

/** What a sweep says on standard error. */
export class SweepReport {
  done: number;
  failed: number;
  private readonly began = performance.now();
  private readonly bar = process.stderr.isTTY ? new ProgressBar() : undefined;
  private readonly warned = new Set<string>();

  constructor(
    private readonly path: string,
    private readonly grid: SweepGrid,
    private readonly kept: Kept,
  ) {
    [this.done, this.failed] = [kept.members, kept.failed];
  }

  add({ count, failures, warnings }: Batch): void {
    for (const warning of warnings) {
      if (this.warned.has(kindOf(warning))) continue;
      this.warned.add(kindOf(warning));
      this.say(
        remark(this.path, `warning[${warning.code}]`, warning, `${this.nameOf(warning.member)}: ${warning.message}`),
      );
    }
    for (const { member, reason, message, file, line } of failures) {
      const place = file === undefined || line === undefined ? undefined : { file, line };
      const hint = reason === "time-limit" ? " To allow more, set --time-limit." : "";
      const told = this.failed++ - this.kept.failed;
      if (told < MOST_FAILURES)
        this.say(remark(this.path, `error[${reason}]`, place, `${this.nameOf(member)}: ${message}${hint}`));
      else if (told === MOST_FAILURES) this.say("Further failures are only marked in the results.");
    }
    this.done += count;
  }

  showProgress(): void {
    const { done, failed, grid, kept } = this;
    if (!this.bar?.isDue) return;
    const left = (this.seconds * (grid.size - done)) / (done - kept.members);
    const parts = [
      `${done.toLocaleString("en-US")} of ${grid.size.toLocaleString("en-US")}`,
      ...(failed > 0 ? [`${failed.toLocaleString("en-US")} failed`] : []),
      ...(Number.isFinite(left)
        ? [`${left < 100 ? `${Math.ceil(left)} s` : `${Math.round(left / 60)} min`} left`]
        : []),
    ];
    this.bar.show(done / grid.size, parts.join(", "));
  }

  clear(): void {
    this.bar?.clear();
  }

  say(line: string): void {
    this.clear();
    say(line);
  }

  summary(model: string): string {
    const failed = this.failed > 0 ? `, of which ${this.failed.toLocaleString("en-US")} failed` : "";
    return `${model} swept: ${counted(this.done, "member")}${failed}, ${rounded(this.seconds, 2)} s`;
  }

  private get seconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  private nameOf(member: number): string {
    const values = this.grid.valuesOf(member).map((value, k) => `${this.grid.names[k]} = ${value}`);
    return `Member ${member} (${values.join(", ")})`;
  }
}
