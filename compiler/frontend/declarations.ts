import type {
  Declaration,
  DomainDeclaration,
  FunctionDeclaration,
  TableDeclaration,
  ValueDeclaration,
} from "../../grammar/syntax.js";
import type { Definition, Unknown } from "../ir/model.js";
import { domainsOf, Uses, type Domain, type Node, type Store } from "../ir/node.js";
import { declareTable } from "./tables.js";
import { declareStore, fill, type Declared } from "./arrays.js";
import { functionValue } from "./calls.js";
import { finite, restrict, type Dependence } from "./constants.js";
import { declareDomain } from "./domains.js";
import { isInvalid, type Lowering } from "./lowering.js";
import type { Meaning } from "./names.js";
import { lowerDomain } from "./arguments.js";
import { optionsByName } from "./options.js";
import type { Setting } from "./settings.js";

const INVALID: Meaning = { kind: "invalid" };

/** Each face, edge and corner of a grid has its own code, and there are 3ⁿ of them in all. */
const MOST_DIMENSIONS = 5;

const DEPENDENCE: Readonly<Record<string, Dependence>> = {
  const: { subject: "A `const`", allowed: 0, hint: "Declare it with `param`, or with `let` if it varies." },
  param: { subject: "A `param`", allowed: Uses.param, hint: "Declare it with `let`." },
  discrete: {
    subject: "The first value of a `discrete`",
    allowed: Uses.param,
    hint: "Use numbers, `const`s and `param`s only.",
  },
};

/** Gives each declaration its meaning. It must meet them in dependency order. */
export class Declarations {
  private readonly variables = new Map<Declaration, Declared>();
  private readonly reported = new Map<Declaration, Definition>();

  constructor(
    private readonly lowering: Lowering,
    private readonly domains: Domain[],
  ) {}

  check(declaration: Declaration, settings: readonly Setting[]): void {
    const meaning =
      declaration.kind === "fn"
        ? this.fn(declaration)
        : declaration.kind === "domain"
          ? this.domain(declaration)
          : declaration.kind === "table"
            ? this.table(declaration)
            : this.value(declaration, settings);
    this.lowering.names.define(declaration, meaning);
  }

  /** With their start values, which may use any name and so come last. */
  unknowns(): Unknown[] {
    return [...this.lowering.names.declarations.values()].flatMap((declaration) => {
      const declared = this.variables.get(declaration);
      return declared && declaration.kind === "var" ? [this.unknown(declaration, declared)] : [];
    });
  }

  /** Unknowns, discrete values and outputs, in the order of the text. */
  results(): Definition[] {
    const all = [...this.lowering.names.declarations.values()];
    return (["var", "discrete", "output"] as const).flatMap((kind) =>
      all.flatMap((declaration) => (declaration.kind === kind && this.reported.get(declaration)) || []),
    );
  }

  /** Reports a domain that is not declared, as in a `let f(x) = x^2` that was meant as a function. */
  private lacksDomain({ kind, name, domains }: ValueDeclaration): boolean {
    const { names } = this.lowering;
    const stray = domains.find((domain) => !names.declarationOf(domain) && !names.isExcused(domain.name));
    if (!stray) return false;
    const known = [...names.declarations.values()].flatMap((other) => (other.kind === "domain" ? other.name.name : []));
    const field = `declare the domain: \`domain ${stray.name} in 0 .. 1\`.`;
    const fn = `\`fn ${name.name}(${domains.map((domain) => domain.name).join(", ")}) = ...\``;
    const hint = kind === "var" ? `For a field, ${field}` : `For a function, write ${fn}. For a field, ${field}`;
    this.lowering.unknownName(stray, () => known, hint);
    return true;
  }

  private fn(declaration: FunctionDeclaration): Meaning {
    const { lowering } = this;
    const seen = new Set<string>();
    for (const { name, span } of [...declaration.parameters, ...declaration.locals.map((local) => local.name)]) {
      if (seen.has(name))
        lowering.fail("duplicate", span, `\`${name}\` is already a name in this function.`, "Rename one of the two.");
      seen.add(name);
    }
    // Even a function that nothing calls gets its names checked.
    functionValue(
      lowering,
      declaration,
      declaration.parameters.map(() => lowering.g.invalid),
      lowering.g.once,
    );
    return { kind: "fn", declaration };
  }

  private table(declaration: TableDeclaration): Meaning {
    const table = declareTable(this.lowering, declaration);
    return table ? { kind: "table", table } : INVALID;
  }

  private domain(declaration: DomainDeclaration): Meaning {
    const domain = declareDomain(this.lowering, declaration, this.domains.length);
    if (!domain) return INVALID;
    this.domains.push(domain);
    return { kind: "domain", domain };
  }

