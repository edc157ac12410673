/** A Markdown table that also lines up in a terminal: the first column to the left, the others to the right. */
export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = header.map((title, k) => Math.max(3, title.length, ...rows.map((row) => row.at(k)?.length ?? 0)));
  const line = (cells: readonly string[]): string =>
    `| ${widths.map((width, k) => (k === 0 ? cells[k].padEnd(width) : (cells.at(k) ?? "").padStart(width))).join(" | ")} |`;
  const rule = widths.map((width, k) => "-".repeat(width - 1) + (k === 0 ? "-" : ":"));
  return [header, rule, ...rows].map(line).join("\n");
}

export function count(value: number): string {
  return Math.round(value).toLocaleString("en-US");
}

const UNITS = [
  ["s", 1],
  ["ms", 1e-3],
  ["µs", 1e-6],
] as const;

export function duration(seconds: number): string {
  const rounded = Number(seconds.toPrecision(3));
  const [unit, size] = UNITS.find(([, size]) => rounded >= size) ?? ["ns", 1e-9];
  return `${(rounded / size).toPrecision(3)} ${unit}`;
}

export function megabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(1)} MB`;
}
