export const NONE = -1;

/** Nodes filed under small integer keys, in doubly linked lists. The newest in a bucket comes first. */
export class Buckets {
  readonly first: Int32Array;
  readonly next: Int32Array;
  private readonly previous: Int32Array;
  private lowestKey = 0;

  /** For nodes and keys below `size`. */
  constructor(size: number) {
    this.first = new Int32Array(size).fill(NONE);
    this.next = new Int32Array(size);
    this.previous = new Int32Array(size);
  }

  add(node: number, key: number): void {
    const follower = this.first[key];
    this.next[node] = follower;
    this.previous[node] = NONE;
    if (follower !== NONE) this.previous[follower] = node;
    this.first[key] = node;
    if (key < this.lowestKey) this.lowestKey = key;
  }

  remove(node: number, key: number): void {
    const before = this.previous[node];
    const after = this.next[node];
    if (before === NONE) this.first[key] = after;
    else this.next[before] = after;
    if (after !== NONE) this.previous[after] = before;
  }

  /** Removes a node of the lowest key. There must be one. */
  takeLowest(): number {
    while (this.first[this.lowestKey] === NONE) this.lowestKey++;
    const node = this.first[this.lowestKey];
    this.remove(node, this.lowestKey);
    return node;
  }
}
