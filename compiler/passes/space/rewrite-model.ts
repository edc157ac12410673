import { rewriteBlock, rewriteObservers, type Model } from "../../ir/model.js";
import type { Rewrite } from "../../ir/rewrite.js";

/** Rewrites every expression that may hold a field. */
export function rewriteModel(model: Model, rewrite: Rewrite): Model {
  return {
    ...rewriteObservers(model, rewrite),
    equations: model.equations.map((block) => rewriteBlock(block, rewrite)),
    boundaries: model.boundaries.map((boundary) => ({
      ...boundary,
      left: rewrite(boundary.left),
      right: rewrite(boundary.right),
    })),
    remeshings: model.remeshings.map((remeshing) => ({
      ...remeshing,
      monitor: remeshing.monitor && rewrite(remeshing.monitor),
    })),
  };
}
