import { part, UNSET, vector } from "../../core/vectors.js";
import type { SolverContext } from "../../nonlinear/context.js";
import type { DenseOutput } from "../../core/dense-output.js";
import { P } from "./table.js";

/** Where the polynomial is checked, from the start of the step and from its end: near a peak of a stiff unknown's error. */
enum Inside {
  theta = 0.42,
  s = -0.58,
}

/**
 * The eight linear systems of a step of Rodas5P. With M y′ = f written as F(t, y, y′) = 0, stage i is
 * (M / (γh) + ∂F/∂y) uᵢ = -F(t + αᵢ h, y + Σ aᵢⱼ uⱼ, -Σ cᵢⱼ uⱼ / h) - γᵢ h ∂F/∂t.
 * The stages are written out, since loops over a table make the solve of a small model a third slower.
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
  /**
   * `x`, `y` and `yp`, then for each unknown its start value and its first seven stages. V8 checks every array anew in
   * each pass of a loop, so the loops use only this one.
   */
  private readonly w: Float64Array;
  private readonly n: number;
  /** -1 / h, the stage's time, and its γᵢ h. They are fields because V8 allocates each real that it passes to a large function. */
  private rate = UNSET;
  private t = UNSET;
  private timeWeight = UNSET;

  constructor(private readonly context: SolverContext) {
    const { size, timePartial } = context.system;
    this.n = size;
    this.w = vector(11 * size);
    this.x = part(this.w, 0, size);
    this.before = vector(size);
    this.after = vector(size);
    this.dFdt = vector(timePartial ? size : 0);
    this.y = part(this.w, size, size);
    this.yp = part(this.w, 2 * size, size);
    this.zeros = vector(size);
  }

  /** Evaluates the equations at the end of `last`, after a restart or a change in them. */
  begin(last: DenseOutput): void {
    this.evaluateAtEnd(last, this.before);
  }

  /** Takes the partial derivatives at the end of `last`. */
  linearise({ end, y }: DenseOutput): void {
    const { matrix, system } = this.context;
    matrix.evaluate(end, y, this.zeros);
    if (!system.timePartial) return;
    const { dFdt } = this;
    system.timePartial(end, y, this.zeros, dFdt);
    // A slope may be infinite where the equation is fine, as for sqrt(t) at 0. Error control makes up for it.
    for (let i = 0; i < dFdt.length; i++) if (!Number.isFinite(dFdt[i])) dFdt[i] = 0;
  }

  /** Solves the stages with the matrix as it is factored, and writes the trial's polynomial. */
  run(last: DenseOutput, trial: DenseOutput): void {
    const { end, h } = trial;
    const t = last.end;
    this.rate = -1 / h;
    this.first(last.y, h);
    this.second();
    this.solveAt(t + P.alpha2 * h, P.gamma2 * h);
    this.third();
    this.solveAt(t + P.alpha3 * h, P.gamma3 * h);
    this.fourth();
    this.solveAt(t + P.alpha4 * h, P.gamma4 * h);
    this.fifth();
    this.solveAt(t + P.alpha5 * h, P.gamma5 * h);
    this.sixth();
    this.solveAt(end, 0);
    this.seventh();
    this.solve();
    this.eighth();
    this.solve();
    this.interpolate(trial);
  }

  /** After `run`, writes to `x` the Newton correction that the trial's polynomial needs inside the step. */
  checkInside({ end, h }: DenseOutput): void {
    this.solveAt(end + Inside.s * h, 0);
  }

  /** Evaluates the equations at the trial's end for the next step, and returns them. */
  finish(trial: DenseOutput): Float64Array {
    this.evaluateAtEnd(trial, this.after);
    return this.after;
  }

  advance(): void {
    const { before } = this;
    this.before = this.after;
    this.after = before;
  }

  private evaluateAtEnd({ end, y }: DenseOutput, out: Float64Array): void {
    const { system, counts } = this.context;
    counts.residuals++;
    if (system.rhs) return system.rhs(end, y, out);
    system.residual(end, y, this.zeros, out);
    for (let i = 0; i < out.length; i++) out[i] = -out[i];
  }

  private solveAt(t: number, timeWeight: number): void {
    this.t = t;
    this.timeWeight = timeWeight;
    this.solve();
  }

  /** Evaluates F at the arguments that a stage has set, and solves for that stage. */
  private solve(): void {
    const { system, matrix, counts } = this.context;
    const { w, n, x, y, yp, dFdt, t, timeWeight } = this;
    counts.residuals++;
    if (system.rhs) {
      system.rhs(t, y, x);
      for (let i = 0; i < n; i++) w[i] -= w[2 * n + i];
    } else {
      system.residual(t, y, yp, x);
      for (let i = 0; i < n; i++) w[i] = -w[i];
    }
    if (timeWeight !== 0) for (let i = 0; i < dFdt.length; i++) x[i] -= timeWeight * dFdt[i];
    matrix.factors.solve(x);
  }

  private first(start: Float64Array, h: number): void {
    const { w, n, x, before, dFdt } = this;
    for (let i = 0; i < n; i++) {
      w[3 * n + 8 * i] = start[i];
      w[i] = before[i];
    }
    for (let i = 0; i < dFdt.length; i++) x[i] -= P.gamma * h * dFdt[i];
    this.context.matrix.factors.solve(x);
  }

  // Each of these stores the stage before it, and sets the arguments of F for its own.

  private second(): void {
    const { w, n, rate } = this;
    for (let i = 0, at = 3 * n; i < n; i++, at += 8) {
      const u1 = (w[at + 1] = w[i]);
      w[n + i] = w[at] + P.a21 * u1;
      w[2 * n + i] = rate * P.c21 * u1;
    }
  }

  private third(): void {
    const { w, n, rate } = this;
    for (let i = 0, at = 3 * n; i < n; i++, at += 8) {
      const u1 = w[at + 1];
      const u2 = (w[at + 2] = w[i]);
      w[n + i] = w[at] + (P.a31 * u1 + P.a32 * u2);
      w[2 * n + i] = rate * (P.c31 * u1 + P.c32 * u2);
    }
  }

  private fourth(): void {
    const { w, n, rate } = this;
    for (let i = 0, at = 3 * n; i < n; i++, at += 8) {
      const u1 = w[at + 1];
      const u2 = w[at + 2];
      const u3 = (w[at + 3] = w[i]);
      w[n + i] = w[at] + (P.a41 * u1 + P.a42 * u2 + P.a43 * u3);
      w[2 * n + i] = rate * (P.c41 * u1 + P.c42 * u2 + P.c43 * u3);
    }
  }

  private fifth(): void {
    const { w, n, rate } = this;
    for (let i = 0, at = 3 * n; i < n; i++, at += 8) {
      const u1 = w[at + 1];
      const u2 = w[at + 2];
      const u3 = w[at + 3];
      const u4 = (w[at + 4] = w[i]);
      w[n + i] = w[at] + (P.a51 * u1 + P.a52 * u2 + P.a53 * u3 + P.a54 * u4);
      w[2 * n + i] = rate * (P.c51 * u1 + P.c52 * u2 + P.c53 * u3 + P.c54 * u4);
    }
  }

  private sixth(): void {
    const { w, n, rate } = this;
    for (let i = 0, at = 3 * n; i < n; i++, at += 8) {
      const u1 = w[at + 1];
      const u2 = w[at + 2];
      const u3 = w[at + 3];
      const u4 = w[at + 4];
      const u5 = (w[at + 5] = w[i]);
      w[n + i] = w[at] + (P.a61 * u1 + P.a62 * u2 + P.a63 * u3 + P.a64 * u4 + P.a65 * u5);
      w[2 * n + i] = rate * (P.c61 * u1 + P.c62 * u2 + P.c63 * u3 + P.c64 * u4 + P.c65 * u5);
    }
  }

  private seventh(): void {
    const { w, n, rate } = this;
    for (let i = 0, at = 3 * n; i < n; i++, at += 8) {
      const u6 = (w[at + 6] = w[i]);
      w[n + i] += u6;
      const early = P.c71 * w[at + 1] + P.c72 * w[at + 2] + P.c73 * w[at + 3] + P.c74 * w[at + 4];
      w[2 * n + i] = rate * (early + P.c75 * w[at + 5] + P.c76 * u6);
    }
  }

  private eighth(): void {
    const { w, n, rate } = this;
    for (let i = 0, at = 3 * n; i < n; i++, at += 8) {
      const u7 = (w[at + 7] = w[i]);
      w[n + i] += u7;
      const early = P.c81 * w[at + 1] + P.c82 * w[at + 2] + P.c83 * w[at + 3] + P.c84 * w[at + 4];
      w[2 * n + i] = rate * (early + P.c85 * w[at + 5] + P.c86 * w[at + 6] + P.c87 * u7);
    }
  }

  /** Also sets the arguments of F for `checkInside`. */
  private interpolate({ coefficients }: DenseOutput): void {
    const { w, n, rate } = this;
    for (let i = 0, at = 3 * n; i < n; i++, at += 8) {
      const u1 = w[at + 1];
      const u2 = w[at + 2];
      const u3 = w[at + 3];
      const u4 = w[at + 4];
      const u5 = w[at + 5];
      const u6 = w[at + 6];
      const u7 = w[at + 7];
      const u8 = w[i];
      const chord = P.a61 * u1 + P.a62 * u2 + P.a63 * u3 + P.a64 * u4 + P.a65 * u5 + u6 + u7 + u8;
      // prettier-ignore
      const c2 = -(P.h11 * u1 + P.h12 * u2 + P.h13 * u3 + P.h14 * u4 + P.h15 * u5 + P.h16 * u6 + P.h17 * u7 + P.h18 * u8);
      // prettier-ignore
      const c3 = -(P.h21 * u1 + P.h22 * u2 + P.h23 * u3 + P.h24 * u4 + P.h25 * u5 + P.h26 * u6 + P.h27 * u7 + P.h28 * u8);
      // prettier-ignore
      const c4 = -(P.h31 * u1 + P.h32 * u2 + P.h33 * u3 + P.h34 * u4 + P.h35 * u5 + P.h36 * u6 + P.h37 * u7 + P.h38 * u8);
      const value = w[at] + chord;
      const inner = chord + Inside.theta * (c2 + Inside.theta * (c3 + Inside.theta * c4));
      coefficients[i] = value;
      coefficients[n + i] = chord;
      coefficients[2 * n + i] = c2;
      coefficients[3 * n + i] = c3;
      coefficients[4 * n + i] = c4;
      w[n + i] = value + Inside.s * inner;
      w[2 * n + i] = -rate * (inner + Inside.s * (c2 + Inside.theta * (2 * c3 + 3 * Inside.theta * c4)));
    }
  }
}
