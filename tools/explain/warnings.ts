import type { Explanation } from "../../compiler/diagnostics/catalogue.js";
import type { WarningCode } from "../../runtime/core/warnings.js";

/** What a solve may warn of. docs/diagnostics.md and `modelc explain` read this table. */
export const WARNINGS: Readonly<Record<WarningCode, Omit<Explanation, "example">>> = {
  "start-overruled": {
    meaning: "The equations decide an unknown's start, and it differs from the value that was given with `=`.",
    advice: "Correct the value, or write `~` to mark it as a guess.",
  },
  "result-not-finite": {
    meaning: "A result is NaN or infinite, though the equations are not.",
    advice:
      "Look for a division by zero, or a root or logarithm of a negative number, and guard it with `if` or `max`.",
  },
  "below-tolerance": {
    meaning: "An unknown fell far below its absolute tolerance, where it has no correct digit, and then grew again.",
    advice: "Give it a smaller `atol` or `scale`, or solve for its logarithm.",
  },
  unresolved: {
    meaning: "The mesh is too coarse for a field or for its source.",
    advice:
      "Add `points`, grade the `mesh` toward that place, or use `remesh`. `--estimate-error` tells how much it matters.",
  },
  ringing: {
    meaning: "A field oscillates from point to point, as central differences do at a shock or in a strong drift.",
    advice: "Write the transport with `advect`, which is upwinded, or add `points`.",
  },
  "never-fires": {
    meaning: "A `when` was true from the start to the end. It fires only on becoming true, so it never did.",
    advice: "Put what should happen at the start into the start values, or let the condition begin false.",
  },
  "stays-true": {
    meaning: "A `when` changed what its condition reads, yet left it true to the end, and so never fired again.",
    advice: "Make sure that each firing makes the condition false, as by merging doses that share a time.",
  },
  "conflicting-events": {
    meaning: "Events of one instant set one name to different values. The last in the file wins.",
    advice: "Merge them into one `when`, or make their conditions exclude each other.",
  },
};
