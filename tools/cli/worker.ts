import { serve, type WorkerOptions } from "../studies/queue/worker.js";
import { Exit, say } from "./status.js";

export type WorkerFlags = WorkerOptions;

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

export async function workerCommand(flags: WorkerFlags): Promise<number> {
  let hear = (): void => undefined;
  const interrupted = new Promise<void>((resolve) => (hear = resolve));
  for (const signal of SIGNALS) process.on(signal, hear);
  let stop: () => Promise<void>;
  try {
    stop = await serve(flags, say);
    await interrupted;
  } finally {
    // The next signal ends the process at once, which loses nothing either.
    for (const signal of SIGNALS) process.off(signal, hear);
  }
  say("Ending the jobs in hand. Ctrl-C again leaves them to other workers.");
  await stop();
  return Exit.ok;
}
