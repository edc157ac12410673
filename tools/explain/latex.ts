import { escaped } from "./latex-text.js";
import type { Block, Derivation, Picture, Report } from "./report.js";
import { wrapped } from "./text.js";

const PREAMBLE = String.raw`\documentclass{article}
\usepackage{amsmath,longtable}
\usepackage[margin=2.5cm]{geometry}
\setcounter{LTchunksize}{100}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\newcommand{\formula}[1]{{\raggedright\leftskip=1.5em\hangindent=3em\lineskiplimit=3pt\lineskip=3pt\parskip=3pt
  $\displaystyle #1$\par}}`;
/** The side of a picture's cell, in points. */
const CELL = 9;

/** A whole document, in ASCII, that needs only the packages which come with LaTeX. */
export function asLatex({ title, description = "", sections }: Report): string {
  const body = sections.flatMap(({ title, blocks }) => [`\\section*{${escaped(title)}}`, ...blocks.map(textOf)]);
  const parts = [
    PREAMBLE,
    "\\begin{document}",
    `{\\Large\\raggedright ${escaped(title)}\\par}`,
    folded(escaped(description)),
    ...body,
    "\\end{document}",
  ];
  return `${parts.join("\n\n")}\n`;
}

/** TeX reads a whole line at once, into a buffer of fixed size. */
function folded(text: string): string {
  return wrapped(text.split(/ +/), "  ").join("\n");
}

function code(text: string): string {
  return `\\texttt{${escaped(text)}}`;
}

function textOf(block: Block): string {
  switch (block.kind) {
    case "prose":
      return folded(
        block.text
          .split("`")
          .map((part, k) => (k % 2 === 1 ? code(part) : escaped(part)))
          .join(""),
      );
    case "listing":
      return block.text
        .split("\n")
        .map((line) => `\\mbox{${code(line).replaceAll(" ", "~")}}`)
        .join("\\newline\n");
    case "table":
      return table(block.rows);
    case "picture":
      return picture(block);
    case "derivation":
      return derivation(block);
  }
}

/** The first column holds names, and the last may be long. */
function table([head, ...rows]: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => folded(`${cells.join(" & ")} \\tabularnewline`);
  return [
    `\\begin{longtable}[l]{${"l".repeat(head.length - 1)}p{0.3\\textwidth}}`,
    `${line(head.map(escaped))} \\hline`,
    ...rows.map(([name, ...rest]) => line([code(name), ...rest.map(escaped)])),
    "\\end{longtable}",
  ].join("\n");
}

function picture({ cells, left, right, isExact }: Picture): string {
  const side = right.length;
  const put = (x: number, row: number, align: string, what: string): string =>
    `\\put(${x},${side - row - 0.5}){\\makebox(0,0)${align}{${what}}}`;
  const signs = ["", isExact ? "$\\bullet$" : `\\rule{${CELL - 1}pt}{${CELL - 1}pt}`, "$\\circ$", "$\\ast$"];
  const hasRates = cells.some((row) => row.some((mark) => mark > 1));
  return [
    `{\\setlength{\\unitlength}{${CELL}pt}\\scriptsize`,
    `\\begin{picture}(${side + 16},${side + 1})(-8,0)`,
    `\\put(0,${side - cells.length}){\\framebox(${side},${cells.length}){}}`,
    ...cells.flatMap((marks, row) =>
      marks.flatMap((mark, k) => (mark === 0 ? [] : [put(k + 0.5, row, "", signs[mark])])),
    ),
    ...left.map((text, row) => put(-0.5, row, "[r]", code(text))),
    ...right.map((text, row) => put(side + 0.5, row, "[l]", code(isExact ? `${row + 1} ${text}` : text))),
    ...(isExact ? right.map((_, k) => put(k + 0.5, -1, "", `\\tiny ${k + 1}`)) : []),
    "\\end{picture}}",
    ...(hasRates ? ["", "$\\bullet$ by the unknown, $\\circ$ by its rate, $\\ast$ by both"] : []),
  ].join("\n");
}

function derivation({ heading, source, lines }: Derivation): string {
  const title = escaped(heading) + (source === undefined ? "" : `: ${code(source)}`);
  return [
    folded(`{\\raggedright ${title}\\par}\\nopagebreak`),
    ...lines.map(({ left, right, range }) =>
      folded(`\\formula{${left} = ${right}${range ? ` \\allowbreak\\quad ${range}` : ""}}`),
    ),
  ].join("\n");
}
