import type { Block, Derivation, Picture, Report } from "./report.js";

const WIDTH = 100;
const INDENT = "  ";
const MARKS = ["·", "x", "d", "*"];
/** Longer left sides do not push the others' `=` along. */
const MOST_ALIGNED = 28;
const DEEPEST_BREAK = 3;

/** For a terminal. */
export function asText({ title, description, sections }: Report): string {
  const parts = sections.map(({ title, blocks }) =>
    blocks
      .map((block) => linesOf(block).map((line) => INDENT + line))
      .map((lines, k) => (k === 0 ? [title, ...lines] : lines)),
  );
  const paragraphs = [[title, ...(description ? wrapped(description.split(/\s+/), "") : [])], ...parts.flat()].map(
    (lines) => lines.map(printable).join("\n"),
  );
  return `${paragraphs.join("\n\n")}\n`;
}

/** Replaces control characters, so that a model's comments cannot send commands to the terminal. */
function printable(line: string): string {
  return line.replace(/\p{Cc}/gu, " ").trimEnd();
}

function linesOf(block: Block): string[] {
  switch (block.kind) {
    case "prose":
      return wrapped(block.text.match(/(?:`[^`]*`|\S)+/g) ?? [""], "");
    case "listing":
      return block.text.split("\n").map((line) => INDENT + INDENT + line);
    case "table":
      return aligned(block.rows);
    case "picture":
      return picture(block);
    case "derivation":
      return derivation(block);
  }
}

/** Joins pieces into lines, of which all but the first begin with `hang`. */
export function wrapped([first, ...rest]: readonly string[], hang: string): string[] {
  const lines = [first];
  for (const piece of rest) {
    if (INDENT.length + lines[lines.length - 1].length + 1 + piece.length > WIDTH) lines.push(hang + piece);
    else lines[lines.length - 1] += ` ${piece}`;
  }
  return lines;
}

function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, k) => rows.reduce((most, row) => Math.max(most, row[k].length), 0));
  return rows.map((row) => row.map((text, k) => text.padEnd(widths[k])).join("  "));
}

function picture({ cells, left, right, isExact }: Picture): string[] {
  const numbers = right.map((_, k) => String(k + 1).padStart(2));
  const digits = [0, 1].map((place) => ["", numbers.map((number) => number[place]).join(" "), ""]);
  const body = right.map((name, k) => [
    left[k] ?? "",
    (cells[k] ?? []).map((mark) => MARKS[mark]).join(" "),
    isExact ? `${numbers[k]} ${name}` : name,
  ]);
  const header = isExact ? digits.slice(numbers.length < 10 ? 1 : 0) : [];
  const hasRates = cells.some((row) => row.some((mark) => mark > 1));
  return [...aligned([...header, ...body]), ...(hasRates ? ["", "x by the unknown, d by its rate, * by both"] : [])];
}

function derivation({ heading, source, lines }: Derivation): string[] {
  const width = lines.reduce((most, { left }) => (left.length > MOST_ALIGNED ? most : Math.max(most, left.length)), 0);
  const hang = " ".repeat(INDENT.length + width + 5);
  return [
    source === undefined || source === `${lines[0].left} = ${lines[0].right}` ? heading : `${heading}: ${source}`,
    ...lines.flatMap(({ left, right, range }) =>
      wrapped(
        [
          `${INDENT}${left.padEnd(width)} =`,
          ...piecesOf(right, WIDTH - INDENT.length - hang.length),
          ...(range ? [`  ${range}`] : []),
        ],
        hang,
      ),
    ),
  ];
}

/** The parts between which a line may break: the outermost terms, and only within a long one its own. */
function piecesOf(formula: string, room: number, depth = 0): string[] {
  if (formula.length <= room) return [formula];
  if (depth > DEEPEST_BREAK) return formula.split(/ (?=[-+*/] |then |else )(?![^[\]]{0,40}\])/);
  const cuts = [0];
  let level = 0;
  for (const { 0: mark, index } of formula.matchAll(/[()]|\[[^[\]]*\]| (?=[-+] |then |else |for )/g)) {
    if (mark === " " && level <= depth) cuts.push(index + 1);
    level += Number(mark === "(") - Number(mark === ")");
  }
  return cuts.flatMap((from, k) => piecesOf(formula.slice(from, cuts[k + 1]).trimEnd(), room, depth + 1));
}
