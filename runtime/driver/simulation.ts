import { newArena, type Arena } from "../backend/arena.js";
import { Backend } from "../backend/backend.js";
import { allocatingFrom, inOrdinaryMemory } from "../core/allocation.js";
import { newCounts, type Counts } from "../core/counts.js";
import { DenseOutput } from "../core/dense-output.js";
import { OptionError } from "../core/errors.js";
import { Failure } from "../core/failure.js";
import type { Point } from "../core/point.js";
import { currentAllocator, lasting } from "../core/vectors.js";
import { BoundModel } from "../system/bound-model.js";
import type { Instance } from "../system/instance.js";
import { MovingMesh, type MeshState } from "../system/mesh/moving-mesh.js";
import { Chooser, type ChooserState } from "./auto/chooser.js";
import { Driver, type DriverState } from "./driver.js";
import type { Recorder } from "./output/recorder.js";
import { ResolutionCheck } from "./resolution/check.js";
import { Looks } from "./resolution/looks.js";
import type { DriverSettings } from "./settings.js";

/** Rounds of adapting the first mesh to the start values. Each sees a front only as well as the last mesh did. */
const FIRST_ROUNDS = 10;
/**
 * Moving a mesh disturbs the stiff modes by the error in space, and following their decay would gain nothing. So the
 * tolerances get margins, which fade by this factor at each step, and are dropped after so many.
 */
const MARGINS = { fading: 0.5, steps: 10 };

/** All that a simulation needs, beside its instance, to go on from where another was. */
export interface SimulationState {
  readonly counts: Counts;
  readonly chooser: ChooserState;
  readonly driver: DriverState;
  readonly arrays: Readonly<Record<string, ArrayLike<number> | undefined>>;
  readonly history: Pick<DenseOutput, "end" | "h" | "degree"> & Record<"nodes" | "coefficients", ArrayLike<number>>;
  readonly meshes: readonly MeshState[];
  readonly margins: { readonly sizes: ArrayLike<number>; readonly age: number };
}

/** One solve from start to end: a driver, and above it any meshes that move. A move may call for a new model and driver. */
export class Simulation {
  bound!: BoundModel;
  driver: Driver;
  readonly chooser: Chooser;
  readonly counts: Counts;
  private readonly allocator = currentAllocator();
  /** Where a mesh moves, it holds all that belongs to the present model and driver. */
  private arena: Arena | undefined;
  private readonly meshes: readonly MovingMesh[];
  private readonly recorder: Recorder;
  private readonly resolution: ResolutionCheck | undefined;
  /** What the last move adds to each tolerance, and the steps since. */
  private margins: { sizes: Float64Array; age: number } | undefined;

