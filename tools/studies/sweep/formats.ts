import { counted, rounded } from "../../../common/words.js";
import type { Status } from "../../../runtime/analysis/outcome.js";
import type { Results } from "../../results/columns.js";
import { cell } from "../../results/csv.js";
import { json } from "../../results/json.js";
import { VERSIONS } from "../../library/versions.js";
import type { Batch, Job, Member, MemberError, SweepFormat } from "./job.js";
import { tidyRows, type Cells } from "./tidy.js";

/** A sweep's output is its head, the lines of each member in turn, and its tail. */
interface Writer {
  head(job: Job): string;
  solved(job: Job, member: Member, results: Results): string;
  /** For a member that has no results at all. */
  unsolved(job: Job, member: Member, error: MemberError): string;
  tail(job: Job): string;
  /** Absent if the output cannot be resumed. */
  readonly reader?: Reader;
}

interface Reader {
  /** How each of a member's lines begins. */
  opening(job: Job, member: Member): string;
  /** Of a whole line of this sweep: its member's status, and which of how many lines of that member it is. */
  read(job: Job, line: string): { readonly status: Status; readonly row: number; readonly rows: number } | undefined;
}

const csvOpening: Reader["opening"] = (_, { member, values }) => `${[member, ...values]},`;

const csv: Writer = {
  head: (job) => `${headings(job, Infinity, ["status", "reason", "sweep"]).map(cell)}\n`,
  solved: (job, member, results) =>
    csvLines(job, member, tidyRows(results, job.output), results.status, results.failure?.reason),
  unsolved: (job, member, { reason }) => csvLines(job, member, [], "failed", reason),
  tail: () => "",
  reader: {
    opening: csvOpening,
    read(job, line) {
      const cells = line.split(",");
      const [status, , mark = ""] = cells.slice(1 + job.varied.length + widthOf(job));
      const [, tag, row, rows] = /^(.*)-(\d+)\/(\d+)$/.exec(mark) ?? [];
      return tag === job.output.tag ? { status: status as Status, row: Number(row), rows: Number(rows) } : undefined;
    },
  },
};

function csvLines(job: Job, member: Member, rows: readonly Cells[], status: Status, reason = ""): string {
  const [opening, closing] = [csvOpening(job, member), `,${status},${reason},${job.output.tag}-`];
  return orBlank(job, rows)
    .map((cells, k, all) => `${opening}${joined(cells)}${closing}${k + 1}/${all.length}\n`)
    .join("");
}

/** Avoids `join`, which makes and caches a string for each number, and so doubles the garbage collector's work. */
function joined(cells: Cells): string {
  const list = JSON.stringify(cells);
  return list.includes("null") ? cells.join(",") : list.slice(1, -1);
}

const jsonOpening: Reader["opening"] = ({ output, varied }, { member, values }) => {
  const params = varied.map(({ label }, k) => `${JSON.stringify(label)}: ${values[k]}`);
  return `{"sweep": "${output.tag}","member": ${member},"params": {${params}},`;
};

const jsonArray: Writer = {
  head: () => "[\n",
  solved: (job, member, results) => jsonLine(job, member, [...json(results)].join("").replace(/\n */g, "")),
  unsolved(job, member, error) {
    const nothing = { t: [], values: {}, fields: {}, events: [], warnings: [] };
    const object = { format: VERSIONS.json, model: job.output.model, status: "failed", ...nothing, error };
    return jsonLine(job, member, JSON.stringify(object));
  },
  tail: () => "]\n",
  reader: {
    opening: jsonOpening,
    read(_, line) {
      try {
        return { status: (JSON.parse(line.replace(/,$/, "")) as { status: Status }).status, row: 1, rows: 1 };
      } catch {
        return undefined;
      }
    },
  },
};

function jsonLine(job: Job, member: Member, object: string): string {
  return `${jsonOpening(job, member)}${object.slice(1)}${member.member < job.output.members ? "," : ""}\n`;
}

/** Rows are written before later ones are known, so every column has room for any number. */
const CELL_WIDTH = 12;
const SHOWN = { columns: 10, points: 5 };

const table: Writer = {
  head: (job) => tableLine(job, headings(job, SHOWN.columns, []), "status"),
  solved: (job, member, results) =>
    tableLines(job, member, tidyRows(results, job.output, SHOWN.points), results.status, results.failure?.reason),
  unsolved: (job, member, { reason }) => tableLines(job, member, [], "failed", reason),
  tail({ output }) {
    const hidden = output.columns.length - SHOWN.columns;
    return hidden > 0 ? `(${counted(hidden, "more column")}: choose with --print, or get all with --format csv)\n` : "";
  },
};

function tableLines(job: Job, { member, values }: Member, rows: readonly Cells[], status: Status, reason = ""): string {
  const width = 1 + job.output.coordinates.length + SHOWN.columns;
  const lines = orBlank(job, rows).map((cells) => {
    const numbers = [...values, ...cells.slice(0, width)].map((value) =>
      value === undefined ? "" : rounded(value, 6),
    );
    return tableLine(job, [String(member), ...numbers], reason ? `${status} (${reason})` : status);
  });
  return lines.join("");
}

function tableLine(job: Job, cells: readonly string[], status: string): string {
  const widths = headings(job, SHOWN.columns, []).map(({ length }, k) =>
    Math.max(length, k === 0 ? String(job.output.members).length : CELL_WIDTH),
  );
  return `${cells.map((text, k) => text.replace(/\s/g, " ").padStart(widths[k])).join("  ")}  ${status}\n`;
}

/** The column headings. The sweep's own are renamed where they clash with the model's names. */
function headings({ varied, output }: Job, mostColumns: number, last: readonly string[]): string[] {
  const names = [
    ...varied.map(({ label }) => label),
    "t",
    ...output.coordinates,
    ...output.columns.slice(0, mostColumns),
  ];
  const own = (name: string): string => (names.includes(name) ? `sweep.${name}` : name);
  return [own("member"), ...names, ...last.map(own)];
}

function widthOf({ output }: Job): number {
  return 1 + output.coordinates.length + output.columns.length;
}

/** A member that reached no time still has a row. */
function orBlank(job: Job, rows: readonly Cells[]): readonly Cells[] {
  return rows.length > 0 ? rows : [Array.from({ length: widthOf(job) })];
}

export const FORMATS: Readonly<Record<SweepFormat, Writer>> = { table, csv, json: jsonArray };

/** The batch of one member that has no results. */
export function lostBatch(job: Job, member: Member, error: MemberError): Batch {
  const text = FORMATS[job.output.format].unsolved(job, member, error);
  return {
    count: 1,
    text,
    seconds: Infinity,
    failures: [{ member: member.member, ...error }],
    warnings: [],
    drawn: [],
  };
}
