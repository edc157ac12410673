/** A vector or a record, as a kernel's binding sees it. */
export type At = object & { address?: number };

/** Where kernels run: the WebAssembly engine of a solve. */
export interface KernelHost {
  /** The exports of those that it has loaded, by `KernelModule.number`. */
  readonly kernels: readonly unknown[];
  load<Exports>(kernel: KernelModule<Exports>): Exports;
}

let count = 0;
let host: KernelHost | undefined;

/** A `.kernel.ts` file in WebAssembly. It is compiled when first called, and instantiated once for each engine. */
export class KernelModule<Exports> {
  readonly number = count++;

  /** `binary` is in base 64. */
  constructor(readonly binary: string) {}

  /** Undefined unless the solve at work runs in WebAssembly. */
  exports(): Exports | undefined {
    return host && ((host.kernels[this.number] as Exports | undefined) ?? host.load(this));
  }
}

/** Makes kernels run on a host, or with none in TypeScript. */
export function useKernelHost(next: KernelHost | undefined): void {
  host = next;
}
