import { degreeOf, type Graph } from "../../graph.js";
import { Buckets, NONE } from "./buckets.js";

const GONE = 0;
const VARIABLE = 1;
const ELEMENT = 2;

/**
 * A graph under elimination, after Amestoy, Davis and Duff (SIAM J. Matrix Anal. Appl. 17, 1996). An eliminated
 * variable becomes an element, which stands for the clique of its neighbours, so that fill is never written out.
 * A variable lists variables and elements; an element lists variables. Lists keep nodes that are gone until next read.
 */
export class QuotientGraph {
  /** The weight of the variables still to eliminate. */
  remaining = 0;
  /** The node that absorbed each one: an indistinguishable variable, or a later element. */
  readonly parent: Int32Array;
  /** How many of the graph's nodes a variable stands for. */
  readonly weight: Int32Array;

  private readonly kind: Uint8Array;
  /** For a variable, a bound on the weight of its neighbours; for an element, the weight of its variables. */
  private readonly degree: Int32Array;
  private readonly byDegree: Buckets;
  private readonly byHash: Buckets;
  private readonly hash: Int32Array;

  private lists: Int32Array;
  private used: number;
  private readonly start: Int32Array;
  private readonly end: Int32Array;

  /** The last pivot whose element held this variable, or overlapped this element. */
  private readonly touchedBy: Int32Array;
  /** The weight of an overlapped element's variables outside the pivot's element. */
  private readonly outside: Int32Array;
  /** Marks a list, to compare others with it. */
  private readonly marks: Int32Array;
  private mark = 0;

  /** Nodes of a degree above `denseDegree` are left out. */
  constructor(graph: Graph, denseDegree: number) {
    const { size, start, neighbours } = graph;
    this.parent = new Int32Array(size).fill(NONE);
    this.weight = new Int32Array(size).fill(1);
    this.kind = new Uint8Array(size);
    this.degree = new Int32Array(size);
    this.byDegree = new Buckets(size);
    this.byHash = new Buckets(size);
    this.hash = new Int32Array(size);
    this.lists = new Int32Array(2 * neighbours.length + size);
    this.lists.set(neighbours);
    this.used = neighbours.length;
    this.start = start.slice(0, size);
    this.end = start.slice(1);
    this.touchedBy = new Int32Array(size).fill(NONE);
    this.outside = new Int32Array(size);
    this.marks = new Int32Array(size);
    for (let node = size - 1; node >= 0; node--) {
      if (degreeOf(graph, node) > denseDegree) continue;
      for (let k = start[node]; k < start[node + 1]; k++) {
        if (degreeOf(graph, neighbours[k]) <= denseDegree) this.degree[node]++;
      }
      this.kind[node] = VARIABLE;
      this.byDegree.add(node, this.degree[node]);
      this.remaining++;
    }
  }

  /** Eliminates a variable of the least degree, and returns it. */
  eliminate(): number {
    const pivot = this.byDegree.takeLowest();
    this.remaining -= this.weight[pivot];
    this.formElement(pivot);
    const { lists, kind } = this;
    const first = this.start[pivot];
    const end = this.end[pivot];
    for (let k = first; k < end; k++) this.measureOverlaps(lists[k], pivot);
    for (let k = first; k < end; k++) this.relink(lists[k], pivot);
    for (let k = first; k < end; k++) if (kind[lists[k]] === VARIABLE) this.mergeIndistinguishable(this.hash[lists[k]]);
    for (let k = first; k < end; k++) if (kind[lists[k]] === VARIABLE) this.updateDegree(lists[k], pivot);
    return pivot;
  }

  /** Lists every variable that the pivot reaches, directly or through elements, which it absorbs. */
  private formElement(pivot: number): void {
    this.reserve(this.remaining);
    const { lists, kind, start, end } = this;
    const first = this.used;
    kind[pivot] = ELEMENT;
    this.degree[pivot] = 0;
    for (let k = start[pivot]; k < end[pivot]; k++) {
      const node = lists[k];
      if (kind[node] === ELEMENT) {
        for (let j = start[node]; j < end[node]; j++) this.addToElement(lists[j], pivot);
        this.absorb(node, pivot);
      } else {
        this.addToElement(node, pivot);
      }
    }
    start[pivot] = first;
    end[pivot] = this.used;
  }

