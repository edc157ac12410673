import { roomFor } from "../../common/kernels.js";
import type { WasmModule } from "../core/contract.js";
import { Arena } from "./arena.js";
import type { Heap } from "./heap.js";

/** A model's WebAssembly module on one memory: the room for its tables and work vectors, filled in. */
export class PlacedModule {
  /** The address that it imports; 0 if the memory had no room. */
  readonly base: number;
  /** Set by whoever first instantiates it on this thread. */
  exports: Record<string, unknown> | undefined;
  private readonly arena: Arena;

  constructor({ bytes, tables }: WasmModule, heap: Heap) {
    this.arena = new Arena(heap);
    this.base = this.arena.allocate(tables.reduce((sum, { byteLength }) => sum + roomFor(byteLength), bytes));
    let address = this.base + bytes;
    for (const table of this.base ? tables : []) {
      new Uint8Array(heap.buffer, address).set(new Uint8Array(table.buffer, table.byteOffset, table.byteLength));
      address += roomFor(table.byteLength);
    }
  }

  free(): void {
    this.arena.free();
  }
}
