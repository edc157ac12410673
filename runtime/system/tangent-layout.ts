import type { Instance } from "./instance.js";

/** How many of the unknowns are the model's own. Their tangents follow, in the same order for each parameter. */
export function ownSize({ model, size }: Instance): number {
  return size / (1 + (model.sensitivities?.parameters.length ?? 0));
}
