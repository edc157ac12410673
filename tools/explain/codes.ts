import { CATALOGUE, type Explanation } from "../../compiler/diagnostics/catalogue.js";
import { formatDiagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { build } from "../library/build.js";
import { REASONS } from "./reasons.js";
import { prose, type Block, type Report } from "./report.js";
import { WARNINGS } from "./warnings.js";

const SOURCES: readonly [title: string, table: ReadonlyMap<string, Explanation>][] = [
  ["From the compiler", new Map(Object.entries(CATALOGUE))],
  ["From a solve", new Map(Object.entries(REASONS))],
  ["Warnings from a solve", new Map(Object.entries(WARNINGS))],
];

export const CODES: readonly string[] = [...new Set(SOURCES.flatMap(([, table]) => [...table.keys()]))];

export function codeReport(code: string): Report {
  const sections = SOURCES.flatMap(([title, table]) => {
    const explanation = table.get(code);
    return explanation ? [{ title, blocks: blocksOf(explanation) }] : [];
  });
  return { title: code, sections };
}

export function allCodesReport(): Report {
  const sections = SOURCES.map(([title, table]) => ({ title, blocks: [prose([...table.keys()].join(", "))] }));
  return { title: "modelc explain takes a model's file, or one of these codes", sections };
}

function blocksOf({ meaning, advice, example }: Explanation): Block[] {
  if (!example) return [prose(meaning, advice)];
  const [model, wrong, right] = example;
  const { diagnostics } = build("example.mol", { set: [], print: [] }, model);
  return [
    prose(meaning, advice),
    prose("For example, the model"),
    { kind: "listing", text: model },
    prose("gives"),
    { kind: "listing", text: formatDiagnostic(diagnostics[0]) },
    prose("and one way to fix it is"),
    { kind: "listing", text: model.replace(wrong, right) },
  ];
}