  /** With a `saved` state, which it keeps and changes, `start` goes on from that. */
  constructor(
    instance: Instance,
    private settings: DriverSettings,
    recorder: Recorder,
    private saved?: SimulationState,
  ) {
    this.counts = saved?.counts ?? newCounts();
    // A solve that only shows its fields serves another one's check.
    if (instance.model.resolution && !(recorder instanceof Looks)) {
      const from = saved?.driver.t ?? instance.startTime;
      this.resolution = new ResolutionCheck(instance, settings, from, recorder, () => this.bound);
    }
    this.recorder = this.resolution?.recorder ?? recorder;
    const floorOf = (unknown: number): number => this.bound.context.tolerance.atol[unknown];
    this.meshes = instance.model.domains.flatMap(({ remesh }, k) =>
      remesh ? [new MovingMesh(instance, k, remesh, settings.rtol, floorOf)] : [],
    );
    this.bind(instance);
    try {
      for (const mesh of this.meshes) {
        const { interval } = mesh.remesh;
        if (interval !== undefined)
          this.settings = { ...this.settings, maxStep: Math.min(this.settings.maxStep ?? Infinity, interval) };
        if (!saved) this.adaptFirstMesh(mesh);
      }
      this.chooser = this.owning(() => new Chooser(this.settings, this.bound));
      if (saved) this.chooser.restore(saved.chooser);
      this.driver = this.newDriver();
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** The solution at the time reached. */
  get point(): Point {
    return this.owning(() => this.driver.lastGoodPoint());
  }

  /** Between two steps. It refers to live objects and vectors, so it must be copied before the next. */
  get state(): SimulationState {
    const { counts, chooser, driver, meshes, margins = { sizes: [], age: MARGINS.steps } } = this;
    return this.owning(() => {
      const { end, h, degree, nodes, coefficients } = driver.history;
      return {
        counts,
        chooser: chooser.state,
        driver: driver.state,
        arrays: driver.stateArrays,
        history: { end, h, degree, nodes, coefficients },
        meshes: meshes.map((mesh) => mesh.state),
        margins,
      };
    });
  }

  start(): void {
    const { saved } = this;
    this.saved = undefined;
    this.owning(() => (saved ? this.restore(saved) : this.driver.start()));
  }

  step(): void {
    const { resolution } = this;
    if (!resolution) return this.advance();
    try {
      this.advance();
    } catch (error) {
      if (error instanceof Failure) resolution.conclude(this.point);
      throw error;
    }
    if (this.driver.isFinished) resolution.conclude(this.point, solveRoughly);
  }

  /** Goes on from `point`, whose values the caller has changed. */
  restart(): void {
    if (this.resolution) this.resolution.isAltered = true;
    this.owning(() => this.driver.restart());
  }

  /** Must be called before the solve's memory is freed. */
  release(): void {
    retire(this.bound, this.arena);
  }

  private advance(): void {
    if (this.meshes.length === 0) return this.driver.step();
    this.owning(() => this.driver.step());
    if (this.margins) this.margins.age++;
    for (const mesh of this.meshes) if (!this.driver.isFinished && mesh.isDue(this.driver.reached)) this.remesh(mesh);
    this.widenTolerances();
  }

  private restore({ driver, arrays, history: polynomial, meshes, margins }: SimulationState): void {
    const { end, h, degree, nodes, coefficients } = polynomial;
    if (this.resolution) this.resolution.isAltered = true;
    const history = inOrdinaryMemory(() => new DenseOutput(this.bound.instance.size, nodes.length));
    Object.assign(history, { end, h, degree });
    history.nodes.set(nodes);
    overwrite(history.coefficients, coefficients);
    this.driver.takeOver(driver, history, (own) => {
      for (const [name, array] of Object.entries(own)) if (array) overwrite(array, arrays[name]);
    });
    for (const [k, mesh] of this.meshes.entries()) mesh.state = meshes[k];
    this.margins = { sizes: Float64Array.from(margins.sizes), age: margins.age };
    this.widenTolerances();
  }

  private widenTolerances(): void {
    const { margins, bound } = this;
    if (margins && margins.age < MARGINS.steps)
      bound.context.tolerance.widen(margins.sizes, MARGINS.fading ** margins.age);
  }

  private adaptFirstMesh(mesh: MovingMesh): void {
    for (let round = 0; round < FIRST_ROUNDS; round++) {
      const points = mesh.plan(this.bound.point);
      if (!points) return;
      this.rebind(this.bound.instance.withMesh(mesh.domain, points));
    }
  }

  private remesh(mesh: MovingMesh): void {
    const { driver } = this;
    const { instance } = this.bound;
    const points = mesh.plan(this.point);
    if (!points) return;
    // Then nothing that has been set up depends on where the points are, but the Jacobian's values.
    const movesInPlace =
      points.length === instance.points[mesh.domain] &&
      !mesh.remesh.movesPattern &&
      instance.model.rhs &&
      !instance.model.switches?.list.some(({ shape }) => shape?.some(({ domain }) => domain !== undefined));
    const target = movesInPlace ? instance : instance.withMesh(mesh.domain, points);
    const sizes = this.margins?.sizes.length === target.size ? this.margins.sizes.fill(0) : lasting(target.size);
    const history = this.owning(() => mesh.move(driver.history, points, target, sizes));
    this.margins = { sizes, age: 0 };
    this.counts.remeshings++;
    if (movesInPlace) return this.owning(() => driver.follow(history));
    this.rebind(target, () => {
      this.driver = this.newDriver();
      this.owning(() => this.driver.takeOver(driver.state, history));
    });
  }

  /** Binds another instance, and frees the old model once `handOver` has read it. */
  private rebind(instance: Instance, handOver?: () => void): void {
    const { bound, arena } = this;
    this.bind(instance);
    try {
      handOver?.();
    } finally {
      retire(bound, arena);
    }
  }

  private bind(instance: Instance): void {
    const arena = this.meshes.length > 0 ? allocatingFrom(this.allocator, newArena) : undefined;
    try {
      this.bound = allocatingFrom(arena ?? this.allocator, () => {
        instance.moveIn();
        return new BoundModel(instance, this.settings, this.counts);
      });
    } catch (error) {
      instance.moveOut();
      throw error;
    }
    this.arena = arena;
    this.recorder.instance = instance;
    for (const mesh of this.meshes) mesh.follow(instance);
  }

  private newDriver(): Driver {
    return this.owning(() => new Driver(this.bound, this.settings, this.recorder, this.chooser));
  }

  private owning<Result>(work: () => Result): Result {
    return this.arena ? this.arena.owning(work) : work();
  }
}

/** The `SecondSolve` of a resolution check. It has a memory of its own, and its work is not counted. */
function solveRoughly(instance: Instance, settings: DriverSettings, looks: Looks, mostSteps: number): boolean {
  const backend = new Backend();
  let simulation: Simulation | undefined;
  try {
    return backend.run(() => {
      simulation = new Simulation(instance, settings, looks);
      simulation.start();
      while (!simulation.driver.isFinished && simulation.counts.steps < mostSteps) simulation.step();
      if (simulation.driver.isFinished) looks.end(simulation.point, settings.until);
      return simulation.driver.isFinished;
    });
  } catch (error) {
    if (error instanceof Failure || error instanceof OptionError) return false;
    throw error;
  } finally {
    simulation?.release();
    backend.close();
  }
}

function retire(bound: BoundModel, arena: Arena | undefined): void {
  bound.release();
  bound.instance.moveOut();
  arena?.free();
}

export function overwrite(array: Float64Array | Uint8Array | Int8Array, saved: ArrayLike<number> | undefined): void {
  if (saved?.length !== array.length) throw new OptionError("The saved state does not fit this model.");
  array.set(saved);
}
