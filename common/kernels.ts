/** From this many unknowns on, a model's slopes are computed in WebAssembly. Below, setting that up costs more than it saves. */
export const FEWEST_FOR_KERNELS = 1000;

/** A kernel's work is cut into at most this many parts, which threads share out. */
export const MOST_PARTS = 128;
