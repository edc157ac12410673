import { EventFiring } from "../system/events/events.js";
import { Modes } from "../system/events/modes.js";
import { Switching } from "../system/events/switching.js";
import { Failure, located } from "../core/failure.js";
import type { Place } from "../core/contract.js";
import { TangentJumps } from "./sensitivity/jumps.js";
import type { Setup } from "./setup.js";

/** Rounds of events, or of solving and switching, at one instant. */
const MOST_ROUNDS = 200;
const CIRCLING = 4;
/** The pace of switching is judged over this many transitions. */
const WINDOW = 1000;
/** At a pace that needs more transitions than this to finish, the solve ends: sooner if they are only chatter. */
const MOST_TO_COME = { any: 1e8, chatter: 2e5 };

/** What happens at an instant when modes change: events fire, and the solution is made consistent again. */
export class Transitions {
  readonly switching: Switching | undefined;
  readonly events: EventFiring | undefined;
  /** When a mode last changed or an event fired; before any has, the start. */
  lastChange: number;
  private readonly jumps: TangentJumps | undefined;
  private count = 0;
  private hovering = 0;
  private windowStart: number;

  constructor(
    private readonly setup: Setup,
    private readonly until: number,
  ) {
    const { instance, context } = setup;
    const { switches, events, sensitivities } = instance.model;
    this.switching = switches && new Switching(new Modes(switches, instance), context.tolerance);
    this.events = events && new EventFiring(events, instance);
    this.jumps =
      sensitivities &&
      new TangentJumps(sensitivities, setup, this.switching, this.events, until - instance.startTime || 1);
    this.windowStart = this.lastChange = instance.startTime;
  }

  /** Holds the modes that the start has. A condition that is true already waits until it has been false. */
  start(): void {
    const { point } = this.setup;
    this.switching?.begin(point);
    this.switching?.settle(point, point.t);
    this.events?.observe(point);
    this.jumps?.start();
  }

  /** Passes through the point's instant. Timed switches are read at `probe`, just after it; `h` is a recent step. */
  pass(probe: number, h: number): void {
    if (this.jumps) this.jumps.across(probe, h, () => this.switchAndFire(probe, h));
    else this.switchAndFire(probe, h);
  }

  private switchAndFire(probe: number, h: number): void {
    const { switching, events, setup } = this;
    const { point } = setup;
    switching?.begin(point);
    this.settle(probe);
    events?.assigned.fill(0);
    this.fire(probe);
    for (let round = 0; round === 0 || (!events?.hasStopped && this.fire(probe)); round++) {
      if (round === MOST_ROUNDS) throw this.endlessEvents("Events keep making each other fire at one instant");
      this.solveWithModes(probe, h);
    }
    if (events?.hasStopped) return;
    setup.selection?.update(point.t, point.y, point.yp);
    setup.completeDerivatives(h);
    if (switching?.finish(point, h, () => events?.isDue(point) ?? false)) {
      events?.observe(point);
      setup.restart(undefined, h);
    }
    this.checkPace();
  }

  /** Solves and switches in turn. Where that goes round in circles, or a held branch has no solution, it solves as written. */
  private solveWithModes(probe: number, h: number): void {
    const { setup, switching, events } = this;
    const assigned = events?.assigned;
    for (let round = 1; ; round++) {
      const failure = setup.tryRestart(assigned, h);
      if (!failure && !this.settle(probe)) return;
      if (!failure && round !== CIRCLING) continue;
      if (switching?.modes.asWritten(() => !setup.tryRestart(assigned, h))) {
        switching.settle(setup.point, probe, true);
        if (failure) return;
      } else if (failure) throw failure;
    }
  }

  private settle(probe: number): boolean {
    const { point } = this.setup;
    const hasChanged = this.switching?.settle(point, probe) ?? false;
    if (hasChanged) this.lastChange = point.t;
    return hasChanged;
  }

  private fire(probe: number): boolean {
    const { point } = this.setup;
    if (!this.events?.fire(point)) return false;
    this.switching?.settle(point, probe, true);
    this.lastChange = point.t;
    return true;
  }

  private checkPace(): void {
    const { switching, setup } = this;
    const { t } = setup.point;
    if (switching?.isHovering) this.hovering++;
    if (!switching || ++this.count % WINDOW !== 0) return;
    const advance = Math.abs(t - this.windowStart);
    const toCome = (WINDOW * Math.abs(this.until - t)) / advance;
    const isChatter = this.hovering > 0.9 * WINDOW;
    // A burst of switching early in a long interval may well end, as long as time still moves on its own scale.
    const isStuck = advance < 1e-3 * Math.abs(t - setup.instance.startTime) && toCome > MOST_TO_COME.any;
    if (isStuck || (isChatter && toCome > MOST_TO_COME.chatter)) {
      throw switching.endless(
        switching.culprit,
        isChatter && !switching.modes.triggers[switching.culprit]
          ? "The solution slides along it, pushed back from both sides"
          : "The changes pile up, ever closer together",
      );
    }
    [this.windowStart, this.hovering] = [t, 0];
  }

  private endlessEvents(cause: string): Failure {
    const place = this.events?.last as Place;
    return new Failure("endless-switching", `The event at ${located(place)} fires without end. ${cause}.`, [], place);
  }
}
