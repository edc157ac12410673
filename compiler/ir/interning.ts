import { LIMITS } from "../../common/limits.js";
import type { FunctionName } from "./functions.js";
import { NodeSet } from "./node-set.js";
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
  work: Uses.discrete,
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
  private readonly nodes = new NodeSet();
  private readonly operations = new Set<Form["op"] | FunctionName>();
  private count = 0;
  private spent = 0;

  get size(): number {
    return this.count;
  }

  /** Whether any node has this operation or calls this function. If none does, a pass need not search the model for it. */
  hasMade(operation: Form["op"] | FunctionName): boolean {
    return this.operations.has(operation);
  }

  /** Counts work toward the limit on a model's size. */
  spend(operations: number): void {
    this.spent += operations;
    if (this.spent > LIMITS.operations) throw new TooManyOperations();
  }

  /** Once a model has been accepted. Its code is built later and on demand, when no error could be reported. */
  liftLimit(): void {
    this.spent = -Infinity;
  }

  coordinate(domain: Domain): Node {
    return this.intern({ op: "coordinate", domain });
  }

  protected intern(form: Form, args: readonly Node[] = NONE): Node {
    const hash = this.nodes.hashOf(form, args);
    return this.nodes.find(hash, form, args) ?? this.nodes.add(hash, this.create(form, args));
  }

  /** A node that equals no other. */
  protected create(form: Form, args: readonly Node[] = NONE): Node {
    this.spend(1 + (args.length >> 3));
    this.operations.add(form.op === "call" ? form.name : form.op);
    const isVariable = form.op === "index" || form.op === "placeholder" || form.op === "coordinate";
    const inherited = this.freeIn(form, args);
    const own = isVariable ? [...inherited] : undefined;
    const shared = {
      op: form.op,
      id: this.count++,
      // A copy has no spare room, which would take more memory than the node.
      args: args.length === 0 ? NONE : args.slice(),
      uses: usesOf(form, args),
      free: own ?? inherited,
      type: typeOf(form, args),
    };
    const node: Node = Object.assign(shared, form);
    own?.push(node);
    return node;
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
  const isRate = form.op === "element" && form.order > 0 && own === Uses.unknown;
  const uses = args.reduce((all, arg) => all | arg.uses, isRate ? own | Uses.rate : own);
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
      if (!form.store.values) return "real";
      if (!wholeTables.has(form.store)) wholeTables.set(form.store, form.store.values.every(isSmallInteger));
      return wholeTables.get(form.store) ? "integer" : "real";
    default:
      return "real";
  }
}
