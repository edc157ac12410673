import type { Context, Model } from "../../ir/model.js";
import { proveNonNegative, type NonNegative } from "./non-negative.js";
import { findWatched, type Watch } from "./watched.js";

/** What a step must respect, beside its error estimate; see `Watched` and `NonNegative` in the contract. */
export interface Guards {
  readonly watched: readonly Watch[];
  readonly nonNegative: NonNegative | undefined;
}

/** Signs are proved on the model as `written`, where `max(x, 0)` still shows. Steps see it with its switches `held`. */
export function findGuards(written: Model, held: Model, context: Context): Guards {
  return { watched: findWatched(held, context), nonNegative: proveNonNegative(written, context) };
}
