import type { Form, Node } from "./node.js";

const NUMBER = new Float64Array(1);
const HALVES = new Int32Array(NUMBER.buffer);

const mixed = (hash: number, word: number): number => {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
};

/** Finds a node by its form and arguments. It is a hash table with open addressing, since keys would outweigh the nodes. */
export class NodeSet {
  private slots = new Array<Node | undefined>(256).fill(undefined);
  private size = 0;
  /** For the operations, names, stores and the like that forms hold. */
  private readonly numbers = new Map<unknown, number>();

  find(form: Form, args: readonly Node[]): Node | undefined {
    return this.slots[this.placeOf(form, args)];
  }

  add(node: Node): Node {
    if (2 * ++this.size > this.slots.length) {
      const known = this.slots;
      this.slots = new Array<Node | undefined>(2 * known.length).fill(undefined);
      for (const item of known) if (item) this.slots[this.placeOf(item, item.args)] = item;
    }
    return (this.slots[this.placeOf(node, node.args)] = node);
  }

  /** The slot that holds such a node, or else the empty one that would. */
  private placeOf(form: Form, args: readonly Node[]): number {
    const detail = this.detailOf(form);
    NUMBER[0] = Number.isNaN(detail) ? 0 : detail;
    let hash = mixed(mixed(mixed(1, this.numberOf(form.op)), HALVES[0]), HALVES[1]);
    for (const { id } of args) hash = mixed(hash, id);
    const last = this.slots.length - 1;
    for (let at = mixed(hash, 0) & last; ; at = (at + 1) & last) {
      const node = this.slots[at];
      if (!node || (node.op === form.op && areSame(node.args, args) && Object.is(this.detailOf(node), detail)))
        return at;
    }
  }

  /** Tells apart the forms of one operation. */
  private detailOf(form: Form): number {
    switch (form.op) {
      case "number":
      case "truth":
        return Number(form.value) + 0;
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
