import fc from "fast-check";
import { expect, test } from "vitest";
import { LIMITS } from "../../../common/limits.js";
import { numbersIn } from "../../../grammar/data/columns.js";
import { readSheet } from "../../../grammar/data/sheet.js";
import { Source } from "../../../grammar/source.js";
import { solve } from "../../../runtime/index.js";
import { decode } from "../../../tools/library/decode.js";
import { builtWith, modelWith } from "../../compiler/tables/support.js";

const modelFor = (options: string) => `table f from "d.csv" { ${options} }\nvar v = 0\nv' = 0\ntime 0 .. 1`;
const NAMED = 'x = "time", y = "flow"';
const latin = (text: string) => Buffer.from(text, "latin1");

// prettier-ignore
const SAME: [data: string | Uint8Array, options?: string][] = [
  ["0,-1\n1,1.5\n2,1234.5"],
  ["\ufeff TIME , Flow \r\n0, -1\r\n\r\n1, 1.5\r\n  \r\n2, 1234.5\r\n,\r\n", NAMED],
  [Buffer.from("\ufefftime\tflow\n0\t-1\n1\t1,5\n2\t1234,5", "utf16le"), NAMED],
  [Buffer.from("0 -1\n1 1.5\n2 1234.5", "utf16le").swap16()],
  [latin("Me\xdfstelle 3\n\nZeit;Gr\xf6\xdfe\n0;-1\n1;1,5\n2;1.234,5\n;\n\x1a"), 'y = "größe"'],
  [latin("t;\xd0\xe0\xf1\xf5\xee\xe4\n0;-1\n1;1,5\n2;1 234,5"), 'y = "расход"'],
  ["sep=;\n0;−1\n1;1.5\n2;1234.5"],
  ['"time", "flow\n(l/s)"\n"0", "-1"\n"1", "1.5"\n"2", "1,234.5"', NAMED],
  ['"Pump 3" log, 5" pipe\nRate,100\n\ntime,flow\ns,l/s\n0,-1\n1,1.5\n2,1234.5\nEnd of data', NAMED],
  ["time,flow\n-,-\n0,-1\n1,1.5\n2,1234.5", NAMED],
  [`${"Gain,5\n".repeat(30)}${"a note\n".repeat(900)}time,flow\n0,-1\n1,1.5\n2,1234.5`, NAMED],
  ["Rate,100\n\n0,-1\n1,1.5\n2,1234.5"],
  ["3 pumps, run 2\n\n0 -1\n1 1,5\n2 1234,5"],
  ["# time flow\n  0   -1.0D0 # start\n  1   1.5E+00\n% a remark\n  2   1.2345e3", NAMED],
  ["time (s)  flow (l/s)\n0 -1\n1 1.5\n2 1234.5", NAMED],
  ["0\t\t-1\n1.000000\t1.5\n2\t\t1234.5"],
  ["time\tgap\tflow\n0\t\t-1\n1\t\t1.5\n2\t\t1234.5", NAMED],
  [",time,flow,\n,0,-1,\n,1,1.5,\n,2,1234.5,"],
  ["date,time,flow,note\n2024-05-01 10:00,0,-1,\n2024-05-01 11:00,1,1.5,valve 2 open\n2024-05-01 12:00,2,1234.5", NAMED],
  ["flow,time\n-1,0\n1.5,1\n1234.5,2", 'y = "flow"'],
  ["T,t,flow\n5,0,-1\n4,1,1.5\n9,2,1234.5", "x = t, y = 3"],
  ["time,25,50\n0,7,-1\n1,7,1.5\n2,7,1234.5", 'y = "50"'],
  ["2,1234.5\n1,1.5\n0,-1"],
  ["```csv\ntime,flow\n0,-1\n１,1.5\n2,1234.5\n```"],
];

test.each(SAME)("ordinary file %# is read", (data, options = "") => {
  const { final } = solve(modelWith(data, modelFor(options), ["f(0)", "f(1)", "f(2)"]));
  expect(Object.values(final)).toEqual([-1, 1.5, 1234.5]);
});

