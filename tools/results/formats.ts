import { CsvWriter } from "./csv.js";
import { JsonWriter } from "./json.js";
import { isLong, LongCsvWriter } from "./long-csv.js";
import { NpzWriter } from "./npz.js";
import { TableWriter } from "./table.js";
import { VtkWriter } from "./vtk.js";
import type { Location, Sheet, Writer } from "./writer.js";

export type ResultFormat = "table" | "csv" | "json" | "npz" | "vtk";

interface FormatEntry {
  /** Unless times are asked for: so many samples, or fewer to keep within so many numbers. */
  readonly samples: number;
  readonly numbers: number;
  open(sheet: Sheet, location: Location): Writer;
}

export const FORMATS: Readonly<Record<ResultFormat, FormatEntry>> = {
  table: { samples: 11, numbers: Infinity, open: (sheet, location) => new TableWriter(sheet, location) },
  csv: {
    samples: 101,
    numbers: 1e7,
    open: (sheet, location) => (isLong(sheet) ? new LongCsvWriter(sheet) : new CsvWriter(sheet, location)),
  },
  json: { samples: 101, numbers: 1e7, open: (sheet, location) => new JsonWriter(sheet, location) },
  npz: { samples: 101, numbers: 5e7, open: (sheet, location) => new NpzWriter(sheet, location) },
  vtk: { samples: 101, numbers: 5e7, open: (sheet, location) => new VtkWriter(sheet, location) },
};

/** Numbers of output times that divide the interval into round steps. */
const ROUND_SAMPLES = [101, 51, 21, 11, 6, 3];

export function usualSamples({ samples, numbers }: Omit<FormatEntry, "open">, width: number): number {
  return ROUND_SAMPLES.find((count) => count <= samples && (count - 1) * width <= numbers) ?? 2;
}
