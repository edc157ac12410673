import { copy, vector } from "../../../core/vectors.js";
import type { BoundModel } from "../../bound-model.js";
import type { Modes } from "../modes.js";
import type { Switching } from "../switching.js";
import { Exits } from "./exits.js";
import { Filippov } from "./filippov.js";
import { STEADY } from "./jump-test.js";
import { balance, chooseSides, speedAt } from "./shares.js";
import { SlidingSystem } from "./sliding-system.js";
import { ABOVE, BELOW, ON, SurfaceFinder, type Surface } from "./surfaces.js";

/** A time that is this share of a stride later is at no special instant. */
const SOON = 1e-3;
/** A change in a share above this calls for a DAE's algebraic unknowns to be found again. */
const SETTLED = 1e-9;
/** A distance from a surface below this share of its tolerance is rounding. */
const AT_REST = 1e-9;
/** A solution leaves at a tangent, so it may seem to turn back by this share of the tolerance. */
const LEAVING = 0.5;

export interface SlidingState {
  /** How many switches there were. A new mesh may change that, and their numbers. */
  readonly count: number;
  readonly surfaces: readonly Surface[];
  readonly shares: readonly number[];
  readonly stride: number;
}

/** Decides at each transition which surfaces the solution slides along, and gives the model the equations for that. */
export class Sliding {
  private readonly modes: Modes;
  private readonly filippov: Filippov;
  private readonly finder: SurfaceFinder;
  private readonly exits: Exits;
  private system: SlidingSystem | undefined;
  private readonly g: Float64Array;
  /** The event functions as the solution arrived at this transition, or was last put on the surfaces. */
  private readonly arrival: Float64Array;
  /** The same after the last review. Those that were NaN belong to switches that no surface has taken account of. */
  private readonly known: Float64Array;
  private readonly moved: Float64Array;

  constructor(
    private readonly bound: BoundModel,
    private readonly switching: Switching,
    direction: number,
  ) {
    const modes = (this.modes = switching.modes);
    this.filippov = new Filippov(bound, modes, direction);
    this.finder = new SurfaceFinder(modes, bound.context.tolerance, bound.atol);
    this.exits = new Exits(this.filippov, modes, bound.duration);
    [this.g, this.arrival, this.moved] = [vector(modes.count), vector(modes.count), vector(bound.instance.size)];
    this.known = vector(modes.count).fill(NaN);
    switching.exitIn = (step, from, until, resolution) =>
      this.surfaces.length > 0 ? this.exits.find(step, from, until, resolution) : NaN;
  }

  get surfaces(): readonly Surface[] {
    return this.filippov.surfaces;
  }

  get state(): SlidingState {
    const { surfaces, shares } = this.filippov;
    return { count: this.modes.count, surfaces, shares, stride: this.exits.stride };
  }

  /** Without its surfaces the solution runs into them again at once, so they may be dropped where they do not fit. */
  set state({ count, surfaces, shares, stride }: SlidingState) {
    if (count !== this.modes.count) return;
    this.exits.stride = stride;
    this.slideAlong(surfaces, shares);
  }

  /** Opens a transition. */
  begin(): void {
    const { t, y, yp } = this.bound.point;
    if (this.surfaces.length === 0) return;
    this.modes.evaluate(t, y, yp, this.arrival);
    this.filippov.shares = this.filippov.solve(t, y, yp).map((share) => Math.min(Math.max(share, 0), 1) || 0);
  }

  /**
   * At a consistent point, whose solution is being pushed back to the switches in `arrivals`. Returns whether the
   * equations have changed.
   */
  review(arrivals: readonly number[]): boolean {
    const { filippov, modes } = this;
    const { t, y, yp } = this.bound.point;
    const { surfaces: old, shares: oldShares } = filippov;
    if (this.dropMoved()) return true;
    const held = modes.values.slice();
    const { surfaces, fallbacks } = this.candidates(arrivals);
    filippov.surfaces = surfaces;
    const speeds = filippov.speeds(t, y, yp);
    const sides = chooseSides(speeds, fallbacks);
    const shares = balance(speeds, 0.5, sides).filter((_, j) => sides[j] === ON);
    const kept = surfaces.filter((_, j) => sides[j] === ON);
    const isSame = kept.length === old.length && kept.every(({ leader }, j) => leader === old[j].leader);
    if (old.length === 0 && isSame) {
      filippov.surfaces = old;
      copy(held, modes.values);
      return false;
    }
    filippov.project(y, speeds, this.distances());
    const ways = sides.map((side, j) =>
      side !== ON && j < old.length && this.restsOn(surfaces[j], surfaces) ? ON : side,
    );
    this.slideAlong(kept, shares);
    modes.evaluate(t, y, yp, this.arrival);
    copy(this.arrival, this.known);
    for (const [j, surface] of surfaces.entries()) if (!kept.includes(surface)) this.leave(surface, ways[j]);
    return !isSame || shares.some((share, j) => Math.abs(share - oldShares[j]) > SETTLED);
  }

