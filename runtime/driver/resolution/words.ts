import { listed, rounded } from "../../../common/words.js";
import type { Profile, MeshField } from "../../core/contract.js";
import type { Instance } from "../../system/instance.js";
import type { NarrowPeak } from "../../system/mesh/profiles.js";

/** The points that are suggested should bring an error of second order down to this share, within these factors. */
const ADVICE = { error: 0.005, least: 2, most: 8 };
/** A peak that is found within this share of the first cell is shown at the end itself, which is often 0. */
const AT_FIRST_POINT = 1e-5;

/** Where a field is worst. */
export interface Finding {
  readonly t: number;
  readonly position: readonly number[];
  /** The domains that need more points. */
  readonly domains: readonly number[];
  readonly rings: boolean;
  /** As a share of the field's range: how much it differs on another mesh, or else between neighbouring points. */
  readonly share: number;
  readonly against?: "half" | "twice";
}

export function fieldMessage(field: MeshField, finding: Finding, instance: Instance): string {
  const { t, position, domains, rings, share, against } = finding;
  const axes = (field.shape ?? []).map(({ domain = 0 }) => domain);
  const where = `near ${placeIn(instance, axes, position)} at t = ${rounded(t, 4)}`;
  const amount = `${rounded(100 * share, 2)}% of its range`;
  const evidence = against
    ? `on ${against} as many points it differs by ${amount}`
    : `it bends by ${amount} at one point`;
  const more = morePoints(instance, domains, Math.sqrt(share / ADVICE.error));
  const { name, remesh, degree } = instance.model.domains[domains[0]];
  if (rings) {
    const upwind = `write its transport as \`advect(speed, ${field.name}, ${name})\`${degree ? " on a mesh of `differences`" : ""}`;
    return `\`${field.name}\` oscillates from point to point ${where}: ${evidence}. At a shock or in a strong drift, ${upwind}. Else use ${more}.`;
  }
  const mayMove = axes.length === 1 && !remesh && !degree;
  const otherwise = `a \`mesh\` that is finer there${mayMove ? `, or \`remesh ${name}\`` : ""}`;
  return `The mesh is too coarse for \`${field.name}\` ${where}: ${evidence}. Use ${more}${remesh ? "" : `, or ${otherwise}`}.`;
}

export function profileMessage(profile: Profile, peak: NarrowPeak, t: number, instance: Instance): string {
  const { field, role, domains, timed } = profile;
  const what = role === "start" ? `The start value of \`${field}\`` : `A term in the equations of \`${field}\``;
  const where = `near ${placeIn(instance, domains, peak.position)}${timed ? ` at t = ${rounded(t, 4)}` : ""}`;
  const seen =
    peak.share < 0.01
      ? "miss it"
      : peak.share > 10
        ? "overstate it many times"
        : `see ${rounded(100 * peak.share, 3)}% of it`;
  const isGross = !(peak.share > 0.5 && peak.share < 2);
  const more = morePoints(instance, [peak.domain], isGross ? ADVICE.most : ADVICE.most / 2);
  return `${what} is too narrow for the mesh ${where}: the points ${seen}. Use ${more}, or a \`mesh\` that is finer there. List any jumps in \`breaks\`.`;
}

function placeIn(instance: Instance, domains: readonly number[], position: ArrayLike<number>): string {
  const coordinates = domains.map((domain, k) => {
    const mesh = instance.mesh(domain);
    const isFirst = position[k] - mesh[0] < AT_FIRST_POINT * (mesh[1] - mesh[0]);
    return `${instance.model.domains[domain].name} = ${rounded(isFirst ? mesh[0] : position[k], 4)}`;
  });
  return coordinates.join(", ");
}

function morePoints({ model, points }: Instance, domains: readonly number[], factor: number): string {
  const whole = Math.round(Math.max(Math.min(factor, ADVICE.most ** (1 / domains.length)), ADVICE.least));
  const counts = domains.map(
    (k, place) => `${whole * (points[k] - 1) + 1}${place === 0 ? " `points`" : ""} along \`${model.domains[k].name}\``,
  );
  return `at least ${listed(counts, "and")}`;
}
