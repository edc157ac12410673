// What the runtime uses of WebAssembly, which TypeScript declares only along with the whole DOM.
declare namespace WebAssembly {
  type Module = object;
  interface Memory {
    readonly buffer: SharedArrayBuffer;
    grow(pages: number): number;
  }
  const Table: new (limits: { element: "anyfunc"; initial: number }) => { set(slot: number, entry: object): void };
  const CompileError: new () => Error;
  const Module: new (bytes: Uint8Array) => Module;
  const Memory: new (limits: { initial: number; maximum: number; shared: true }) => Memory;
  const Instance: new (module: Module, imports: object) => { readonly exports: Record<string, unknown> };
}
