import { CATALOGUE, type Explanation } from "../compiler/diagnostics/catalogue.js";
import { formatDiagnostic } from "../compiler/diagnostics/diagnostic.js";
import { build } from "../tools/library/build.js";
import { REASONS } from "../tools/explain/reasons.js";
import { WARNINGS } from "../tools/explain/warnings.js";

/** The text of docs/diagnostics.md. */
export function diagnosticsPage(): string {
  const [example] = build("decay.mol", { set: [], print: [] }, CATALOGUE["unknown-name"].example[0]).diagnostics;
  return `<!-- Written by \`npm run generate\` from compiler/diagnostics/catalogue.ts. -->

# Diagnostics

The compiler reports a fault with its place, a code, the cause and a likely fix:

\`\`\`text
${formatDiagnostic(example)}
\`\`\`

Codes are stable, so a tool may match on them; messages may change.
[\`modelc check --format json\`](command-line.md#modelc-check) and [\`compile\`](library.md#compile-and-load) give the same as
data. \`modelc explain unknown-name\` prints a code's entry, mostly with an example.

${table("code", CATALOGUE)}

## Failed solves

A solve that fails gives one of these reasons: as its code on the command line, and as the \`reason\` of a
[\`SolveError\`](library.md#errors).

${table("reason", REASONS)}

## Warnings from a solve

A solve that goes on, but whose results may be wrong, says so. Each warning has a \`code\`, a \`file\`, a \`line\` and a
\`message\`. It goes to standard error, into the \`warnings\` of a solution, of the JSON and of a sweep's members, and
under a plot. There is at most one of each code for a field or an array, and ten of each code in all.

${table("code", WARNINGS)}
`;
}

function table(heading: string, entries: Readonly<Record<string, Explanation>>): string {
  const rows = Object.entries(entries).map(([code, { meaning, advice }]) => `| \`${code}\` | ${meaning} | ${advice} |`);
  return [`| ${heading} | meaning | what to do |`, "| --- | --- | --- |", ...rows].join("\n");
}
