import { intervalOf } from "../../system/mesh/breaks.js";
import { finishMesh } from "../../system/mesh/finish.js";
import { REMESH_DEFAULTS } from "../../system/mesh/planner.js";
import { lagrangeWeight } from "../../system/mesh/transfer.js";
import { Instance } from "../../system/instance.js";
import type { Domain } from "../../core/contract.js";

/** The same model and parameters with every interval, or every element, halved. */
export function refined(instance: Instance, params: unknown): Instance {
  const { model, points } = instance;
  const doubled = (count: number): number => 2 * count - 1;
  const domains = model.domains.map((domain, k): Domain => {
    const { remesh } = domain;
    const range = remesh?.points && {
      points: [doubled(remesh.points[0]), doubled(remesh.points[1])] as const,
      accuracy: (remesh.accuracy ?? REMESH_DEFAULTS.accuracy) / 4,
    };
    return {
      ...domain,
      points: domain.isListed ? points[k] : doubled(points[k]),
      remesh: remesh && { ...remesh, ...range, ratio: Math.sqrt(remesh.ratio ?? REMESH_DEFAULTS.ratio) },
    };
  });
  return domains.reduce(
    (fine, domain, k) => (domain.isListed ? fine.withMesh(k, halved(domain, fine.mesh(k))) : fine),
    new Instance({ ...model, domains }, params, undefined),
  );
}

function halved(domain: Domain, mesh: Float64Array): Float64Array {
  const { degree = 1 } = domain;
  const points = Float64Array.from({ length: 2 * mesh.length - 1 }, (_, i) => {
    const half = Math.floor(i / degree);
    return (mesh[Math.floor(half / 2) * degree] + mesh[Math.ceil(half / 2) * degree]) / 2;
  });
  finishMesh(domain, points, new Float64Array(0));
  return points;
}

/** A field between its points, to a higher order than its scheme has: by its element's polynomial, or a cubic. */
export function interpolated(
  { degree }: Domain,
  mesh: Float64Array,
  breaks: Float64Array,
  values: Float64Array,
  position: number,
): number {
  const i = intervalOf(mesh, position);
  let [first, last] = degree === undefined ? [i, i + 1] : [i - (i % degree), i - (i % degree) + degree];
  for (let round = 0; round < 2 && degree === undefined; round++) {
    if (last - first < 3 && first > 0 && !breaks.includes(mesh[first])) first--;
    if (last - first < 3 && last < mesh.length - 1 && !breaks.includes(mesh[last])) last++;
  }
  let sum = 0;
  for (let a = first; a <= last; a++) sum += lagrangeWeight(mesh, first, last - first + 1, a, position) * values[a];
  return sum;
}