// prettier-ignore
const SPOILT: [data: string, place: string, words: string, options?: string][] = [
  ["time,flow\n0,0\n1,n/a\n3,1", "3:3", '"n/a" in column "flow"'],
  ["0,n/a\n1,1\n2,2", "1:3", "n/a"],
  ["O,5\n1,1\n2,2", "1:1", '"O"'],
  ["time,flow\nabout 0,5\n\n1,1\n2,2", "2:1", "about 0"],
  ["time,flow\n#N/A,5\n1,1\n2,2", "2:1", "#N/A"],
  ["time,flow\n0,0\n1,1\noops\n2,2", "4:1", "oops"],
  ["time,flow\n0,0\n1,1\n2", "4:1", "no value"],
  ["0,0\n1,1e999\n2,0x10", "2:3", "finite"],
  ["0,-1e308\n1,1e308", "2:1", "too large"],
  ["-1e308,0\n1e308,1", "2:1", "too large"],
  ["0,0\n1,10²", "2:3", "10²"],
  ["0,0\n1,(3.5)", "2:3", "minus sign"],
  ["day,flow\n2024-05-01,1\n2024-05-02,2", "2:1", "Dates"],
  ["time,flow\n0,0\n1,1,5", "3:1", "semicolons"],
  ["0,0\n1,1,234.5\n2,2", "2:1", "3 cells"],
  ["0 1 2\n1 2\n2 2 2", "2:1", "2 cells"],
  ["0;0\n1;1.250", "2:3", "1.25 or 1250"],
  ["0\t0\n1\t1,250", "2:3", "1.25 or 1250"],
  ["0,0\n2,1\n1,1\n3,1", "3:1", "1 follows 2"],
  ["0,0\n1,1\n1,2", "3:1", "repeats line 2"],
  ["time,flow\n0,1", "2:1", "at least 2"],
  ["time,flow", "1:1", "no rows"],
  ["", "1:1", "empty"],
];

test.each(SPOILT)("%j is refused at %s", (data, place, words) => {
  const [{ file, line, column, code, message, mend }] = builtWith(data, modelFor("")).diagnostics;
  expect(`${file}:${line}:${column} ${code}`).toMatch(new RegExp(`d\\.csv:${place} data$`));
  expect(message + mend).toContain(words);
});

test.each([
  ["time,flow\n0,0\n1,1", 'y = "flwo"', "Did you mean `flow`?"],
  ["0,0\n1,1", 'y = "flow"', "no header"],
  ["time,flow,FLOW\n0,0,0\n1,1,1", 'y = "Flow"', "columns 2 and 3"],
  [",time,flow\n0,0,0\n1,5,1", "", "only count the rows"],
  ["a,time,b\n0,0,0\n1,5,1", 'x = "time"', "both"],
])("the columns of %j with { %s } are in doubt", (data, options, words) => {
  const [{ message, mend }] = builtWith(data, modelFor(options)).diagnostics;
  expect(message + mend).toContain(words);
});

test("too many rows, and too long a line, are refused", () => {
  const faults: string[] = [];
  for (const text of ["\n".repeat(3 * LIMITS.dataRows) + "0,0", "1,".repeat(60_000)])
    readSheet(new Source("d.csv", text), (_, message) => faults.push(message));
  expect(faults).toEqual([expect.stringContaining("1,000,000 rows"), expect.stringContaining("100,000 characters")]);
});

test("any numbers come back as they were written, or else are refused", () => {
  const number = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.nat(9999).map((n) => n / 1000),
  );
  const styles = fc.constantFrom(",.", ";,", "\t.", "\t,", " .", " ,", ";.");
  const property = fc.property(
    fc.array(fc.tuple(number, number), { minLength: 1 }),
    styles,
    fc.boolean(),
    (rows, [separator, mark], hasHeader) => {
      const lines = rows.map((row) => row.map((value) => String(value).replace(".", mark)).join(separator));
      const complain = (_: unknown, message: string) => expect(message).toContain("may mean");
      const sheet = readSheet(new Source("d.csv", (hasHeader ? `a${separator}b\n` : "") + lines.join("\n")), complain);
      for (const column of [0, 1]) {
        const expected = rows.map((row) => row[column] + 0);
        expect(numbersIn(sheet as never, column, false, complain) ?? expected).toEqual(expected);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 120 });
});

test("one byte of a code page leaves the rest of a UTF-8 file as it is", () => {
  expect(decode(Buffer.concat([latin("# caf\xe9 \x80\n"), Buffer.from("param α = 1")]))).toBe("# café €\nparam α = 1");
});

test("lines of UTF-8 and of a code page may take turns", () => {
  const lines = [Buffer.from("\ufeffα\n"), latin("\xe9\n1\n\xe8\n"), Buffer.from("2\nβ\n"), latin("\xe0")];
  expect(decode(Buffer.concat(lines))).toBe("α\né\n1\nè\n2\nβ\nà");
});

test("the lines of a long file from Windows keep their numbers", () => {
  // With three characters to a line, some line end straddles the pieces in which the text is converted.
  const source = new Source("d.csv", `${"1\r\n".repeat(70_000)}end`);
  expect(source.lineText(70_001)).toBe("end");
  expect(source.position(source.text.length)).toEqual({ line: 70_001, column: 4 });
});
