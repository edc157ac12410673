import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { createInterface } from "node:readline";
import { BenchError } from "../errors.js";
import { atolFor, type Problem } from "../references.js";
import type { Result, Side } from "./side.js";

interface Answer extends Result {
  readonly seconds: number;
  readonly failures: number;
}

/** A running bench/cvode/driver.c. It keeps its own clock, so the pipe is not timed. */
export class CvodeSide implements Side {
  readonly solver = "CVODE";
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly lines: AsyncIterator<string>;
  /** CVODE complains of each failed solve, which matters only if the driver then dies. */
  private lastComplaint = "";

  constructor(
    private readonly executable: string,
    private readonly problem: Problem,
  ) {
    this.child = spawn(executable, [problem.name, String(problem.endTime)]);
    this.lines = createInterface(this.child.stdout)[Symbol.asyncIterator]();
    this.child.stderr.on("data", (text) => (this.lastComplaint = String(text).trim()));
    this.child.stdin.on("error", () => this.child.kill());
  }

  async solve(rtol: number): Promise<Result | undefined> {
    const answer = await this.batch([rtol], 1);
    return answer.failures === 0 ? answer : undefined;
  }

  async time(rtols: readonly number[], passes: number): Promise<number> {
    return (await this.batch(rtols, passes)).seconds;
  }

  async timeCold(rtol: number): Promise<number> {
    const fresh = new CvodeSide(this.executable, this.problem);
    return fresh.time([rtol], 1).finally(() => fresh.close());
  }

  close(): void {
    this.child.stdin.end();
  }

  private async batch(rtols: readonly number[], passes: number): Promise<Answer> {
    const tolerances = rtols.flatMap((rtol) => [rtol, atolFor(this.problem, rtol)]);
    this.child.stdin.write(`${passes} ${rtols.length} ${tolerances.join(" ")}\n`);
    const line = await this.lines.next();
    if (line.done) throw new BenchError(`The CVODE driver stopped on ${this.problem.name}. ${this.lastComplaint}`);
    const [seconds, failures, steps, ...values] = line.value.split(" ").map(Number);
    return { seconds, failures, steps, values };
  }
}
