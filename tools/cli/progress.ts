import { rounded } from "../../common/words.js";

const FIRST_AFTER_MILLISECONDS = 500;
const EVERY_MILLISECONDS = 100;
const WIDTH = 24;

/** A line on the terminal that shows how far a long solve has come. */
export class ProgressLine {
  private due = performance.now() + FIRST_AFTER_MILLISECONDS;
  private steps = 0;
  private isShown = false;

  constructor(
    private readonly from: number,
    private readonly to: number,
  ) {}

  readonly update = (t: number): void => {
    this.steps++;
    if (performance.now() < this.due) return;
    this.due = performance.now() + EVERY_MILLISECONDS;
    const share = (t - this.from) / (this.to - this.from);
    const bar = "#".repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, ".");
    const text = `[${bar}] ${Math.floor(100 * share)}%  t = ${rounded(t, 4)}  ${this.steps} steps`;
    process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.isShown = true;
  };

  clear(): void {
    if (this.isShown) process.stderr.write("\r\x1b[K");
  }
}
