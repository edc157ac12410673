import { Chooser } from "./auto/chooser.js";
import type { Counts } from "../core/counts.js";
import { MovingMesh } from "../system/mesh/moving-mesh.js";
import type { Instance } from "../system/instance.js";
import type { Settings } from "../analysis/options.js";
import type { Recorder } from "./output/recorder.js";
import { vector } from "../core/vectors.js";
import { Driver } from "./driver.js";
import { Setup } from "./setup.js";

/** Rounds of adapting the first mesh to the start values. */
const FIRST_ROUNDS = 10;
/** What is left of the leeway after each step; after so many steps, nothing. */
const FADING = 0.5;
const LENIENT_STEPS = 10;

/** One solve from start to end: a driver, and above it any meshes that move. A move may call for a new driver. */
export class Run {
  setup: Setup;
  driver: Driver;
  readonly chooser: Chooser;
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
    this.setup = new Setup(instance, settings, counts);
    const floorOf = (unknown: number): number => this.setup.context.tolerance.atol[unknown];
    this.meshes = instance.model.domains.flatMap(({ remesh }, k) =>
      remesh ? [new MovingMesh(instance, k, remesh, settings, floorOf)] : [],
    );
    for (const mesh of this.meshes) {
      const { interval } = mesh.remesh;
      if (interval !== undefined)
        this.settings = { ...this.settings, maxStep: Math.min(this.settings.maxStep ?? Infinity, interval) };
      this.adaptFirstMesh(mesh);
    }
    this.chooser = new Chooser(this.settings, this.setup);
    this.driver = new Driver(this.setup, this.settings, recorder, this.chooser);
  }

  step(): void {
    this.driver.step();
    if (this.meshes.length === 0) return;
    for (const mesh of this.meshes) if (!this.driver.isFinished && mesh.isDue(this.driver.reached)) this.remesh(mesh);
    if (!this.leeway || this.lenientSteps >= LENIENT_STEPS) return;
    this.setup.context.tolerance.widen(this.leeway, FADING ** this.lenientSteps++);
  }

  private adaptFirstMesh(mesh: MovingMesh): void {
    for (let round = 0; round < FIRST_ROUNDS; round++) {
      const { t, y, yp } = this.setup.point;
      const points = mesh.plan(t, y, yp);
      if (!points) return;
      this.use(this.setup.instance.withMesh(mesh.domain, points));
    }
  }

  private remesh(mesh: MovingMesh): void {
    const { driver } = this;
    const { instance } = this.setup;
    const { t, y, yp } = driver.lastGoodPoint();
    const points = mesh.plan(t, y, yp);
    if (!points) return;
    // Then nothing that has been set up depends on where the points are, but the Jacobian's values.
    const staysValid =
      points.length === instance.points[mesh.domain] &&
      !mesh.remesh.movesPattern &&
      instance.model.rhs &&
      !instance.model.switches?.list.some(({ shape }) => shape?.some(({ domain }) => domain !== undefined));
    const target = staysValid ? instance : instance.withMesh(mesh.domain, points);
    const leeway = (this.leeway = this.leeway?.length === target.size ? this.leeway.fill(0) : vector(target.size));
    const history = mesh.move(driver.history, points, target, leeway);
    this.counts.remeshings++;
    this.lenientSteps = 0;
    if (!staysValid) {
      this.use(target);
      this.driver = new Driver(this.setup, this.settings, this.recorder, this.chooser);
    }
    this.driver.takeOver(history, driver);
  }

  private use(instance: Instance): void {
    this.setup = new Setup(instance, this.settings, this.counts);
    this.recorder.instance = instance;
    for (const mesh of this.meshes) mesh.follow(instance);
  }
}