  private value(declaration: ValueDeclaration, settings: readonly Setting[]): Meaning {
    const { lowering } = this;
    const { kind, value: expression, name } = declaration;
    if (kind !== "var" && declaration.options.length > 0)
      optionsByName(lowering, declaration.options, `A \`${kind}\``, []);
    if (this.lacksDomain(declaration)) return INVALID;
    const domains = declaration.domains.map((domain) => lowerDomain(lowering, domain, lowering.top));
    const declared = declareStore(
      lowering,
      declaration,
      kind === "var" ? "unknown" : kind === "param" || kind === "discrete" ? kind : "result",
    );
    if (!declared || domains.includes(undefined)) return INVALID;
    if (kind === "var" || !expression) return this.variable(declaration, declared, domains as Domain[]);

    const { store, indices, scope } = declared;
    const isFormula = kind === "let" && expression.kind !== "list";
    let value = isFormula ? lowering.any(expression, scope) : fill(lowering, declared, expression, settings);
    if (kind in DEPENDENCE)
      value = restrict(lowering, value, (settings.at(-1)?.value ?? expression).span, DEPENDENCE[kind]);
    if (kind === "output") value = lowering.vectors.number(value, expression.span);
    if (isInvalid(value)) return INVALID;
    const definition = { store, indices, value };
    if (kind === "param" || kind === "discrete") {
      lowering.prepared.push(definition);
      if (kind === "discrete") this.reportElements(declaration, declared);
      return { kind: "store", store };
    }
    lowering.g.label(value, name.name, indices);
    if (kind === "output")
      this.reported.set(declaration, { ...definition, store: over(store, lowering.grids.inOrder(domainsOf(value))) });
    return { kind: "formula", definition };
  }

  private variable(declaration: ValueDeclaration, declared: Declared, domains: readonly Domain[]): Meaning {
    if (!this.isProduct(domains, declaration)) return INVALID;
    const variable = domains.length > 0 ? { ...declared, store: over(declared.store, domains) } : declared;
    this.variables.set(declaration, variable);
    this.reportElements(declaration, variable);
    return { kind: "store", store: variable.store };
  }

  private isProduct(domains: readonly Domain[], { name, domains: written }: ValueDeclaration): boolean {
    const again = written.find((_, k) => domains.indexOf(domains[k]) < k);
    if (again) {
      const hint = "Declare a domain of its own for each direction.";
      this.lowering.fail("duplicate", again.span, `\`${name.name}\` already lies on \`${again.name}\`.`, hint);
    } else if (domains.length > MOST_DIMENSIONS) {
      const message = `A field may lie on at most ${MOST_DIMENSIONS} domains, which is the limit.`;
      this.lowering.fail("limit", name.span, message, "Use an array of fields for a direction with few points.");
    }
    return !again && domains.length <= MOST_DIMENSIONS;
  }

  private reportElements(declaration: Declaration, { store, indices }: Declared): void {
    const { g, context } = this.lowering;
    const value = g.element(store, context.shapes.offset(store.shape, indices));
    this.reported.set(declaration, { store: { ...store, kind: "result" }, indices, value });
  }

  private unknown({ value: start, guess, options }: ValueDeclaration, declared: Declared): Unknown {
    const { lowering } = this;
    const { g } = lowering;
    const { store, indices } = declared;
    const along = (store.domains ?? []).map((domain) => g.coordinate(domain));
    const lower = (expression: ValueDeclaration["value"], otherwise: Node, dependence: Dependence): Node =>
      expression
        ? finite(
            lowering,
            restrict(lowering, fill(lowering, declared, expression), expression.span, dependence),
            expression.span,
          )
        : otherwise;
    const hint = `State it as an equation: \`initial: ${store.name} = ...\`. A field is declared with its domain: \`var u(x)\`.`;
    const value = lower(start, g.zero, {
      subject: "A start value",
      allowed: Uses.param | Uses.time | Uses.discrete,
      along,
      hint,
    });
    const size = options.length > 0 ? optionsByName(lowering, options, "A `var`", ["scale"]).get("scale") : undefined;
    const scale = lower(size, g.one, {
      subject: "`scale`",
      allowed: Uses.param,
      along,
      hint: "Use numbers, `const`s and `param`s only.",
    });
    if (size && scale.op === "number" && scale.value <= 0)
      lowering.fail("option", size.span, `\`scale\` cannot be ${scale.value}.`, "It must be a positive number.");
    return { store, indices, value, scale, given: start !== undefined && !guess };
  }
}

function over(store: Store, domains: readonly Domain[]): Store {
  return domains.length > 0 ? { ...store, domains } : store;
}
