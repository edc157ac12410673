import type { Equations, Evaluation, Row } from "../core/contract.js";
import { allocatingFrom } from "../core/allocation.js";
import { tableSlotOf } from "../backend/model-functions.js";
import type { NativeEquations } from "../nonlinear/system.js";
import { addressOf, allFinite, copy, currentAllocator, lasting, placed, vector } from "../core/vectors.js";
import { sumByTarget } from "../core/vectors.wasm.js";
import { irregular } from "../core/irregular.js";
import type { Instance } from "./instance.js";
import { Layout } from "../core/layout.js";
import { assembleSparsity, type Sparsity } from "./sparsity.js";

/**
 * A slope that is not finite is taken this far away, as shares of each value and of its scale:
 * clear of rounding, and within any usual tolerance.
 */
const NUDGE = { ofValue: 1e-9, ofScale: 1e-12 };

/** Without a mesh, the structure never changes. */
const fixedStructure = new WeakMap<Equations, { rows: Layout<Row>; sparsity: Sparsity }>();

/** Generated equations, bound to an instance's data, with their Jacobians as compressed rows. */
export class BoundEquations {
  readonly rows: Layout<Row>;
  /** Stands in for `evaluate` while the solution slides along a jump, and combines the equations of its two sides. */
  blend: BoundEquations["evaluate"] | undefined = undefined;
  private readonly allocator = currentAllocator();
  private readonly modes: Float64Array | undefined;
  private assembled: Sparsity | undefined;
  private targets: Int32Array | undefined;
  private listed: Float64Array | undefined;
  private spare: { y: Float64Array; yp: Float64Array; values: Float64Array } | undefined;
  private heldModes: Float64Array | undefined;

  constructor(
    private readonly equations: Equations,
    private readonly instance: Instance,
    private readonly scale: Float64Array,
  ) {
    this.modes = instance.modes;
    const structure = fixedStructure.get(equations);
    this.rows = structure?.rows ?? new Layout(equations.rows, instance.points);
    this.assembled = structure?.sparsity;
  }

  /** Assembled when first needed: an explicit method on a large grid does without. */
  get sparsity(): Sparsity {
    if (this.assembled) return this.assembled;
    const { equations, instance, rows } = this;
    const isFixed = instance.points.length === 0;
    const assemble = (): Sparsity => assembleSparsity(equations, instance.data, rows.end);
    const sparsity = (this.assembled = allocatingFrom(isFixed ? undefined : this.allocator, assemble));
    if (isFixed) fixedStructure.set(equations, { rows, sparsity });
    return sparsity;
  }

  get entries(): number {
    return this.sparsity.kinds.length;
  }

  /** How a kernel can call the residual, or another function of the model, if it can. */
  native(own: object = this.equations.residual): NativeEquations | undefined {
    const { data } = this.instance;
    const slot = addressOf(data) ? tableSlotOf(own) : -1;
    return slot < 0 ? undefined : { slot, data, applies: () => !this.blend };
  }

  residual(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    this.evaluate(this.equations.residual, t, y, yp, out);
  }

  /** A branch that is held past its switch may give NaN, as `sqrt` does. Then this evaluates again with no mode held. */
  evaluate(evaluation: Evaluation, t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    if (this.blend) return this.blend(evaluation, t, y, yp, out);
    const { modes } = this;
    const { data } = this.instance;
    evaluation(t, y, yp, data, out);
    if (!modes || allFinite(out)) return;
    copy(modes, (this.heldModes ??= lasting(modes.length)));
    modes.fill(NaN);
    evaluation(t, y, yp, data, out);
    copy(this.heldModes, modes);
  }

  /** `out` must start as zeros, and then be written by this method alone. */
  jacobian(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    this.values(this.equations.jacobian, t, y, yp, out);
  }

  mass(t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const { inMass } = this.sparsity;
    if (this.equations.mass) this.values(this.equations.mass, t, y, yp, out);
    else for (let k = 0; k < inMass.length; k++) out[k] = inMass[k] === 0 ? 0 : 1;
  }

  private placeTargets(targets: Int32Array): Int32Array {
    return (this.targets = allocatingFrom(this.allocator, () => placed(targets)));
  }

  private vector(length: number): Float64Array {
    return allocatingFrom(this.allocator, () => vector(length));
  }

  private values(evaluation: Evaluation, t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    this.gather(evaluation, t, y, yp, out);
    if (!allFinite(out)) this.repair(evaluation, t, y, yp, out);
  }

  private gather(evaluation: Evaluation, t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const { targets } = this.sparsity;
    if (!targets) return this.evaluate(evaluation, t, y, yp, out);
    // Code that lists entries out of order writes every one of them, so the two Jacobians can share this space.
    const listed = (this.listed ??= this.vector(targets.length));
    this.evaluate(evaluation, t, y, yp, listed);
    sumByTarget(this.entries, targets.length, this.targets ?? this.placeTargets(targets), listed, out);
  }

  /** A slope may be 0/0 or infinite where the equation is fine, as for `sqrt` at 0. Newton needs only one from nearby. */
  private repair(evaluation: Evaluation, t: number, y: Float64Array, yp: Float64Array, out: Float64Array): void {
    const spare = (this.spare ??= {
      y: this.vector(y.length),
      yp: this.vector(y.length),
      values: this.vector(this.entries),
    });
    for (let sign = 1; sign >= -1 && !allFinite(out); sign -= 2) {
      for (let i = 0; i < y.length; i++) {
        const nudge = sign * (1 + irregular(i));
        spare.y[i] = y[i] + nudge * (NUDGE.ofValue * Math.abs(y[i]) + NUDGE.ofScale * this.scale[i]);
        spare.yp[i] = yp[i] + nudge * (NUDGE.ofValue * Math.abs(yp[i]) + NUDGE.ofScale * this.scale[i]);
      }
      this.gather(evaluation, t, spare.y, spare.yp, spare.values);
      for (let k = 0; k < this.entries; k++) if (!Number.isFinite(out[k])) out[k] = spare.values[k];
    }
    for (let k = 0; k < this.entries; k++) if (!Number.isFinite(out[k])) out[k] = 0;
  }
}