  private addToElement(node: number, pivot: number): void {
    if (this.kind[node] !== VARIABLE || this.touchedBy[node] === pivot) return;
    this.touchedBy[node] = pivot;
    this.lists[this.used++] = node;
    this.degree[pivot] += this.weight[node];
    this.byDegree.remove(node, this.degree[node]);
  }

  /** Old lists are not collected: together they are shorter than the factors that will follow. */
  private reserve(length: number): void {
    if (this.used + length <= this.lists.length) return;
    const lists = new Int32Array(2 * this.used + length);
    lists.set(this.lists);
    this.lists = lists;
  }

  private absorb(node: number, parent: number): void {
    this.kind[node] = GONE;
    this.parent[node] = parent;
  }

  private measureOverlaps(variable: number, pivot: number): void {
    const { lists, kind, touchedBy, outside } = this;
    for (let k = this.start[variable]; k < this.end[variable]; k++) {
      const element = lists[k];
      if (kind[element] !== ELEMENT) continue;
      if (touchedBy[element] !== pivot) outside[element] = this.degree[element];
      touchedBy[element] = pivot;
      outside[element] -= this.weight[variable];
    }
  }

  /** Replaces what the new element covers in a variable's list by that element, and bounds its degree outside it. */
  private relink(variable: number, pivot: number): void {
    const { lists, kind, outside } = this;
    let kept = this.start[variable];
    let degree = 0;
    let hash = 0;
    for (let k = kept; k < this.end[variable]; k++) {
      const node = lists[k];
      if (node === pivot || kind[node] === GONE) continue;
      if (kind[node] === VARIABLE) {
        if (this.touchedBy[node] === pivot) continue;
        degree += this.weight[node];
      } else if (outside[node] === 0) {
        this.absorb(node, pivot);
        continue;
      } else {
        degree += outside[node];
      }
      lists[kept++] = node;
      hash = (hash + node) & 0x3fffffff;
    }
    if (degree === 0) return this.eliminateWith(variable, pivot);
    // There is room: the list has lost the pivot, or an element that the pivot absorbed.
    lists[kept++] = pivot;
    this.end[variable] = kept;
    this.degree[variable] = Math.min(this.degree[variable], degree);
    this.hash[variable] = hash % kind.length;
    this.byHash.add(variable, this.hash[variable]);
  }

  /** Mass elimination: a variable with no neighbour outside the pivot's element adds no fill by following it. */
  private eliminateWith(variable: number, pivot: number): void {
    this.remaining -= this.weight[variable];
    this.degree[pivot] -= this.weight[variable];
    this.merge(variable, pivot);
  }

  private merge(variable: number, into: number): void {
    this.weight[into] += this.weight[variable];
    this.absorb(variable, into);
  }

  /** Makes one supervariable of those in a hash bucket that have the same list, and empties the bucket. */
  private mergeIndistinguishable(hash: number): void {
    const { first, next } = this.byHash;
    for (let variable = first[hash]; variable !== NONE && next[variable] !== NONE; variable = next[variable]) {
      this.mark++;
      for (let k = this.start[variable]; k < this.end[variable]; k++) this.marks[this.lists[k]] = this.mark;
      for (let other = next[variable]; other !== NONE; other = next[other]) {
        if (!this.hasMarkedList(other, this.end[variable] - this.start[variable])) continue;
        this.merge(other, variable);
        this.byHash.remove(other, hash);
      }
    }
    first[hash] = NONE;
  }

  private hasMarkedList(variable: number, length: number): boolean {
    if (this.end[variable] - this.start[variable] !== length) return false;
    for (let k = this.start[variable]; k < this.end[variable]; k++) {
      if (this.marks[this.lists[k]] !== this.mark) return false;
    }
    return true;
  }

  private updateDegree(variable: number, pivot: number): void {
    const { degree } = this;
    degree[variable] = Math.min(degree[variable] + degree[pivot], this.remaining) - this.weight[variable];
    this.byDegree.add(variable, degree[variable]);
  }
}
