import { count, duration, table } from "../format.js";
import { Example } from "./examples.js";

/**
 * Tables 1 to 4 of Sommeijer, Shampine and Verwer (1997): the tolerance, RKC's error and evaluations, and VODPK's
 * error. The evaluations include those for the spectral radius, which the paper lists apart.
 */
const PAPER = {
  "rkc-heat3d": [
    [1e-1, 0.89e-2, 402, 0.99],
    [1e-2, 0.17e-2, 729, 0.83e-1],
    [1e-3, 0.37e-3, 786, 0.1e-1],
    [1e-4, 0.39e-4, 1087, 0.12e-2],
    [1e-5, 0.43e-5, 1682, 0.13e-4],
    [1e-6, 0.65e-6, 2445, 0.19e-4],
  ],
  "rkc-combustion3d": [
    [1e-4, 0.54, 525 + 21, 0.87],
    [1e-5, 0.18, 781 + 27, 0.76],
    [1e-6, 0.39e-1, 1270 + 39, 0.12],
    [1e-7, 0.87e-2, 2147 + 65, 0.12e-2],
  ],
} as const;

/** The RKC paper's tables beside ours, with BDF and GMRES where it has VODPK. */
export async function rkcTables(): Promise<void> {
  for (const name of ["rkc-heat3d", "rkc-combustion3d"] as const) {
    const example = await Example.load(name);
    const rows: string[][] = [];
    for (const [tolerance, error, evaluations, krylovError] of PAPER[name]) {
      const rkc = await example.solve(tolerance, { method: "rkc", threads: 1 });
      const bdf = await example.solve(tolerance, { method: "bdf", linear: "gmres", threads: 1 });
      const short = (value: number): string => value.toExponential(1);
      rows.push([
        tolerance.toExponential(),
        `${short(rkc.error)} (${short(error)})`,
        `${count(rkc.residuals)} (${count(evaluations)})`,
        duration(rkc.seconds),
        `${short(bdf.error)} (${short(krylovError)})`,
        count(bdf.steps),
        duration(bdf.seconds),
      ]);
    }
    console.log(`\n${name}, on one thread. The paper's figures are in brackets.\n`);
    console.log(table(["tolerance", "rkc: error", "evaluations", "time", "bdf: error", "steps", "time"], rows));
  }
}
