const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const VALUES = new Uint8Array(128);
for (let k = 0; k < DIGITS.length; k++) VALUES[DIGITS.charCodeAt(k)] = k;

const compiled = new WeakMap<object, WebAssembly.Module>();

/** Compiles a module from base 64, once. */
export function moduleOf(source: { readonly binary: string }): WebAssembly.Module {
  if (!compiled.has(source)) compiled.set(source, new WebAssembly.Module(decoded(source.binary)));
  return compiled.get(source) as WebAssembly.Module;
}

/** Whether an error says that the memory is full, or that a module is past the engine's limits. TypeScript runs instead. */
export function isRefusal(error: unknown): boolean {
  return error instanceof RangeError || error instanceof WebAssembly.CompileError;
}

/** `atob` is no part of JavaScript itself, and a worklet or a bare context lacks it. */
function decoded(text: string): Uint8Array {
  const padding = text.endsWith("==") ? 2 : text.endsWith("=") ? 1 : 0;
  const bytes = new Uint8Array((3 * text.length) / 4);
  for (let from = 0, to = 0; from < text.length; from += 4, to += 3) {
    let word = 0;
    for (let k = 0; k < 4; k++) word = (word << 6) | VALUES[text.charCodeAt(from + k)];
    bytes[to] = word >> 16;
    bytes[to + 1] = word >> 8;
    bytes[to + 2] = word;
  }
  return bytes.subarray(0, bytes.length - padding);
}
