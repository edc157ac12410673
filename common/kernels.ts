/** From this many unknowns on, a model's slopes are computed in WebAssembly. Below, setting that up costs more than it saves. */
export const FEWEST_FOR_KERNELS = 1000;
