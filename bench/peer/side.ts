import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { createInterface } from "node:readline";
import { BenchError } from "../errors.js";
import { atolFor, type Problem } from "../references.js";

/** A solve's results at the end time, in the order of the problem's columns, and what it took. */
interface Result {
  readonly values: readonly number[];
  readonly steps: number;
  readonly seconds: number;
}

interface Driver {
  readonly command: readonly string[];
  /** The seconds after which it may give a solve up. */
  readonly timeLimit: number;
  /** The problem's columns, from the numbers that end an answer. */
  readonly results: (numbers: number[]) => number[];
}

/**
 * One solver on one problem, in a process of its own that uses the protocol of c/driver.c. The process times itself, so
 * the pipe is not timed. atol follows from rtol by the test set's rule.
 */
export class Side {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly lines: AsyncIterator<string>;
  private lastComplaint = "";

  constructor(
    private readonly driver: Driver,
    private readonly problem: Problem,
  ) {
    this.child = spawn(driver.command[0], driver.command.slice(1));
    this.lines = createInterface(this.child.stdout)[Symbol.asyncIterator]();
    this.child.stderr.on("data", (text) => (this.lastComplaint = String(text).trim()));
    this.child.stdin.on("error", () => this.child.kill());
  }

  /** Undefined if the solver gave up. */
  async solve(rtol: number): Promise<Result | undefined> {
    const [seconds, failures, steps, ...rest] = await this.batch([rtol], 1);
    return failures === 0 ? { seconds, steps, values: this.driver.results(rest) } : undefined;
  }

  /** The seconds it takes to solve at each tolerance in turn, `passes` times over. */
  async time(rtols: readonly number[], passes: number): Promise<number> {
    return (await this.batch(rtols, passes))[0];
  }

  /** The seconds of the first solve in a new process. */
  async timeCold(rtol: number): Promise<number> {
    const fresh = new Side(this.driver, this.problem);
    return fresh.time([rtol], 1).finally(() => fresh.close());
  }

  close(): void {
    this.child.stdin.end();
  }

  private async batch(rtols: readonly number[], passes: number): Promise<number[]> {
    const tolerances = rtols.flatMap((rtol) => [rtol, atolFor(this.problem, rtol)]);
    this.child.stdin.write(`${this.driver.timeLimit} ${passes} ${rtols.length} ${tolerances.join(" ")}\n`);
    const line = await this.lines.next();
    if (line.done) throw new BenchError(`A driver stopped on ${this.problem.name}. ${this.lastComplaint}`);
    return line.value.split(" ").map(Number);
  }
}
