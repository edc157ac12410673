import { serve, type WorkerOptions } from "../studies/queue/worker.js";
import { Exit } from "./status.js";

export type WorkerFlags = WorkerOptions;

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

export async function workerCommand(flags: WorkerFlags): Promise<number> {
  const tell = (news: string): void => void process.stderr.write(`${news}\n`);
  let hear = (): void => undefined;
  const interrupted = new Promise<void>((resolve) => (hear = resolve));
  for (const signal of SIGNALS) process.on(signal, hear);
  let stop: () => Promise<void>;
  try {
    stop = await serve(flags, tell);
    await interrupted;
  } finally {
    // The next signal ends the process at once, which loses nothing either.
    for (const signal of SIGNALS) process.off(signal, hear);
  }
  tell("Ending the jobs in hand. Ctrl-C again leaves them to other workers.");
  await stop();
  return Exit.ok;
}
