import type { Explanation } from "../../compiler/diagnostics/catalogue.js";
import type { FailureReason } from "../../runtime/core/failure.js";

/** Why a solve may fail. docs/diagnostics.md and `modelc explain` read this table. */
export const REASONS: Readonly<Record<FailureReason, Omit<Explanation, "example">>> = {
  "free-start": {
    meaning: "Nothing fixes a start value. The command line counts this as a fault in the model.",
    advice: "Give the value with `=` on its `var`, or add an `initial` equation.",
  },
  "no-consistent-start": {
    meaning: "No values satisfy the equations, at the start or after a switch.",
    advice: "Check the start values against the constraints, and give the algebraic unknowns better guesses with `~`.",
  },
  unbounded: {
    meaning: "An unknown grows without bound.",
    advice:
      "Check the signs of its terms. If it truly blows up, end before that with `--until` or a `when` that stops.",
  },
  "not-finite": {
    meaning: "An equation or a start value is NaN or infinite.",
    advice:
      "Look for a root or logarithm of a value that has gone below zero, and say where the model holds with `require`.",
  },
  singular: {
    meaning: "The equations no longer determine some unknowns.",
    advice:
      "Look for a factor of those unknowns that has become zero, or two equations that have come to say the same.",
  },
  linear: {
    meaning: "An iterative linear solver does not converge, even on short steps.",
    advice: "Choose another with `--linear`: `sparse` is the sturdiest, if its factors fit in memory.",
  },
  "step-size": {
    meaning: "Even the shortest step misses the tolerance.",
    advice:
      "Look at the unknown that is named for a pole or a jump. If it is only rounding noise, raise `--atol` or its `scale`.",
  },
  stalled: {
    meaning: "At this pace the solve would take over a billion more steps.",
    advice:
      "If the model is stiff, leave the method to `auto`. If it oscillates fast, shorten the interval or average it.",
  },
  storage: {
    meaning: "The steps that the library keeps have reached their limit.",
    advice: "Pass `times`, and only those are kept.",
  },
  interrupted: {
    meaning: "Ctrl-C or another signal ended `modelc run`.",
    advice: "The results hold what was reached.",
  },
  requirement: {
    meaning: "The solution has left the region of a `require`.",
    advice: "Make the equations keep it inside, or end there with a `when` that stops.",
  },
  "endless-switching": {
    meaning: "Events or switches pile up, or the solution chatters along a jump that it cannot slide on.",
    advice:
      "Give the switch some hysteresis with a `discrete`, smooth it with `tanh`, or stop once the motion is small.",
  },
  sensitivity: {
    meaning: "The sensitivities cannot be carried through a switch.",
    advice: "The solution may have no derivative there. Move the parameter a little, or smooth the switch.",
  },
};
