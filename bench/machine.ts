import { availableParallelism, cpus } from "node:os";

/** What a figure was measured on. */
export function machine(): string {
  return `Node ${process.versions.node} on ${cpus().at(0)?.model ?? process.arch}, ${availableParallelism()} cores`;
}
