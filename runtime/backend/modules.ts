const compiled = new WeakMap<object, WebAssembly.Module>();

/** Compiles a module from base 64, once. */
export function moduleOf(source: { readonly binary: string }): WebAssembly.Module {
  if (!compiled.has(source)) {
    const text = atob(source.binary);
    const bytes = new Uint8Array(text.length);
    for (let k = 0; k < bytes.length; k++) bytes[k] = text.charCodeAt(k);
    compiled.set(source, new WebAssembly.Module(bytes));
  }
  return compiled.get(source) as WebAssembly.Module;
}
