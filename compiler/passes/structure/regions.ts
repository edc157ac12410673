import type { Axis } from "../../../runtime/core/contract.js";
import type { Context } from "../../ir/model.js";
import type { Node } from "../../ir/node.js";
import { onMesh } from "../../ir/shapes.js";
import type { Sample } from "./incidence.js";

export type Lookup = (indices: readonly Node[]) => Node;

/** Whether it is the shape of a field in several dimensions. */
export function isGrid(shape: readonly Axis[]): boolean {
  return shape.length > 1 && onMesh(shape);
}

/**
 * Extends numbers found on the sample's grid to any mesh. Undefined unless they are constant within each region: the
 * inside, and each face, edge and corner.
 */
export function byRegion(
  values: Uint8Array,
  shape: readonly Axis[],
  sample: Sample,
  context: Context,
): Lookup | undefined {
  const { g, shapes } = context;
  if (shape.length === 0) return () => g.number(values[0]);
  const [axis, ...rest] = shape;
  const stride = sample.lengthOf({ shape: rest });
  const inner = values.subarray(stride, values.length - stride);
  if (inner.some((value, k) => value !== inner[k % stride])) return undefined;
  const [first, middle, last] = [0, inner.length > 0 ? stride : 0, values.length - stride].map((start) =>
    byRegion(values.subarray(start, start + stride), rest, sample, context),
  );
  if (!first || !middle || !last) return undefined;
  return ([index, ...others]) => {
    const [isFirst, isLast] = shapes.ends(axis).map((end) => g.compare("==", index, end));
    return g.select(isFirst, first(others), g.select(isLast, last(others), middle(others)));
  };
}
