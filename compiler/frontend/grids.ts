import type { Name } from "../../grammar/syntax.js";
import type { Domain } from "../ir/node.js";
import type { Names } from "./names.js";

/** A domain's default number of points, for fields of one, two, three and more dimensions. */
const DEFAULT_POINTS = [101, 51, 21, 11];

/**
 * The products of domains that a model's fields lie on. It reads only the syntax, so it works before they are checked.
 */
export class Grids {
  private readonly products: readonly (readonly Name[])[];

  constructor(private readonly names: Names) {
    this.products = [...names.declarations.values()].flatMap((declaration) =>
      declaration.kind === "var" && declaration.domains.length > 1 ? [declaration.domains] : [],
    );
  }

  /** Whether some field has several dimensions. */
  get exist(): boolean {
    return this.products.length > 0;
  }

  /** The most dimensions of any field on a domain. */
  dimensions(domain: string): number {
    return this.holding([domain]).reduce((most, { length }) => Math.max(most, length), 1);
  }

  defaultPoints(domain: string): number {
    return DEFAULT_POINTS[Math.min(this.dimensions(domain), DEFAULT_POINTS.length) - 1];
  }

  /** Domains in the order of the first field that has them all, or else in the order of their declarations. */
  inOrder(domains: readonly Domain[]): Domain[] {
    const product = this.holding(domains.map(({ name }) => name)).at(0);
    const place = ({ name, span }: Domain): number => product?.findIndex((each) => each.name === name) ?? span.start;
    return domains.toSorted((a, b) => place(a) - place(b));
  }

  /** The domains of the first field that has `count` dimensions and lies on all of `domains`. */
  around(domains: readonly Domain[], count: number): Domain[] | undefined {
    return this.holding(domains.map(({ name }) => name))
      .find(({ length }) => length === count)
      ?.flatMap((name) => {
        const meaning = this.names.meaningOf(name);
        return meaning?.kind === "domain" ? meaning.domain : [];
      });
  }

  private holding(domains: readonly string[]): (readonly Name[])[] {
    return this.products.filter((product) => domains.every((domain) => product.some(({ name }) => name === domain)));
  }
}
