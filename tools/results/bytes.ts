import { rounded } from "../../common/words.js";

export function inBytes(bytes: number): string {
  const [unit, size] = bytes >= 1e12 ? ["TB", 1e12] : bytes >= 1e9 ? ["GB", 1e9] : ["MB", 1e6];
  return `${rounded(bytes / size, 3)} ${unit}`;
}
