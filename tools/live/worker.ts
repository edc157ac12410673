import { parentPort, workerData } from "node:worker_threads";
import type { Model } from "../../runtime/core/contract.js";
import { answer, type Question } from "./answer.js";
import type { Orders, Report } from "./solver.js";

/** The least time between two reports of progress, each of which goes on to every open page. */
const PROGRESS_MILLISECONDS = 200;

const { plan, outdated } = workerData as Orders;
const report = (message: Report): void => parentPort?.postMessage(message);
/** While only sliders move, the same functions serve again, which V8 has by then optimised. */
let linked: { script: string; model: Model } | undefined;

parentPort?.on("message", async ({ script, overrides }: Question) => {
  if (linked?.script !== script) linked = { script, model: new Function(script)() as Model };
  let due = performance.now() + PROGRESS_MILLISECONDS;
  const result = await answer(linked.model, overrides, plan, {
    parameters: (parameters) => report({ parameters }),
    progress(progress) {
      if (performance.now() < due) return;
      due = performance.now() + PROGRESS_MILLISECONDS;
      report({ progress });
    },
    isOutdated: () => Atomics.load(outdated, 0) === 1,
  });
  report({ answer: result });
});
parentPort?.postMessage("ready");
