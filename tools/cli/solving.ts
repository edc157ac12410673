import { Failure } from "../../runtime/core/failure.js";
import { Integration } from "../../runtime/analysis/integration.js";
import type { Outcome } from "../../runtime/analysis/outcome.js";
import type { Instance } from "../../runtime/system/instance.js";
import type { Settings } from "../../runtime/analysis/options.js";
import type { Recording } from "../../runtime/driver/output/recorder.js";

export interface SolveControl {
  /** Called with the time reached after each step. */
  onStep(t: number): void;
  /** Asked between steps; the solve waits for any promise. */
  pause(): Promise<void> | undefined;
  /** Asked before each step. */
  isInterrupted(): boolean;
}

/** Like `integrate`, but it yields to the event loop, so the solve can be interrupted between two steps. */
export async function solveInTurns(
  instance: Instance,
  settings: Settings,
  control: SolveControl,
  recording?: Recording,
): Promise<Outcome> {
  const integration = new Integration(instance, settings, recording);
  const step = (): void => {
    integration.step();
    control.onStep(integration.reached);
  };
  integration.guarded(() => integration.start());
  while (!integration.hasEnded) {
    const pause = control.pause();
    if (pause) await pause;
    integration.guarded(control.isInterrupted() ? interrupt : step);
  }
  return integration.outcome();
}

function interrupt(): never {
  throw new Failure("interrupted", "It was interrupted.");
}
