import type { MeshResolution } from "../../core/contract.js";
import type { Instance } from "../../system/instance.js";
import { largestGap, type GridValues } from "../../system/mesh/compare.js";
import { offsetNear, positionAt } from "../../system/mesh/field-grid.js";
import type { OtherMeshes } from "../../system/mesh/other-meshes.js";
import { narrowPeakOf } from "../../system/mesh/profiles.js";
import { ringsAt, sharpestBend } from "../../system/mesh/roughness.js";
import type { DriverSettings } from "../settings.js";
import { Looks, type Look } from "./looks.js";
import type { Screen } from "./screen.js";
import type { Finding } from "./words.js";

/**
 * The difference from a second solve that draws a warning, as a share of the range. On half the points it is three times
 * an error of second order, and on twice the points three quarters of it. It is allowed once for each dimension unless
 * the field is abrupt, since each adds its error and makes points costlier; and half as much again where a limiter
 * smears fronts by design.
 */
const TOO_DIFFERENT = { half: 0.1, twice: 0.045, upwinded: 1.5 };
/** The roughness of a layer or a front that lies within a cell or two. It draws a warning even without a second solve. */
const ABRUPT = 0.5;
/** A fault is healing if it shrinks below this share of what it was at the look before. */
const HEALING = 0.8;
/** A solve on twice the points costs more than the first, so it may have only this many unknowns. */
const MOST_DOUBLED = 12_000;
/** The second solve's tolerance, as shares of the range for each step and for all; and its steps, by those of the first. */
const SECOND = { perStep: 1e-4, inAll: 0.02, steps: 3, spareSteps: 200 };

/** Solves for at most so many steps, and shows `looks` the solution up to `settings.until`. False if that fails. */
export type SecondSolve = (instance: Instance, settings: DriverSettings, looks: Looks, mostSteps: number) => boolean;

export type KeptLook = Pick<Look, "t" | "fields">;
/** The worst fault of each field that has one. */
type Findings = ReadonlyMap<Screen, Finding>;

/** What a solve has left to be judged by. */
export interface Evidence {
  readonly start: Instance;
  readonly others: OtherMeshes;
  readonly settings: DriverSettings;
  readonly steps: number;
  /** One for each field, in the order of a look's. */
  readonly screens: readonly Screen[];
  /** At least one. If `isListed`, the user has asked for their times. */
  readonly kept: readonly KeptLook[];
  readonly isListed: boolean;
  readonly early: readonly number[];
}

/** Decides which suspect fields are wrong, by a rough solve on another mesh. */
export class Comparison {
  constructor(private readonly evidence: Evidence) {}

  /** By a solve on half the points, which is cheap, unless that proves nothing. Undefined if no solve can be had. */
  judge(suspects: readonly Screen[], solve: SecondSolve): Findings | undefined {
    const { start, others } = this.evidence;
    const { profiles } = start.model.resolution as MeshResolution;
    const domains = new Set(suspects.flatMap((screen) => screen.suspects));
    const mayDouble = start.size * 2 ** domains.size <= MOST_DOUBLED;
    const half = [...domains].every((domain) => others.canHalve(domain))
      ? others.scaled((domain) => (others.canHalve(domain) ? 0.5 : 1))
      : undefined;
    const losesPeak = half && profiles.some((profile) => narrowPeakOf(profile, half, start.startTime));
    const coarse = half && !(losesPeak && mayDouble) ? this.compare(suspects, half, "half", solve) : undefined;
    // A term that jumps at a mesh point may do so between two of the halved mesh, which is then the one at fault.
    const isInDoubt = coarse?.size !== 0 && profiles.some(({ role }) => role === "term");
    if (!mayDouble || (coarse && !isInDoubt)) return coarse;
    const twice = others.scaled((domain) => (domains.has(domain) ? 2 : 1));
    return this.compare(suspects, twice, "twice", solve) ?? coarse;
  }

  private compare(
    suspects: readonly Screen[],
    other: Instance,
    against: "half" | "twice",
    solve: SecondSolve,
  ): Findings | undefined {
    const { kept, screens, early, steps } = this.evidence;
    const found = suspects.map((): Finding[] => []);
    const compareAt = ({ t, fields }: Look): void => {
      for (const [k, screen] of suspects.entries()) {
        const number = screens.indexOf(screen);
        const own = (kept.find((look) => look.t === t) as KeptLook).fields[number];
        const [coarse, fine] = against === "half" ? [fields[number], own] : [own, fields[number]];
        const { upwinded } = screen.field;
        if (upwinded && early.includes(t)) continue;
        const margin = (upwinded ? TOO_DIFFERENT.upwinded : 1) * (screen.isRougherThan(ABRUPT) ? 1 : own.axes.length);
        const least = margin * TOO_DIFFERENT[against] * screen.range;
        const worst = largestGap(coarse, fine, other.model, least, upwinded === true);
        if (worst) found[k].push({ ...findingAt(screen, t, own, worst.position, worst.gap), against });
      }
    };
    const looks = new Looks(
      other,
      kept.map(({ t }) => t),
      { see: compareAt },
    );
    const mostSteps = SECOND.steps * steps + SECOND.spareSteps;
    if (!solve(other, this.roughSettings(suspects), looks, mostSteps)) return undefined;
    const worstOf = (findings: Finding[]): Finding => findings.reduce((a, b) => (b.share > a.share ? b : a));
    return new Map(found.flatMap((findings, k) => (this.lasts(findings) ? [[suspects[k], worstOf(findings)]] : [])));
  }

  /** False for a jump that diffusion has soon smoothed, before any time that was asked for. */
  private lasts(findings: readonly Finding[]): boolean {
    const { isListed, kept, early } = this.evidence;
    return findings.some(({ t, share }, k) => {
      if (isListed || t === kept[kept.length - 1].t) return true;
      const before = findings[k - 1];
      return k > 0 && (share > HEALING * before.share || !early.includes(before.t));
    });
  }

  private roughSettings(suspects: readonly Screen[]): DriverSettings {
    const { settings, kept, steps } = this.evidence;
    const contrast = Math.min(1, ...suspects.map(({ range, size }) => range / size));
    const share = Math.min(SECOND.perStep, SECOND.inAll / steps);
    return {
      ...settings,
      rtol: Math.max(settings.rtol, share * contrast),
      until: kept[kept.length - 1].t,
      // The caller's own code hears of one solve only.
      method: typeof settings.method === "object" ? "auto" : settings.method,
      linear: typeof settings.linear === "object" ? "auto" : settings.linear,
    };
  }

  /** For want of a second solve: the field's sharpest bend at the last look, if that is abrupt. */
  grossFault(screen: Screen): Finding | undefined {
    const { kept, screens } = this.evidence;
    const { t, fields } = kept[kept.length - 1];
    const own = fields[screens.indexOf(screen)];
    if (screen.field.upwinded) return undefined;
    const { bend, offset } = sharpestBend(own.values, own.axes[screen.worstAxis]);
    const finding = findingAt(screen, t, own, positionAt(own.axes, offset), bend);
    return finding.share > (finding.rings ? ABRUPT / 2 : ABRUPT) ? finding : undefined;
  }
}

function findingAt(
  screen: Screen,
  t: number,
  { values, axes }: GridValues,
  position: number[],
  amount: number,
): Finding {
  return {
    t,
    position,
    domains: screen.suspects,
    rings: !screen.field.upwinded && ringsAt(values, axes[screen.worstAxis], offsetNear(axes, position)),
    share: amount / screen.range,
  };
}
