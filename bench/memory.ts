import { existsSync, readFileSync } from "node:fs";

/** On Linux `maxRSS` starts from the size of the parent process, which would hide a small solve; VmHWM does not. */
export function peakBytes(): number {
  const status = "/proc/self/status";
  const peak = existsSync(status) ? /^VmHWM:\s*(\d+) kB/m.exec(readFileSync(status, "utf8")) : null;
  return 1024 * (peak ? Number(peak[1]) : process.resourceUsage().maxRSS);
}
