import { rounded } from "../../common/words.js";

/** Work that ends sooner shows no bar, which would only flicker. */
const FIRST_AFTER_MILLISECONDS = 500;
const EVERY_MILLISECONDS = 100;
const WIDTH = 24;

/** A line on the terminal that shows how far some long work has come. */
export class ProgressBar {
  private due = performance.now() + FIRST_AFTER_MILLISECONDS;
  private isShown = false;

  get isDue(): boolean {
    return performance.now() >= this.due;
  }

  show(share: number, detail: string): void {
    this.due = performance.now() + EVERY_MILLISECONDS;
    const bar = "#".repeat(Math.floor(share * WIDTH)).padEnd(WIDTH, ".");
    const text = `[${bar}] ${Math.floor(100 * share)}%  ${detail}`;
    process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.isShown = true;
  }

  clear(): void {
    if (this.isShown) process.stderr.write("\r\x1b[K");
  }
}

/** The progress bar of one solve. */
export class ProgressLine extends ProgressBar {
  private steps = 0;

  constructor(
    private readonly from: number,
    private readonly to: number,
  ) {
    super();
  }

  readonly update = (t: number): void => {
    this.steps++;
    if (this.isDue) this.show((t - this.from) / (this.to - this.from), `t = ${rounded(t, 4)}  ${this.steps} steps`);
  };
}
