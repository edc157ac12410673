import { LIMITS } from "../../common/limits.js";
import { domainsOf, isStatic, Uses, type Domain, type Form, type Node, type Store } from "./node.js";

export class TooManyOperations extends Error {}

const STORE_USES: Readonly<Record<Store["kind"], number>> = {
  table: 0,
  offset: Uses.points,
  param: Uses.param,
  mesh: Uses.param,
  breaks: Uses.param,
  interval: Uses.param,
  derived: Uses.param,
  unknown: Uses.unknown,
  result: Uses.unknown,
  discrete: Uses.discrete,
  mode: Uses.discrete,
  fired: Uses.discrete,
};
const OWN_USES: Partial<Record<Form["op"], number>> = {
  time: Uses.time,
  invalid: Uses.invalid,
  points: Uses.points,
  coordinate: Uses.param,
  slope: Uses.slope,
};
const NONE: readonly Node[] = [];

/** Makes nodes, each distinct one once (hash-consing), and works out what they depend on. It simplifies nothing. */
export class NodeTable {
  private readonly nodes = new Map<string, Node>();
  private readonly storeNumbers = new Map<Store, number>();
  private count = 0;
  private spent = 0;

  get size(): number {
    return this.count;
  }

  /** Counts work toward the limit on a model's size. */
  spend(operations: number): void {
    this.spent += operations;
    if (this.spent > LIMITS.operations) throw new TooManyOperations();
  }

  coordinate(domain: Domain): Node {
    return this.intern({ op: "coordinate", domain });
  }

  protected intern(form: Form, args: readonly Node[] = NONE): Node {
    let key = `${form.op} ${this.detail(form)}`;
    for (const arg of args) key += ` ${arg.id}`;
    let node = this.nodes.get(key);
    if (!node) this.nodes.set(key, (node = this.create(form, args)));
    return node;
  }

  /** A node that equals no other. */
  protected create(form: Form, args: readonly Node[] = NONE): Node {
    this.spend(1 + (args.length >> 3));
    const isVariable = form.op === "index" || form.op === "placeholder" || form.op === "coordinate";
    const inherited = this.freeIn(form, args);
    const own = isVariable ? [...inherited] : undefined;
    const node: Node = Object.assign(form, {
      id: this.count++,
      args,
      uses: usesOf(form, args),
      free: own ?? inherited,
      type: typeOf(form, args),
    });
    own?.push(node);
    return node;
  }

  private detail(form: Form): string | number | boolean {
    if ("value" in form) return form.value;
    if ("name" in form) return form.name;
    if ("table" in form) return `${form.table.name} ${form.part}`;
    if ("test" in form) return form.test;
    if ("index" in form) return form.index.id;
    if ("how" in form) return `${form.domain.number} ${JSON.stringify(form.how)}`;
    if ("domain" in form) return `${form.domain.number}${"kind" in form ? form.kind : ""}`;
    if (!("store" in form)) return "";
    if (!this.storeNumbers.has(form.store)) this.storeNumbers.set(form.store, this.storeNumbers.size);
    return `${this.storeNumbers.get(form.store)}'${form.order}`;
  }

  private freeIn(form: Form, args: readonly Node[]): readonly Node[] {
    const along = form.op === "element" ? form.store.domains : form.op === "slope" ? [form.domain] : undefined;
    let free = along?.map((domain) => this.coordinate(domain)) ?? NONE;
    for (const arg of args) {
      if (free.length === 0) free = arg.free;
      else if (!arg.free.every((variable) => free.includes(variable))) free = [...new Set([...free, ...arg.free])];
    }
    const bound = "index" in form ? form.index : bindsCoordinate(form) && this.coordinate(form.domain);
    return bound ? free.filter((variable) => variable !== bound) : free;
  }
}

function bindsCoordinate(form: Form): form is Extract<Form, { op: "at" | "integral" | "pin" }> {
  return form.op === "at" || form.op === "integral" || form.op === "pin";
}

function usesOf(form: Form, args: readonly Node[]): number {
  if (form.op === "held") return Uses.discrete;
  const own = form.op === "element" ? STORE_USES[form.store.kind] : (OWN_USES[form.op] ?? 0);
  const uses = args.reduce((all, arg) => all | arg.uses, own);
  if (!bindsCoordinate(form)) return uses;
  const stillVaries = domainsOf(args[0]).some((domain) => domain !== form.domain);
  return (stillVaries ? uses : uses & ~Uses.slope) | Uses.param;
}

const isSmallInteger = (value: number): boolean => Number.isInteger(value) && Math.abs(value) < 2 ** 31;
const wholeTables = new WeakMap<Store, boolean>();

function typeOf(form: Form, args: readonly Node[]): Node["type"] {
  const whole = (nodes: readonly Node[]): Node["type"] =>
    nodes.every((node) => node.type === "integer") ? "integer" : "real";
  switch (form.op) {
    case "truth":
    case "compare":
    case "and":
    case "or":
    case "not":
      return "condition";
    case "number":
      return isSmallInteger(form.value) ? "integer" : "real";
    case "index":
    case "points":
      return "integer";
    case "add":
    case "neg":
    case "mul":
      return whole(args);
    case "select":
      return args[1].type === "condition" ? "condition" : args[0].uses & ~Uses.points ? "real" : whole(args.slice(1));
    case "held":
    case "at":
      return args[form.op === "held" ? 1 : 0].type === "condition" ? "condition" : "real";
    case "call":
      if (["floor", "ceil", "sign"].includes(form.name)) return isStatic(args[0]) ? "integer" : "real";
      return ["abs", "min", "max", "mod"].includes(form.name) ? whole(args) : "real";
    case "element":
      if (form.store.kind === "offset") return "integer";
      if (!wholeTables.has(form.store)) wholeTables.set(form.store, form.store.values?.every(isSmallInteger) ?? false);
      return wholeTables.get(form.store) ? "integer" : "real";
    default:
      return "real";
  }
}
