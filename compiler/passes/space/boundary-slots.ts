import type { Context, Model, Side } from "../../ir/model.js";
import { eachPass } from "../../ir/evaluate.js";
import { domainsOf, type Domain, type Node, type Store } from "../../ir/node.js";
import { fixedLength } from "../../ir/shapes.js";
import { ownName } from "./fields.js";
import { SIDES } from "./mesh.js";
import type { FieldEquation } from "./pairing.js";
import { differentiatedIn, slopesIn, spaceOrder, storesIn } from "./terms.js";

/** A place where an equation needs, or can take, one boundary condition. */
export interface BoundarySlot {
  readonly domain: Domain;
  /** An equation of order two has a slot at each end; one of order one has a single slot, at either. */
  readonly sides: readonly Side[];
  readonly equation: FieldEquation;
  /** The fields under the equation's highest derivative, and all its fields. */
  readonly leading: ReadonlySet<Store>;
  readonly fields: ReadonlySet<Store>;
  /** Given no condition, a `centre` gets the symmetry condition, and at an `optional` end the equation itself holds. */
  readonly need: "required" | "centre" | "optional";
}

export function boundarySlotsOf(equation: FieldEquation): BoundarySlot[] {
  const { block, domain, order, isFollower } = equation;
  if (order === 0 || domain.periodic) return [];
  const leading = new Set(differentiatedIn(domain, [block.value], spaceOrder(domain, block.value)));
  const common = { domain, equation, leading, fields: new Set(storesIn(domain, block.value)) };
  const need = isFollower ? "optional" : "required";
  if (order === 1) {
    const atCentre = equation.isOnIntervals ? "centre" : "optional";
    return [{ ...common, sides: SIDES, need: hasCentre(domain) && radialFlux(equation) ? atCentre : need }];
  }
  return SIDES.map((side) => ({
    ...common,
    sides: [side],
    need: side === "from" && hasCentre(domain) && !isFollower ? "centre" : need,
  }));
}

/** The flux whose divergence the equation takes, if any. By symmetry it is zero at a centre. */
export function radialFlux({ block, domain }: FieldEquation): Node | undefined {
  return slopesIn(domain, block.value).find(({ kind }) => kind === "divergence")?.args[0];
}

export function hasCentre({ geometry, from }: Domain): boolean {
  return geometry > 0 && from.op === "number" && from.value === 0;
}

/** How many equations the scalar unknowns are short of. Surplus boundary conditions may supply them. */
export function scalarsLacking({ unknowns, equations }: Model, { g }: Context): number {
  let count = unknowns.reduce((sum, { store }) => sum + (store.domains ? 0 : fixedLength(store.shape)), 0);
  for (const { space, value } of equations) if (domainsOf(value).length === 0) eachPass(g, space, () => void count--);
  return Math.max(count, 0);
}

export function reportMissing({ domain, sides, equation: { block, field } }: BoundarySlot, { report }: Context): void {
  const name = ownName(field);
  const end = `${domain.name} = ${domain.endTexts[sides[0]]}`;
  const [where, hint] =
    sides.length > 1
      ? [`one end of \`${domain.name}\``, `Give one where the flow enters, such as \`at ${end}: ${name} = 0\`.`]
      : [
          `\`${end}\``,
          `Add one, such as \`at ${end}: ${field.name} = 0\` or \`at ${end}: diff(${field.name}, ${domain.name}) = 0\`.`,
        ];
  report.error("boundary", block.span, `The equation for \`${name}\` lacks a boundary condition at ${where}.`, hint);
}
