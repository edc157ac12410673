import { existsSync, statfsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { counted } from "../../common/words.js";
import { OptionError } from "../../runtime/core/errors.js";
import { inBytes } from "./bytes.js";
import { domainsOf, sizeOf } from "./columns.js";
import type { ResultFormat } from "./formats.js";
import { isLong, widestGrids } from "./long-csv.js";
import { SPOOL_IN_MEMORY } from "./spool.js";
import type { Location, Sheet } from "./writer.js";

/** A double takes 19 or 20 characters with its comma, but some results are round. */
const BYTES_AS_TEXT = 16;
const BYTES_OF_POSITION = 5;
const SMALLEST_FILE = 4096;

/** For each output time: the bytes of the results, and those of the scratch files that are there at the same time. */
function bytesPerRow(format: ResultFormat, sheet: Sheet): { results: number; scratch: number } {
  const { instance, results } = sheet;
  const numbers = results.reduce((sum, result) => sum + result.count * sizeOf(result, instance.points), 1);
  switch (format) {
    case "table":
      return { results: 0, scratch: 0 };
    case "vtk":
      return { results: Math.max(8 * numbers, SMALLEST_FILE), scratch: 0 };
    case "npz":
      return { results: 8 * numbers, scratch: 8 * numbers };
    case "json":
      return { results: BYTES_AS_TEXT * numbers, scratch: 8 * numbers };
    case "csv": {
      const lines = isLong(sheet) ? sizeOf({ domains: widestGrids(results)[0] }, instance.points) : 0;
      const places = lines * (1 + domainsOf(results).length);
      return { results: BYTES_AS_TEXT * numbers + BYTES_OF_POSITION * places, scratch: 0 };
    }
  }
}

/** Refuses results that the disk cannot hold, before the solve starts. */
export function checkDisk(format: ResultFormat, sheet: Sheet, rows: number, location: Location): void {
  const { results, scratch } = bytesPerRow(format, sheet);
  const own = location.isOnDisk ? results : 0;
  if (rows * (own + scratch) <= 8 * SPOOL_IN_MEMORY) return;
  const room = freeBytes(location.scratch);
  if (rows * (own + scratch) <= room) return;
  const parts = [
    ...(own > 0 ? [inBytes(rows * own)] : []),
    ...(scratch > 0 ? [`${inBytes(rows * scratch)} of scratch space`] : []),
  ];
  const fitting = Math.floor(room / (own + scratch));
  const hints = [
    ...(fitting > 0 ? [`ask for at most ${counted(fitting, "time")} with --samples or --at`] : []),
    "choose results with --print",
    ...(format !== "vtk" && own > 0 ? ["write .pvd, which takes the least room"] : []),
    own > 0 ? "write to another disk" : "name a file on another disk with -o",
  ];
  throw new OptionError(
    `The results at ${counted(rows, "time")} need about ${parts.join(" and ")}, but the disk of ${resolve(location.scratch)} ` +
      `has ${inBytes(room)} free. You could ${hints.join("; or ")}.`,
  );
}

/** Infinite where the file system does not say. */
function freeBytes(folder: string): number {
  let existing = resolve(folder);
  while (!existsSync(existing) && dirname(existing) !== existing) existing = dirname(existing);
  try {
    const { blocks, bavail, bsize } = statfsSync(existing);
    return blocks > 0 ? bavail * bsize : Infinity;
  } catch {
    return Infinity;
  }
}
