import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runNode } from "./child.js";
import { count, duration, megabytes, table } from "./format.js";

export interface Usage {
  /** On the processor, to compile and to solve. */
  readonly seconds: number;
  /** The peak resident memory of the whole process. */
  readonly peakBytes: number;
}

/** One way in which a problem can grow: its name, its smaller size, and the model, data and output times for a size. */
interface Kind {
  readonly name: string;
  readonly size: number;
  readonly problem: (n: number) => { model: string; data?: string; times?: number };
}

const WORKER = fileURLToPath(new URL("growth-worker.ts", import.meta.url));
const FACTOR = 10;
const DECAY = "var y = 1\ny' = -y\ntime 0 .. 1";

const lines = (n: number, line: (k: number) => string): string =>
  Array.from({ length: n }, (_, k) => line(k)).join("\n");

function ring(n: number): string {
  const equation = (k: number): string =>
    `var y${k} = ${1 + (k % 7)}; y${k}' = y${(k + n - 1) % n} - 2 * y${k} + y${(k + 1) % n} - y${k}^2`;
  return `${lines(n, equation)}\ntime 0 .. 1`;
}

function constrainedRing(pairs: number): string {
  const pair = (k: number): string =>
    `var y${k} = ${1 + (k % 7)}, z${k} ~ 1; y${k}' = z${(k + 1) % pairs} - y${k}; z${k}^3 + z${k} = y${k}`;
  return `${lines(pairs, pair)}\ntime 0 .. 1`;
}

const KINDS: readonly Kind[] = [
  { name: "ODEs written out", size: 1000, problem: (n) => ({ model: ring(n) }) },
  { name: "DAEs written out", size: 1000, problem: (n) => ({ model: constrainedRing(n / 2) }) },
  {
    name: "table rows",
    size: 50_000,
    problem: (n) => ({
      model: `table f from "data.csv"\nvar y = 0\ny' = f(t) - y\ntime 0 .. ${n}`,
      data: lines(n, (k) => `${k},${Math.sin(k / 10).toFixed(5)}`),
    }),
  },
  { name: "output times", size: 100_000, problem: (n) => ({ model: DECAY, times: n }) },
  {
    name: "events",
    size: 100_000,
    problem: (n) => ({ model: `var y = 0\ny' = 1\nwhen y > 1: y := 0\ntime 0 .. ${n + 0.5}` }),
  },
];

/** How time and memory grow when a problem is ten times as large. */
export async function growth(scratch: string): Promise<void> {
  const measure = ({ model, data = "", times = 1 }: ReturnType<Kind["problem"]>): Usage => {
    const path = join(scratch, "model.mol");
    writeFileSync(path, model);
    writeFileSync(join(scratch, "data.csv"), data);
    return runNode<Usage>([...process.execArgv, WORKER, path, String(times)]);
  };
  const baseline = measure({ model: DECAY });
  const rows = KINDS.map(({ name, size, problem }) => {
    const [small, large] = [size, FACTOR * size].map((n) => measure(problem(n)));
    const times = [duration(small.seconds), duration(large.seconds), (large.seconds / small.seconds).toFixed(1)];
    return [name, count(size), ...times, megabytes(small.peakBytes), megabytes(large.peakBytes)];
  });
  console.log("\nProcessor time to compile and solve, and peak RSS: once each, in a fresh process.\n");
  console.log(table(["what grows", "n", "time at n", "at 10n", "ratio", "memory at n", "at 10n"], rows));
  console.log(`\nOne equation takes ${duration(baseline.seconds)} and ${megabytes(baseline.peakBytes)}.`);
}
