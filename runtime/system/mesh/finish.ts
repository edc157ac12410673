import { rounded } from "../../../common/words.js";
import { OptionError } from "../../core/errors.js";
import type { Domain } from "../../core/contract.js";
import { includeBreaks, intervalOf } from "./breaks.js";

/** A cell this much thinner than its neighbour is lost in that one's rounding errors, and the steps shrink without end. */
const THINNEST_CELL = 1e-12;

/** Turns the points as the model spaces them into the final mesh: with its breaks, and the nodes of any elements. */
export function finishMesh(domain: Domain, points: Float64Array, breaks: Float64Array): void {
  const { degree = 1 } = domain;
  const ends = degree === 1 ? points : points.filter((_, i) => i % degree === 0);
  checkAscending(domain, ends);
  checkApart(domain, ends, breaks);
  includeBreaks(ends, breaks, domain.degree === undefined ? 2 : 1);
  if (degree === 1) return;
  for (let i = 0; i < points.length; i++) {
    const [element, k] = [Math.floor(i / degree), i % degree];
    points[i] =
      k === 0
        ? ends[element]
        : ends[element] + (ends[element + 1] - ends[element]) * Math.sin((Math.PI * k) / (2 * degree)) ** 2;
  }
}

function checkAscending({ name, file, line }: Domain, points: Float64Array): void {
  for (let i = 1; i < points.length; i++) {
    if (points[i] > points[i - 1]) continue;
    const fault = `its point ${rounded(points[i], 15)} follows ${rounded(points[i - 1], 15)}`;
    throw new OptionError(
      `${file}:${line}: The mesh of \`${name}\` must ascend, but ${fault}. Use a \`mesh\` function that rises, or fewer points.`,
    );
  }
}

function checkApart({ name, file, line }: Domain, points: Float64Array, breaks: Float64Array): void {
  for (const [k, position] of breaks.entries()) {
    const interval = intervalOf(points, position);
    const least = THINNEST_CELL * (points[interval + 1] - points[interval]);
    const neighbours = [k > 0 ? breaks[k - 1] : points[0], points[points.length - 1]];
    const near = neighbours.find((other) => Math.abs(position - other) < least);
    if (near === undefined) continue;
    throw new OptionError(
      `${file}:${line}: The break of \`${name}\` at ${position} is too close to ${near} for a cell to lie between them. Remove it, or give a \`mesh\` that is that fine there.`,
    );
  }
}

/** Why a domain cannot have this many points, if it cannot. */
export function objectionTo(count: number, { points, fewestPoints, isListed, degree = 1 }: Domain): string | undefined {
  if (isListed && count !== points) return `has its ${points} points listed in the model`;
  if (!Number.isInteger(count) || count < fewestPoints)
    return `needs a whole number of points, at least ${fewestPoints}`;
  const below = count - ((count - 1) % degree);
  return below === count
    ? undefined
    : `has elements of degree ${degree}, so it takes a number of points such as ${below} or ${below + degree}`;
}
