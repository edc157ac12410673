import { picker, type Pick } from "../../fuzzing.js";

const FILES = [
  "t,y\n0,1\n1,0.5\n2,0.25\n3,0.125\n",
  "0 1\n1 1.5\n2 1234.5\n3 7",
  "Pump 3\r\nRate;100\r\n\r\ntime (s);y [l/s];note\r\n0;1,5;open\r\n1;1.234,5;\r\n2;7;shut\r\nEnd of data",
  '"t", "y\n(l/s)","sigma(y)"\n"0", "1",0.1\n"1", "1,234.5",0.2\n"2","3",0.1',
  "# t\ty\n0\t1.0D0 # start\n% a remark\n1\t\t1.5E+00\n2\t3",
  ",t,y,weight(y)\n0,0,1,1\n1,0.5,n/a,1\n2,1,3,2\n3,2,4,0",
  "sep=|\nk|y\n3|1\n2|2\n1|4",
  "k\n1\n2,5\n3",
  "k,m[1,2]\n1,2\n3,4\n",
];
const CELLS = [
  ...`0 -0 1 -1 1e308 -1e308 1e999 5e-324 1.250 1,250 1'000 1.2.3 . - + 1e NaN inf #N/A #DIV/0! (3) 2024-05-01 １ −2
  t y k T y' y(0) y[1] sigma(y) sigma(t) weight(y) sigma(sigma(y)) größe constructor __proto__ 1/0 sep=;`.split(/\s+/),
  ...["", '""', '"1"', '"a,b"', "y (m)", "y # m", "y; k"],
];
const SCRAPS = [
  ...`,;\t |"'#%!.-e07a()[]\\\n\r\0\x1a\u00a0\u00e9\u2028\ufeff\u{1f600}`,
  "\ud800",
  ', "',
  "1,",
  "é,",
  "(,",
];
const SEPARATORS = [",", ";", "\t", " ", "|", ", ", "  "];
/** Long enough to show a cost that grows with its square, yet within the limit on a line. */
const STRETCH = 20_000;

function mutate(text: string, pick: Pick, stretches: boolean): string {
  const lines = text.split("\n");
  const line = pick([...lines.keys()]);
  const at = pick([...Array(text.length + 1).keys()]);
  const spliced = (start: number, length: number, by: string): string =>
    text.slice(0, start) + by + text.slice(start + length);
  const cell = (): string => {
    const found = pick([...text.matchAll(/[^,;\t |\r\n]+/g)]);
    return found ? spliced(found.index, found[0].length, pick(CELLS)) : text;
  };
  if (stretches) return spliced(at, 0, pick(SCRAPS).repeat(STRETCH));
  return pick([
    ...[cell, cell, cell],
    () => spliced(at, pick([0, 1]), pick(SCRAPS)),
    () => spliced(at, pick([1, 2, 5, text.length]), ""),
    () => text.replaceAll(pick(SEPARATORS), pick(SEPARATORS)),
    () => lines.toSpliced(line, 1).join("\n"),
    () => lines.toSpliced(line, 0, pick(pick([lines, pick(FILES).split("\n")]))).join("\n"),
    () => lines.map((row) => pick([row + pick(SEPARATORS) + pick(CELLS), row])).join("\n"),
    () => `sep=${pick(SCRAPS)}\n${text}`,
  ])();
}

/** A data file with a few slips, in one of the encodings. The seed decides all. */
export function mutantFile(seed: number): Buffer {
  const pick = picker(seed);
  let text = pick(FILES);
  for (let left = pick([1, 1, 2, 3, 6]); left > 0; left--) text = mutate(text, pick, left === 1 && seed % 16 === 15);
  const bytes = Buffer.from(text, pick<BufferEncoding>(["utf8", "utf8", "utf8", "latin1", "utf16le"]));
  return pick([bytes, bytes, bytes, bytes, bytes.subarray(1), bytes.subarray(0, -1)]);
}