  /** Gives up the surfaces that an event or a jump has taken the solution off. Returns whether there were any. */
  private dropMoved(): boolean {
    const { filippov, g, arrival, switching } = this;
    const { t, y, yp } = this.bound.point;
    const { surfaces, shares } = filippov;
    this.modes.evaluate(t, y, yp, g);
    const stays = surfaces.map(({ leader }) => Math.abs(g[leader] - arrival[leader]) <= switching.widths[leader]);
    if (!stays.includes(false)) return false;
    this.slideAlong(
      surfaces.filter((_, j) => stays[j]),
      shares.filter((_, j) => stays[j]),
    );
    return true;
  }

  /** The present surfaces, found anew since other switches may have come into play, and those of the `arrivals`. */
  private candidates(arrivals: readonly number[]): { surfaces: Surface[]; fallbacks: number[] } {
    const { filippov, finder, modes } = this;
    const { point } = this.bound;
    const { widths } = this.switching;
    const { surfaces: old, shares } = filippov;
    const [values, fallbacks] = [this.g.slice(), shares.map((share) => (share > 0.5 ? ABOVE : BELOW))];
    if (filippov.slopes?.linearise(point.t, point.y, point.yp) === false) return { surfaces: [...old], fallbacks };
    finder.moveTo(point, filippov.slopes);
    const hasNews = values.some((g, k) => !Number.isNaN(g) && Number.isNaN(this.known[k]));
    const surfaces = old.map((own) => (hasNews && finder.find(own.leader, own.level, point, widths)) || own);
    for (const k of arrivals) {
      if (surfaces.some(({ members }) => members.includes(k))) continue;
      const mode = modes.values[k];
      const surface = finder.find(k, modes.levelNear(k, values[k]), point, widths);
      if (!surface || !this.admits(surfaces, surface)) continue;
      surfaces.push(surface);
      fallbacks.push(surface.modes[ABOVE][surface.members.indexOf(k)] === mode ? ABOVE : BELOW);
    }
    return { surfaces, fallbacks };
  }

  /** Whether the equations truly jump at a surface, toward it, and independently of their jumps at the `others`. */
  private admits(others: readonly Surface[], surface: Surface): boolean {
    const { filippov, moved } = this;
    const { t, y, yp } = this.bound.point;
    filippov.surfaces = [surface];
    const speeds = filippov.speeds(t, y, yp);
    const [[jump]] = speeds.effects;
    copy(y, moved);
    filippov.project(moved, speeds, this.distances());
    if (!(Math.abs(filippov.speeds(t, moved, yp).effects[0][0] - jump) < STEADY * -jump)) return false;
    filippov.surfaces = [...others, surface];
    const { offsets } = filippov.speeds(t, y, yp);
    return offsets.every(Number.isFinite) && filippov.isAdditive(t, y, yp);
  }

  /** Whether the model has equations of its own for a surface, as after `if v == 0`, that still keep the solution there. */
  private restsOn(surface: Surface, all: readonly Surface[]): boolean {
    const { t, y, yp } = this.bound.point;
    const own = surface.modes[ON];
    if ([BELOW, ABOVE].some((side) => own.every((mode, k) => Object.is(mode, surface.modes[side][k])))) return false;
    const j = all.indexOf(surface);
    this.filippov.surfaces = all.with(j, { ...surface, modes: [own, surface.modes[ABOVE], own] });
    const speeds = this.filippov.speeds(t, y, yp);
    const shares = balance(
      speeds,
      0.5,
      all.map((other) => (other === surface ? BELOW : ON)),
    );
    return speedAt(speeds, shares, j) === 0;
  }

  private distances(): number[] {
    const { t, y, yp } = this.bound.point;
    this.modes.evaluate(t, y, yp, this.g);
    return this.surfaces.map(({ leader, level }) => this.g[leader] - level);
  }

  private leave(surface: Surface, side: number): void {
    this.filippov.hold(surface, side);
    for (const k of surface.members) this.switching.release(k, side === ON ? AT_REST : LEAVING);
  }

  private slideAlong(surfaces: readonly Surface[], shares: readonly number[]): void {
    const { filippov, bound, modes } = this;
    const isSliding = surfaces.length > 0;
    for (let k = 0; k < modes.count; k++) if (modes.isPinned(k)) this.switching.release(k, 0);
    [filippov.surfaces, filippov.shares] = [surfaces, shares];
    bound.equations.blend = isSliding ? filippov.blend : undefined;
    modes.complete = isSliding ? (t, y, yp, out) => filippov.completeEventFunctions(t, y, yp, out) : undefined;
    for (const surface of surfaces) {
      filippov.hold(surface, ON);
      for (const k of surface.members) modes.pin(k);
    }
    if (!isSliding) return;
    if (!this.system) {
      const system = (this.system = new SlidingSystem(filippov, bound, () => this.exits.stride));
      bound.context = { ...bound.context, system, matrix: bound.context.matrix.another(system) };
    }
    // A term that jumps may happen to be zero at this very point.
    copy(bound.point.y, this.moved);
    this.finder.nudge(this.moved);
    filippov.separate(filippov.speeds(bound.point.t + SOON * this.exits.stride, this.moved, bound.point.yp));
    filippov.solve(bound.point.t, this.moved, bound.point.yp);
    filippov.shares = shares;
    this.system.widen();
  }
}
