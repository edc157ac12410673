import { Commutation } from "../system/events/commutation.js";
import { EventFiring, type EventRecord } from "../system/events/events.js";
import { Modes } from "../system/events/modes.js";
import { JumpTest } from "../system/events/sliding/jump-test.js";
import { Sliding, type SlidingState } from "../system/events/sliding/sliding.js";
import { Switching } from "../system/events/switching.js";
import { Failure, located } from "../core/failure.js";
import type { Place } from "../core/contract.js";
import type { StateArrays } from "../core/state-arrays.js";
import type { Initializer } from "../system/start/initializer.js";
import { DEFAULT_STEPS } from "./interval.js";
import { TangentJumps } from "./sensitivity/jumps.js";
import type { BoundModel } from "../system/bound-model.js";

/** Events that still fire each other after this many rounds at one instant are taken to do so for ever. */
const MOST_ROUNDS = 200;
/** After this many rounds of solving and switching, the modes are taken to cycle. */
const CYCLING = 4;
/** Each review of sliding changes a surface or refines the shares. What is left after these shows in the next step. */
const MOST_REVIEWS = 20;
/** The pace of switching is judged over this many transitions. */
const WINDOW = 1000;
/** At a pace that needs more transitions than this to finish, the solve ends: sooner if they are only chatter. */
const MOST_TO_COME = { any: 1e8, chatter: 2e5 };
/** Switching is chatter if a switch hovers in this share of the transitions. */
const CHATTER = 0.9;
/** A burst of switching may well end, as long as a window advances by this share of the time gone by. */
const LEAST_ADVANCE = 1e-3;

/** The transitions so far, and for the present window its start and those in which a switch hovered. */
interface Pace {
  count: number;
  windowStart: number;
  hovering: number;
}

/** The part of the state that does not depend on the mesh. */
export interface TransitionState {
  readonly lastChange: number;
  readonly pace: Pace;
  readonly sliding?: SlidingState;
  readonly events?: {
    readonly records: EventRecord[];
    readonly held: ArrayLike<number>;
    readonly stuck?: ArrayLike<number>;
  };
}

/** What happens at an instant when modes change: events fire, and the solution is made consistent again. */
export class Transitions {
  readonly switching: Switching | undefined;
  readonly events: EventFiring | undefined;
  /** When a mode last changed or an event fired; before any has, the start. */
  lastChange: number;
  private readonly jumps: TangentJumps | undefined;
  private readonly commutation: Commutation | undefined;
  /** Made when the solution is first pushed back to a jump. */
  private sliding: Sliding | undefined;
  private jumpTest: JumpTest | undefined;
  private pace: Pace;

  constructor(
    private readonly bound: BoundModel,
    private readonly initializer: Initializer,
    private readonly until: number,
  ) {
    const { instance, context } = bound;
    const { switches, events, sensitivities } = instance.model;
    this.switching = switches && new Switching(new Modes(switches, instance), context.tolerance);
    this.commutation =
      this.switching && !context.system.rhs ? new Commutation(bound, initializer, this.switching) : undefined;
    this.events = events && new EventFiring(events, bound);
    this.jumps =
      sensitivities &&
      new TangentJumps(sensitivities, bound, initializer, this.switching, this.events, until - instance.startTime || 1);
    this.lastChange = instance.startTime;
    this.pace = { count: 0, windowStart: instance.startTime, hovering: 0 };
  }

  get state(): TransitionState {
    const { lastChange, pace, events } = this;
    return {
      sliding: this.sliding?.state,
      lastChange,
      pace,
      events: events && { records: events.records, held: events.held, stuck: events.stuck.since },
    };
  }

  set state({ lastChange, pace, sliding, events }: TransitionState) {
    [this.lastChange, this.pace] = [lastChange, pace];
    if (sliding && this.switching) this.slidingFor(this.switching).state = sliding;
    if (!events || !this.events) return;
    this.events.records = events.records;
    this.events.held.set(events.held);
    this.events.stuck.since.set(events.stuck ?? Array.from(events.held, () => NaN));
  }

  get stateArrays(): StateArrays {
    return { ...this.switching?.stateArrays, hovers: this.jumps?.hovers };
  }

  /** Holds the modes that the start has. A condition that is true already waits until it has been false. */
  start(): void {
    const { point } = this.bound;
    this.switching?.begin(point);
    this.switching?.settle(point, point.t);
    // Tangents cannot slide, and a solution that rests on a jump with nothing pushing it does not have to.
    if (this.maySlide && !this.jumps && this.slide((this.switching as Switching).onThreshold()))
      this.solveWithModes(point.t, (this.until - point.t) / DEFAULT_STEPS);
    this.events?.observe(point);
    this.jumps?.start();
  }

