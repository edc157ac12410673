/** From this many unknowns on, a model's slopes are computed in WebAssembly. Below, setting that up costs more than it saves. */
export const FEWEST_FOR_KERNELS = 1000;

/** A kernel's work is cut into at most this many parts, which threads share out. */
export const MOST_PARTS = 128;

/** The most pages of 64 KiB in a solve's memory: 2 GiB, so that an address is a positive 32-bit integer. */
export const MOST_PAGES = 32_768;

/** No vector lies below this address. So code may point a little before an element, and reach it by a fixed offset. */
export const FIRST_ADDRESS = 1024;

/** The bytes that a vector takes. WebAssembly reads two doubles at a time, so it is a whole number of pairs. */
export function roomFor(bytes: number): number {
  return 16 * Math.ceil(bytes / 16);
}
