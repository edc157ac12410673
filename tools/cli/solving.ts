import { Failure } from "../../runtime/core/failure.js";
import { Integration, type Outcome } from "../../runtime/analysis/integration.js";
import type { Instance } from "../../runtime/system/instance.js";
import type { Settings } from "../../runtime/analysis/options.js";
import type { Recording } from "../../runtime/driver/output/recorder.js";

export interface Attendant {
  /** Hears the time reached after each step. */
  onStep(t: number): void;
  /** Asked between steps; the solve waits for any promise. */
  pause(): Promise<void> | undefined;
  /** Asked after each wait. */
  isInterrupted(): boolean;
}

/** As `integrate`, but the event loop gets its turns, and so the solve can be interrupted between two steps. */
export async function solveInTurns(
  instance: Instance,
  settings: Settings,
  attendant: Attendant,
  recording?: Recording,
): Promise<Outcome> {
  const integration = new Integration(instance, settings, recording);
  const step = (): void => {
    integration.step();
    attendant.onStep(integration.reached);
  };
  integration.guarded(() => integration.start());
  while (!integration.hasEnded) {
    const pause = attendant.pause();
    if (pause) await pause;
    integration.guarded(attendant.isInterrupted() ? interrupt : step);
  }
  return integration.outcome();
}

function interrupt(): never {
  throw new Failure("interrupted", "It was interrupted.");
}
