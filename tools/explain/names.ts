import { isReduction, type Domain, type Node, type Store } from "../../compiler/ir/node.js";

/** The names in a set of formulas. They are the modeller's, with a number added where two things would share one. */
export class FormulaNames {
  private readonly taken = new Set(["t"]);
  private readonly given = new Map<unknown, string>();
  private readonly indices = new Map<Node, string>();

  /** Each of the `nests` lists indices that are in force together. */
  constructor(nodes: readonly Node[], unknowns: readonly Store[], nests: readonly (readonly Node[])[]) {
    for (const store of unknowns) this.ofStore(store);
    for (const node of nodes) if (node.op === "element") this.ofStore(node.store);
    for (const node of nodes) if (node.op === "points") this.ofPoints(node.domain);

    const rivals = new Map<Node, Set<Node>>();
    const together = nodes.map((node) => (isReduction(node) ? [...node.free, node.index] : node.free));
    for (const nest of [...nests, ...together].filter(({ length }) => length > 1))
      for (const index of nest) rivals.set(index, new Set([...(rivals.get(index) ?? []), ...nest]));
    for (const index of [...nests.flat(), ...nodes]) {
      if (index.op !== "index" || this.indices.has(index)) continue;
      const near = new Set(Array.from(rivals.get(index) ?? [], (rival) => this.indices.get(rival)));
      this.indices.set(
        index,
        unused(index.name, (name) => this.taken.has(name) || near.has(name)),
      );
    }
    for (const name of this.indices.values()) this.taken.add(name);
  }

  has(name: string): boolean {
    return this.taken.has(name);
  }

  ofIndex(index: Node): string {
    return this.indices.get(index) as string;
  }

  ofPoints(domain: Domain): string {
    return this.named(domain, `n_${domain.name}`);
  }

  ofStore(store: Store): string {
    // Each use of a constant array has a store of its own.
    const key = store.values ? `${store.name} ${store.values}` : store;
    return (
      this.given.get(store) ??
      this.alias(store, this.named(key, store.kind === "breaks" ? `${store.name}_breaks` : store.name))
    );
  }

  private alias(store: Store, name: string): string {
    this.given.set(store, name);
    return name;
  }

  private named(key: unknown, wish: string): string {
    const name = this.given.get(key) ?? unused(wish, (candidate) => this.taken.has(candidate));
    this.given.set(key, name);
    this.taken.add(name);
    return name;
  }
}

function unused(wish: string, isTaken: (name: string) => boolean): string {
  let name = wish;
  for (let k = 2; isTaken(name); k++) name = wish.replace(/'*$/, (primes) => k + primes);
  return name;
}
