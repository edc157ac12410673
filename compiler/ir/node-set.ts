import type { Form, Node } from "./node.js";

const NUMBER = new Float64Array(1);
const HALVES = new Int32Array(NUMBER.buffer);

const FIRST_SLOTS = 256;
/** Keeps a hash among the integers that V8 passes without allocating. */
const SMALL_INTEGER = 2 ** 30 - 1;

const mixed = (hash: number, word: number): number => {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
};

/** Finds a node by its form and arguments. It is a hash table with open addressing, since keys would outweigh the nodes. */
export class NodeSet {
  private slots = new Array<Node | undefined>(FIRST_SLOTS).fill(undefined);
  /** Beside each slot, so that neither a probe nor growing the table has to look at a node. */
  private hashes = new Int32Array(FIRST_SLOTS);
  private size = 0;
  /** For the operations, names, stores and the like that forms hold. */
  private readonly numbers = new Map<unknown, number>();

  hashOf(form: Form, args: readonly Node[]): number {
    NUMBER[0] = this.detailOf(form);
    let hash = mixed(mixed(mixed(1, this.numberOf(form.op)), HALVES[0]), HALVES[1]);
    for (let k = 0; k < args.length; k++) hash = mixed(hash, args[k].id);
    return mixed(hash, 0) & SMALL_INTEGER;
  }

  find(hash: number, form: Form, args: readonly Node[]): Node | undefined {
    const { slots, hashes } = this;
    const last = slots.length - 1;
    for (let at = hash & last; ; at = (at + 1) & last) {
      const node = slots[at];
      if (node === undefined) return undefined;
      if (hashes[at] !== hash || node.op !== form.op || !areSame(node.args, args)) continue;
      if (this.detailOf(node) === this.detailOf(form)) return node;
    }
  }

  add(hash: number, node: Node): Node {
    if (2 * ++this.size > this.slots.length) {
      const { slots, hashes } = this;
      this.slots = new Array<Node | undefined>(2 * slots.length).fill(undefined);
      this.hashes = new Int32Array(2 * slots.length);
      slots.forEach((known, at) => known && this.place(hashes[at], known));
    }
    this.place(hash, node);
    return node;
  }

  private place(hash: number, node: Node): void {
    const last = this.slots.length - 1;
    let at = hash & last;
    while (this.slots[at] !== undefined) at = (at + 1) & last;
    this.slots[at] = node;
    this.hashes[at] = hash;
  }

  /** Tells apart the forms of one operation. */
  private detailOf(form: Form): number {
    switch (form.op) {
      case "truth":
        return Number(form.value);
      case "element":
        return this.numberOf(form.store) + form.order * 2 ** 32;
      case "call":
        return this.numberOf(form.name);
      case "compare":
        return this.numberOf(form.test);
      case "lookup":
        return this.numberOf(`${form.table.name} ${form.part}`);
      case "sum":
      case "product":
        return form.index.id;
      case "pin":
        return this.numberOf(`${form.domain.number} ${JSON.stringify(form.how)}`);
      case "slope":
        return this.numberOf(`${form.domain.number} ${form.kind}`);
      case "points":
      case "coordinate":
      case "at":
      case "integral":
        return form.domain.number;
      default:
        return 0;
    }
  }

  private numberOf(item: unknown): number {
    let number = this.numbers.get(item);
    if (number === undefined) this.numbers.set(item, (number = this.numbers.size));
    return number;
  }
}

function areSame(a: readonly Node[], b: readonly Node[]): boolean {
  if (a.length !== b.length) return false;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}
