/** An object's own arrays, by name, that carry state from one step to the next. Saving reads them; restoring overwrites them. */
export type StateArrays = Readonly<Record<string, Float64Array | Uint8Array | Int8Array | undefined>>;
