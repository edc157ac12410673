import { parentPort, Worker } from "node:worker_threads";
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { build } from "../library/build.js";
import { BufferReader, identityOf } from "./reader.js";

/** A new thread starts cold, so an outdated check gets this long to end by itself. */
const GRACE_MS = 3000;

interface Job {
  readonly path: string;
  readonly buffers: ReadonlyMap<string, string>;
}

export interface Checked {
  readonly diagnostics: readonly Diagnostic[];
  /** The identities of the files that were read or looked for. */
  readonly dependencies: readonly string[];
  /** Of those that were not among the buffers, by path. */
  readonly stamps: ReadonlyMap<string, string>;
}

/** Compiles on a thread of its own, so that a large model never holds up hover or completion. */
export class Checker {
  private worker: Worker | undefined;
  private grace: NodeJS.Timeout | undefined;

  /** Runs one check at a time. It returns nothing if abandoned, and throws if the compiler does. */
  async check(job: Job): Promise<Checked | undefined> {
    // The same program, which calls `serveChecks` on any thread but the main one.
    const worker = (this.worker ??= new Worker(process.argv[1], { argv: ["lsp"] }));
    try {
      return await new Promise<Checked | undefined>((resolve, reject) => {
        worker.on("message", resolve).on("error", reject);
        worker.on("exit", () => resolve(undefined)).postMessage(job);
      });
    } catch (error) {
      this.worker = undefined;
      throw error;
    } finally {
      for (const event of ["message", "error", "exit"]) worker.removeAllListeners(event);
      clearTimeout(this.grace);
      this.grace = undefined;
    }
  }

  /** Says that the result of the running check is no longer wanted. */
  abandon(): void {
    this.grace ??= setTimeout(() => {
      void this.worker?.terminate();
      this.worker = undefined;
    }, GRACE_MS);
  }
}

/** The entry point of the checking thread. */
export function serveChecks(): void {
  parentPort?.on("message", ({ path, buffers }: Job) => {
    const reader = new BufferReader(buffers);
    const { diagnostics, dependencies } = build(path, { set: [], print: [] }, undefined, reader);
    const { stamps } = reader;
    parentPort?.postMessage({ diagnostics, dependencies: dependencies.map(identityOf), stamps } satisfies Checked);
  });
}
