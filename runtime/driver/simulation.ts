import { newArena, type Arena } from "../backend/arena.js";
import { allocatingFrom } from "../core/allocation.js";
import type { Point } from "../core/point.js";
import { Chooser } from "./auto/chooser.js";
import type { Counts } from "../core/counts.js";
import { MovingMesh } from "../system/mesh/moving-mesh.js";
import type { Instance } from "../system/instance.js";
import type { Settings } from "../analysis/options.js";
import type { Recorder } from "./output/recorder.js";
import { currentAllocator, lasting } from "../core/vectors.js";
import { Driver } from "./driver.js";
import { Setup } from "./setup.js";

/** Rounds of adapting the first mesh to the start values. */
const FIRST_ROUNDS = 10;
/** What is left of the leeway after each step; after so many steps, nothing. */
const FADING = 0.5;
const LENIENT_STEPS = 10;

/** One solve from start to end: a driver, and above it any meshes that move. A move may call for a new driver. */
export class Run {
  setup!: Setup;
  driver: Driver;
  readonly chooser: Chooser;
  private readonly allocator = currentAllocator();
  /** Where a mesh moves, it holds all that belongs to the present setup. */
  private arena: Arena | undefined;
  private readonly meshes: readonly MovingMesh[];
  /** A move disturbs the stiff modes by the error in space. Following their decay in time would gain nothing. */
  private leeway: Float64Array | undefined;
  private lenientSteps = 0;

  constructor(
    instance: Instance,
    private settings: Settings,
    private readonly recorder: Recorder,
    private readonly counts: Counts,
  ) {
    const floorOf = (unknown: number): number => this.setup.context.tolerance.atol[unknown];
    this.meshes = instance.model.domains.flatMap(({ remesh }, k) =>
      remesh ? [new MovingMesh(instance, k, remesh, settings, floorOf)] : [],
    );
    this.use(instance);
    try {
      for (const mesh of this.meshes) {
        const { interval } = mesh.remesh;
        if (interval !== undefined)
          this.settings = { ...this.settings, maxStep: Math.min(this.settings.maxStep ?? Infinity, interval) };
        this.adaptFirstMesh(mesh);
      }
      this.chooser = this.owning(() => new Chooser(this.settings, this.setup));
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

  start(): void {
    this.owning(() => this.driver.start());
  }

  /** Goes on from `point`, whose values the caller has changed. */
  restart(): void {
    this.owning(() => this.driver.restart());
  }

  /** Must be called before the solve's memory is freed. */
  release(): void {
    retire(this.setup, this.arena);
  }

  step(): void {
    if (this.meshes.length === 0) return this.driver.step();
    this.owning(() => this.driver.step());
    for (const mesh of this.meshes) if (!this.driver.isFinished && mesh.isDue(this.driver.reached)) this.remesh(mesh);
    if (!this.leeway || this.lenientSteps >= LENIENT_STEPS) return;
    this.setup.context.tolerance.widen(this.leeway, FADING ** this.lenientSteps++);
  }

  private adaptFirstMesh(mesh: MovingMesh): void {
    for (let round = 0; round < FIRST_ROUNDS; round++) {
      const { t, y, yp } = this.setup.point;
      const points = mesh.plan(t, y, yp);
      if (!points) return;
      this.replace(this.setup.instance.withMesh(mesh.domain, points));
    }
  }

  private remesh(mesh: MovingMesh): void {
    const { driver } = this;
    const { instance } = this.setup;
    const { t, y, yp } = this.point;
    const points = mesh.plan(t, y, yp);
    if (!points) return;
    // Then nothing that has been set up depends on where the points are, but the Jacobian's values.
    const staysValid =
      points.length === instance.points[mesh.domain] &&
      !mesh.remesh.movesPattern &&
      instance.model.rhs &&
      !instance.model.switches?.list.some(({ shape }) => shape?.some(({ domain }) => domain !== undefined));
    const target = staysValid ? instance : instance.withMesh(mesh.domain, points);
    const leeway = (this.leeway = this.leeway?.length === target.size ? this.leeway.fill(0) : lasting(target.size));
    const history = mesh.move(
      this.owning(() => driver.history),
      points,
      target,
      leeway,
    );
    this.counts.remeshings++;
    this.lenientSteps = 0;
    const takeOver = (): void => this.owning(() => this.driver.takeOver(history, driver));
    if (staysValid) return takeOver();
    this.replace(target, () => {
      this.driver = this.newDriver();
      takeOver();
    });
  }

  /** Sets up another instance, and frees the old setup once `handOver` has read it. */
  private replace(instance: Instance, handOver?: () => void): void {
    const { setup, arena } = this;
    this.use(instance);
    try {
      handOver?.();
    } finally {
      retire(setup, arena);
    }
  }

  private use(instance: Instance): void {
    const arena = this.meshes.length > 0 ? allocatingFrom(this.allocator, newArena) : undefined;
    try {
      this.setup = allocatingFrom(arena ?? this.allocator, () => {
        instance.moveIn();
        return new Setup(instance, this.settings, this.counts);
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
    return this.owning(() => new Driver(this.setup, this.settings, this.recorder, this.chooser));
  }

  private owning<Result>(work: () => Result): Result {
    return this.arena ? this.arena.owning(work) : work();
  }
}

function retire(setup: Setup, arena: Arena | undefined): void {
  setup.release();
  setup.instance.moveOut();
  arena?.free();
}
