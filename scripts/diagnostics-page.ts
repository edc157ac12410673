import { CATALOGUE } from "../compiler/diagnostics/catalogue.js";
import { formatDiagnostic } from "../compiler/diagnostics/diagnostic.js";
import { build } from "../tools/build.js";

const FAULTY = "param rate = 2\nvar y = 1\ny' = -rtae * y\ntime 0 .. 1\n";

/** The text of docs/diagnostics.md. */
export function diagnosticsPage(): string {
  const [example] = build("decay.mol", { set: [], print: [] }, FAULTY).diagnostics;
  const rows = Object.entries(CATALOGUE).map(([code, meaning]) => `| \`${code}\` | ${meaning} |`);
  return `<!-- Written by \`npm run generate\` from compiler/diagnostics/catalogue.ts. -->

# Diagnostics

The compiler reports a fault with its place, a code, the cause and a likely mend:

\`\`\`text
${formatDiagnostic(example)}
\`\`\`

Codes are stable, so a tool may match on them; messages may change.
[\`modelc check --format json\`](command-line.md#modelc-check) and [\`compile\`](library.md#compile-and-load) give the same as
data. A solve that fails has [reasons of its own](library.md#errors).

| code | meaning |
| --- | --- |
${rows.join("\n")}
`;
}
