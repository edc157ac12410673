import type { Name } from "../../grammar/syntax.js";
import type { Domain } from "../ir/node.js";
import type { Names } from "./names.js";

/** By the most dimensions of any field on a domain. */
const DEFAULT_POINTS = [101, 51, 21, 11];

/** The products of domains that a model's fields lie on. It reads the syntax, so it serves before they are checked. */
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

  /** As the first field that has them all names them, or else as they are declared. */
  inOrder(domains: readonly Domain[]): Domain[] {
    const product = this.holding(domains.map(({ name }) => name)).at(0);
    const place = ({ name, span }: Domain): number => product?.findIndex((each) => each.name === name) ?? span.start;
    return domains.toSorted((a, b) => place(a) - place(b));
  }

  /** The domains of the first field that has these among so many. */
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
