import type { Locate } from "./families.js";
import type { Store } from "./node.js";
import { fixedLength, onMesh } from "./shapes.js";

/**
 * For the stores of each kind, one that spans them, so that an index can run across separate variables. It relies on the
 * layout to keep each kind together and in order, and ends before the first store that lies on a mesh.
 */
export function wholeStores(stores: readonly Store[]): Locate {
  const wholes = new Map<Store["kind"], { store: Store; length: number }>();
  const places = new Map<Store, { store: Store; offset: number }>();
  for (const store of stores) {
    const { kind, shape, span } = store;
    const whole = wholes.get(kind) ?? { store: { kind, name: kind, shape: [], span, startsWith: store }, length: 0 };
    wholes.set(kind, whole);
    if (onMesh(shape)) whole.length = NaN;
    if (!Number.isNaN(whole.length)) places.set(store, { store: whole.store, offset: whole.length });
    whole.length += fixedLength(shape);
  }
  return ({ store, args: [offset] }) => {
    const place = places.get(store);
    if (!place || offset.op !== "number") return undefined;
    return offset.value === 0 ? place : { store: place.store, offset: place.offset + offset.value };
  };
}
