import { vector } from "../vectors.js";
import type { Equipment } from "./integrator.js";
import type { Piece } from "./piece.js";
import { P } from "./rosenbrock-table.js";

/**
 * The eight linear systems of a step of Rodas5P. With M y′ = f written as F(t, y, y′) = 0, stage i is
 * (M / (γh) + ∂F/∂y) uᵢ = -F(t + αᵢ h, y + Σ aᵢⱼ uⱼ, -Σ cᵢⱼ uⱼ / h) - γᵢ h ∂F/∂t.
 */
export class RosenbrockStages {
  /** The latest solution of a linear system: after `run`, the last stage, which is the error estimate. */
  readonly x: Float64Array;
  /** -F(t, y, 0) at the start of the step, and at its end. */
  private before: Float64Array;
  private after: Float64Array;
  private readonly dFdt: Float64Array;
  /** The arguments of F. */
  private readonly y: Float64Array;
  private readonly yp: Float64Array;
  private readonly zeros: Float64Array;
  /** For each unknown, its start value and its first seven stages. V8 checks one array where it would check eight. */
  private readonly u: Float64Array;

  constructor(private readonly equipment: Equipment) {
    const { size, timePartial } = equipment.system;
    this.x = vector(size);
    this.before = vector(size);
    this.after = vector(size);
    this.dFdt = vector(timePartial ? size : 0);
    this.y = vector(size);
    this.yp = vector(size);
    this.zeros = vector(size);
    this.u = vector(8 * size);
  }

  /** Evaluates the equations at the end of `last`, where no step has left their value. */
  begin(last: Piece): void {
    this.force(last, this.before);
  }

  /** Takes the partial derivatives at the end of `last`. */
  linearise({ end, y }: Piece): void {
    const { matrix, system } = this.equipment;
    matrix.evaluate(end, y, this.zeros);
    if (!system.timePartial) return;
    const { dFdt } = this;
    system.timePartial(end, y, this.zeros, dFdt);
    // A slope may be infinite where the equation is fine, as for sqrt(t) at 0. Error control makes up for it.
    for (let i = 0; i < dFdt.length; i++) if (!Number.isFinite(dFdt[i])) dFdt[i] = 0;
  }

  /** Solves the stages with the matrix as it is factored, and writes the trial's polynomial. */
  run(last: Piece, trial: Piece): void {
    const { end, h } = trial;
    const t = last.end;
    this.first(last.y, h);
    this.second(-1 / h);
    this.solve(t + P.alpha2 * h, P.gamma2 * h);
    this.third(-1 / h);
    this.solve(t + P.alpha3 * h, P.gamma3 * h);
    this.fourth(-1 / h);
    this.solve(t + P.alpha4 * h, P.gamma4 * h);
    this.fifth(-1 / h);
    this.solve(t + P.alpha5 * h, P.gamma5 * h);
    this.sixth(-1 / h);
    this.solve(end, 0);
    this.seventh(-1 / h);
    this.solve(end, 0);
    this.eighth(-1 / h);
    this.solve(end, 0);
    this.interpolate(trial);
  }

  /** Writes to `x` the Newton correction that the trial's polynomial needs at the share `theta` of its step. */
  correctionAt(trial: Piece, theta: number): void {
    const { y, yp } = this;
    const { coefficients, size: n, h } = trial;
    const s = theta - 1;
    const perH = 1 / h;
    for (let i = 0; i < n; i++) {
      const c2 = coefficients[2 * n + i];
      const c3 = coefficients[3 * n + i];
      const c4 = coefficients[4 * n + i];
      const inner = coefficients[n + i] + theta * (c2 + theta * (c3 + theta * c4));
      y[i] = coefficients[i] + s * inner;
      yp[i] = (inner + s * (c2 + theta * (2 * c3 + 3 * theta * c4))) * perH;
    }
    this.solve(trial.end + s * h, 0);
  }

  /** Evaluates the equations at the trial's end for the next step, and returns them. */
  finish(trial: Piece): Float64Array {
    this.force(trial, this.after);
    return this.after;
  }

  advance(): void {
    const { before } = this;
    this.before = this.after;
    this.after = before;
  }

  private force({ end, y }: Piece, out: Float64Array): void {
    const { system, counts } = this.equipment;
    counts.residuals++;
    if (system.rhs) return system.rhs(end, y, out);
    system.residual(end, y, this.zeros, out);
    for (let i = 0; i < out.length; i++) out[i] = -out[i];
  }

  private solve(t: number, timeWeight: number): void {
    const { system, matrix, counts } = this.equipment;
    const { x, y, yp, dFdt } = this;
    counts.residuals++;
    if (system.rhs) {
      system.rhs(t, y, x);
      for (let i = 0; i < x.length; i++) x[i] -= yp[i];
    } else {
      system.residual(t, y, yp, x);
      for (let i = 0; i < x.length; i++) x[i] = -x[i];
    }
    if (timeWeight !== 0) for (let i = 0; i < dFdt.length; i++) x[i] -= timeWeight * dFdt[i];
    matrix.real.solve(x);
  }

  private first(start: Float64Array, h: number): void {
    const { x, u, before, dFdt } = this;
    for (let i = 0; i < x.length; i++) {
      u[8 * i] = start[i];
      x[i] = before[i];
    }
    for (let i = 0; i < dFdt.length; i++) x[i] -= P.gamma * h * dFdt[i];
    this.equipment.matrix.real.solve(x);
  }

