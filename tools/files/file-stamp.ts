import { statSync, type Stats } from "node:fs";

/** Undefined if the file cannot be examined, for whatever reason. */
export function statsOf(file: string): Stats | undefined {
  try {
    return statSync(file);
  } catch {
    return undefined;
  }
}

/** Differs once a file has been written, replaced, made or deleted. */
export function stampOf(file: string): string {
  const stats = statsOf(file);
  return stats ? `${stats.ino} ${stats.size} ${stats.ctimeMs} ${stats.mtimeMs}` : "absent";
}
