import type { Context } from "../../compiler/ir/model.js";
import type { Element, Node } from "../../compiler/ir/node.js";
import type { Axis } from "../../runtime/core/contract.js";

/** Any mesh that is large enough to have an inside will do for telling which row of a grid an offset lies in. */
const SOME_POINTS = 1000;

/** A whole number times a product of nodes that are neither sums nor products. */
interface Term {
  readonly factor: number;
  readonly atoms: readonly Node[];
}

/** The indices that an element would have in the modeller's text. The graph keeps only their offset. */
export function subscriptsOf({ store, args: [offset] }: Element, { g, shapes }: Context): Node[] {
  const subscripts: Node[] = [];
  const nodeOf = (terms: readonly Term[]): Node =>
    g.total(terms.map(({ factor, atoms }) => atoms.reduce((a, b) => g.mul(a, b), g.number(factor))));
  let rest = expanded(offset);
  for (const [k, axis] of [...store.shape.entries()].reverse()) {
    let own = rest;
    if (k > 0) [rest, own] = divided(rest, expanded(shapes.length([axis])), axis);
    subscripts.unshift(g.add(nodeOf(own), shapes.ends(axis)[0]));
  }
  return subscripts;
}

/** A number that orders the points of a stencil as they lie in their array. */
export function typicalOffset({ args: [offset] }: Element): number {
  return typical(expanded(offset), { from: 0, to: 0 });
}

function expanded(node: Node): Term[] {
  if (node.op === "number") return collected([{ factor: node.value, atoms: [] }]);
  if (node.op === "add") return collected(node.args.flatMap(expanded));
  if (node.op === "neg") return times(expanded(node.args[0]), [{ factor: -1, atoms: [] }]);
  if (node.op === "mul") return times(expanded(node.args[0]), expanded(node.args[1]));
  return [{ factor: 1, atoms: [node] }];
}

function times(a: readonly Term[], b: readonly Term[]): Term[] {
  return collected(a.flatMap((p) => b.map((q) => ({ factor: p.factor * q.factor, atoms: [...p.atoms, ...q.atoms] }))));
}

function collected(terms: readonly Term[]): Term[] {
  const byAtoms = new Map<string, Term>();
  for (const { factor, atoms } of terms) {
    const key = String(atoms.map(({ id }) => id).sort());
    byAtoms.set(key, { atoms, factor: factor + (byAtoms.get(key)?.factor ?? 0) });
  }
  return [...byAtoms.values()].filter(({ factor }) => factor !== 0);
}

/** Long division by an axis's length, which is a number, or a number of points less a number. It is exact whatever it picks. */
function divided(terms: readonly Term[], length: readonly Term[], axis: Axis): [quotient: Term[], remainder: Term[]] {
  const leading = length.find(({ atoms }) => atoms.length > 0) ?? length[0];
  const [points] = leading.atoms;
  let [quotient, remainder] = [[] as Term[], [...terms]];
  const take = (term: Term): void => {
    quotient = collected([...quotient, term]);
    remainder = collected([...remainder, ...times([{ ...term, factor: -term.factor }], length)]);
  };
  const divides = ({ factor, atoms }: Term): boolean =>
    points ? atoms.includes(points) : atoms.length > 0 && factor % leading.factor === 0;
  for (let term; (term = remainder.find(divides));) {
    const at = term.atoms.indexOf(points);
    take({ factor: term.factor / leading.factor, atoms: term.atoms.filter((_, k) => k !== at) });
  }
  take({ factor: Math.floor(typical(remainder, axis) / typical(length, axis)), atoms: [] });
  return [quotient, remainder];
}

/** The value in the middle of all loops. An index that is looked up is taken to lie in the middle of `axis`. */
function typical(terms: readonly Term[], axis: Axis): number {
  const middle = ({ from, to, domain }: Axis): number =>
    (from + to + (domain === undefined ? 0 : SOME_POINTS * (Number(from < 0) + Number(to < 0)))) >> 1;
  const valueOf = (atom: Node): number =>
    atom.op === "points" ? SOME_POINTS : middle(atom.op === "index" ? atom.axis : axis);
  return terms.reduce((sum, { factor, atoms }) => sum + atoms.reduce((a, atom) => a * valueOf(atom), factor), 0);
}