  /** Passes through the point's instant. Timed switches are read at `probe`, just after it; `h` is a recent step. */
  pass(probe: number, h: number): void {
    const pass = (): void => this.initializer.conserving(() => this.switchAndFire(probe, h));
    if (this.jumps) this.jumps.across(probe, h, pass);
    else pass();
  }

  /** At the end of the solve. */
  finish(): void {
    this.events?.stuck.warn();
  }

  private switchAndFire(probe: number, h: number): void {
    const { switching, events, bound, initializer } = this;
    const { point } = bound;
    switching?.begin(point);
    this.sliding?.begin();
    this.settle(probe);
    events?.assigned.fill(0);
    this.fire(probe);
    for (let round = 0; round === 0 || (!events?.hasStopped && this.fire(probe)); round++) {
      if (round === MOST_ROUNDS) throw this.endlessEvents("Events keep making each other fire at one instant");
      this.solveWithModes(probe, h);
      for (let review = 0; review < MOST_REVIEWS && switching && this.maySlide && !events?.hasStopped; review++) {
        if (!this.slide(switching.opposed(point, probe, h))) break;
        this.solveWithModes(probe, h);
      }
    }
    if (events?.hasStopped) return this.finish();
    bound.selectStates();
    initializer.completeDerivatives(h);
    if (switching?.finish(point, h, () => events?.isDue(point) ?? false)) {
      events?.observe(point);
      initializer.restart(h);
    }
    this.checkPace();
  }

  /** Solves and switches in turn. If the modes cycle, or a held branch has no solution, it solves with no mode held. */
  private solveWithModes(probe: number, h: number): void {
    const { bound, initializer, switching, events, commutation } = this;
    const assigned = events?.assigned;
    for (let round = 1; ; round++) {
      const failure = commutation ? commutation.tryRestart(probe, h, assigned) : initializer.tryRestart(h, assigned);
      if (!failure && !this.settle(probe)) return;
      if (!failure && round !== CYCLING) continue;
      if (switching?.modes.asWritten(() => !initializer.tryRestart(h, assigned))) {
        switching.settle(bound.point, probe, true);
        if (failure) return;
      } else if (failure) throw failure;
    }
  }

  /** The threads of a grid evaluate one side of a jump alone. */
  private get maySlide(): boolean {
    return this.switching?.modes.switches.rates !== undefined && !this.bound.context.system.gridKernel;
  }

  /** Starts or ends sliding along jumps, such as those that the solution has `reached`. Returns whether the equations have changed. */
  private slide(reached: readonly number[]): boolean {
    const { bound } = this;
    const switching = this.switching as Switching;
    const arrivals = reached.filter((k) => (this.jumpTest ??= new JumpTest(bound, switching.modes)).jumpsAt(k));
    if (arrivals.length === 0 && !this.sliding?.surfaces.length) return false;
    const sliding = this.slidingFor(switching);
    if (!sliding.review(arrivals)) return false;
    this.lastChange = bound.point.t;
    if (sliding.surfaces.length > 0) this.jumps?.refuseSliding(sliding.surfaces[0].leader);
    return true;
  }

  private slidingFor(switching: Switching): Sliding {
    const { bound, until } = this;
    return (this.sliding ??= new Sliding(bound, switching, Math.sign(until - bound.instance.startTime)));
  }

  private settle(probe: number): boolean {
    const { point } = this.bound;
    const hasChanged = this.switching?.settle(point, probe) ?? false;
    if (hasChanged) this.lastChange = point.t;
    return hasChanged;
  }

  private fire(probe: number): boolean {
    const { point } = this.bound;
    if (!this.events?.fire(point)) return false;
    this.switching?.settle(point, probe, true);
    this.lastChange = point.t;
    return true;
  }

  private checkPace(): void {
    const { switching, bound, pace } = this;
    const { t } = bound.point;
    if (switching?.isHovering) pace.hovering++;
    if (!switching || ++pace.count % WINDOW !== 0) return;
    const advance = Math.abs(t - pace.windowStart);
    const toCome = (WINDOW * Math.abs(this.until - t)) / advance;
    const isChatter = pace.hovering > CHATTER * WINDOW;
    const isStuck = advance < LEAST_ADVANCE * Math.abs(t - bound.instance.startTime) && toCome > MOST_TO_COME.any;
    if (isStuck || (isChatter && toCome > MOST_TO_COME.chatter)) {
      throw switching.endless(
        switching.lastChanged,
        isChatter && !switching.modes.triggers[switching.lastChanged]
          ? "The solution slides along it, pushed back from both sides"
          : "The changes pile up, ever closer together",
      );
    }
    [pace.windowStart, pace.hovering] = [t, 0];
  }

  private endlessEvents(cause: string): Failure {
    const place = this.events?.last as Place;
    return new Failure("endless-switching", `The event at ${located(place)} fires without end. ${cause}.`, [], place);
  }
}
