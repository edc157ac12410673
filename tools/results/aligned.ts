/** The lines of a table, with its first column to the left and the others to the right. Rows may end early. */
export function aligned(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const cells of rows) for (const [k, text] of cells.entries()) widths[k] = Math.max(widths[k] ?? 0, text.length);
  const padded = (text: string, k: number): string => (k === 0 ? text.padEnd(widths[k]) : text.padStart(widths[k]));
  return rows.map((cells) => `${cells.map(padded).join("  ").trimEnd()}\n`).join("");
}