  // Each of these stores the stage before it, and sets the arguments of F for its own. `rate` is -1 / h.

  private second(rate: number): void {
    const { x, y, yp, u } = this;
    for (let i = 0, at = 0; i < x.length; i++, at += 8) {
      const u1 = (u[at + 1] = x[i]);
      y[i] = u[at] + P.a21 * u1;
      yp[i] = rate * P.c21 * u1;
    }
  }

  private third(rate: number): void {
    const { x, y, yp, u } = this;
    for (let i = 0, at = 0; i < x.length; i++, at += 8) {
      const u1 = u[at + 1];
      const u2 = (u[at + 2] = x[i]);
      y[i] = u[at] + (P.a31 * u1 + P.a32 * u2);
      yp[i] = rate * (P.c31 * u1 + P.c32 * u2);
    }
  }

  private fourth(rate: number): void {
    const { x, y, yp, u } = this;
    for (let i = 0, at = 0; i < x.length; i++, at += 8) {
      const u1 = u[at + 1];
      const u2 = u[at + 2];
      const u3 = (u[at + 3] = x[i]);
      y[i] = u[at] + (P.a41 * u1 + P.a42 * u2 + P.a43 * u3);
      yp[i] = rate * (P.c41 * u1 + P.c42 * u2 + P.c43 * u3);
    }
  }

  private fifth(rate: number): void {
    const { x, y, yp, u } = this;
    for (let i = 0, at = 0; i < x.length; i++, at += 8) {
      const u1 = u[at + 1];
      const u2 = u[at + 2];
      const u3 = u[at + 3];
      const u4 = (u[at + 4] = x[i]);
      y[i] = u[at] + (P.a51 * u1 + P.a52 * u2 + P.a53 * u3 + P.a54 * u4);
      yp[i] = rate * (P.c51 * u1 + P.c52 * u2 + P.c53 * u3 + P.c54 * u4);
    }
  }

  private sixth(rate: number): void {
    const { x, y, yp, u } = this;
    for (let i = 0, at = 0; i < x.length; i++, at += 8) {
      const u1 = u[at + 1];
      const u2 = u[at + 2];
      const u3 = u[at + 3];
      const u4 = u[at + 4];
      const u5 = (u[at + 5] = x[i]);
      y[i] = u[at] + (P.a61 * u1 + P.a62 * u2 + P.a63 * u3 + P.a64 * u4 + P.a65 * u5);
      yp[i] = rate * (P.c61 * u1 + P.c62 * u2 + P.c63 * u3 + P.c64 * u4 + P.c65 * u5);
    }
  }

  private seventh(rate: number): void {
    const { x, y, yp, u } = this;
    for (let i = 0, at = 0; i < x.length; i++, at += 8) {
      const u6 = (u[at + 6] = x[i]);
      y[i] += u6;
      yp[i] =
        rate *
        (P.c71 * u[at + 1] +
          P.c72 * u[at + 2] +
          P.c73 * u[at + 3] +
          P.c74 * u[at + 4] +
          P.c75 * u[at + 5] +
          P.c76 * u6);
    }
  }

  private eighth(rate: number): void {
    const { x, y, yp, u } = this;
    for (let i = 0, at = 0; i < x.length; i++, at += 8) {
      const u7 = (u[at + 7] = x[i]);
      y[i] += u7;
      yp[i] =
        rate *
        (P.c81 * u[at + 1] +
          P.c82 * u[at + 2] +
          P.c83 * u[at + 3] +
          P.c84 * u[at + 4] +
          P.c85 * u[at + 5] +
          P.c86 * u[at + 6] +
          P.c87 * u7);
    }
  }

  private interpolate({ coefficients, size: n }: Piece): void {
    const { x, u } = this;
    for (let i = 0, at = 0; i < n; i++, at += 8) {
      const u1 = u[at + 1];
      const u2 = u[at + 2];
      const u3 = u[at + 3];
      const u4 = u[at + 4];
      const u5 = u[at + 5];
      const u6 = u[at + 6];
      const u7 = u[at + 7];
      const u8 = x[i];
      const chord = P.a61 * u1 + P.a62 * u2 + P.a63 * u3 + P.a64 * u4 + P.a65 * u5 + u6 + u7 + u8;
      coefficients[i] = u[at] + chord;
      coefficients[n + i] = chord;
      coefficients[2 * n + i] = -(
        P.h11 * u1 +
        P.h12 * u2 +
        P.h13 * u3 +
        P.h14 * u4 +
        P.h15 * u5 +
        P.h16 * u6 +
        P.h17 * u7 +
        P.h18 * u8
      );
      coefficients[3 * n + i] = -(
        P.h21 * u1 +
        P.h22 * u2 +
        P.h23 * u3 +
        P.h24 * u4 +
        P.h25 * u5 +
        P.h26 * u6 +
        P.h27 * u7 +
        P.h28 * u8
      );
      coefficients[4 * n + i] = -(
        P.h31 * u1 +
        P.h32 * u2 +
        P.h33 * u3 +
        P.h34 * u4 +
        P.h35 * u5 +
        P.h36 * u6 +
        P.h37 * u7 +
        P.h38 * u8
      );
    }
  }
}
