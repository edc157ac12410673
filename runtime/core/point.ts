import { part, UNSET, vector } from "./vectors.js";

/** Values of the unknowns and their derivatives, as one vector: y, then y′. */
export class Point {
  t = UNSET;
  readonly all: Float64Array;
  readonly y: Float64Array;
  readonly yp: Float64Array;

  constructor(size: number) {
    this.all = vector(2 * size);
    this.y = part(this.all, 0, size);
    this.yp = part(this.all, size, size);
  }
}
