import { LIMITS } from "../../../common/limits.js";
import { counted } from "../../../common/words.js";
import type { Span } from "../../../grammar/source.js";
import { rewriteBlock, type Block, type Context, type Definition, type Model } from "../../ir/model.js";
import { conjuncts, outcomeFor, whenever } from "../../ir/conditions.js";
import type { Graph } from "../../ir/graph.js";
import { postOrder, Uses, type Index, type Node, type Store } from "../../ir/node.js";
import { rewriting, type Rewrite } from "../../ir/rewrite.js";
import { fixedLength, onMesh } from "../../ir/shapes.js";
import { isContinuous, withPiece } from "../../ir/tables/lookup.js";
import { onSaturating } from "../space/saturation.js";
import { heldEqualities } from "./equalities.js";

const MOVING = Uses.time | Uses.unknown;
/**
 * Locating every crossing in a large array would stop each step. So a kink that depends on the state and has more
 * elements than this is left to error control, as is any switch along a mesh that depends on the state.
 */
const MOST_LOCATED = 1000;
const KINKS: readonly string[] = ["abs", "min", "max"];
/** So are these, whose jumps a large array of angles seldom feels. */
const ANGULAR: readonly string[] = ["atan2", "tan"];
/** These stay finite at a pole of `tan`, which is then a jump. Elsewhere a solution ends at that pole. */
const BOUNDED: readonly string[] = ["atan", "atan2", "tanh", "erf", "sign"];
/** All that `piecewise` rewrites. */
const NOT_SMOOTH = ["compare", "lookup", "abs", "sign", "min", "max", "floor", "ceil", "mod", "atan2", "tan"] as const;
/** How many levels of a product are searched for the factors `q` and `abs(q)`; a drag law has only a few. */
const PRODUCT_DEPTH = 4;
/** In half periods. Any value that is not round keeps those switches away from angles at which a solution might rest. */
const PHASE = 0.37;
/** The slope of the line at which `atan2` changes its formula; not round, for the same reason. */
const TILT = 0.37;
const PERIODIC: readonly string[] = ["sin", "cos", "tan"];

/** Chooses by `a < b` between two values that are equal where `a` and `b` are. */
type Kink = (a: Node, b: Node, ifLess: Node, otherwise: Node) => Node;

/**
 * A jump or kink. Its `store` holds the modes and its `value` is the event function; see `Switches` in the contract.
 */
export interface Switch extends Definition {
  readonly test: "<" | "<=" | "floor";
  /** Holds wherever the model evaluates the switch. */
  readonly active: Node;
  readonly triggers: boolean;
  /** It depends on unknowns, and an equation may jump at it. */
  readonly jumps?: boolean;
}

/** Makes the equations smooth between switches: each comparison and `floor` that can change reads a held mode instead. */
export function holdSwitches(model: Model, context: Context): { model: Model; switches: Switch[] } {
  const { g, shapes } = context;
  if (!NOT_SMOOTH.some((operation) => g.hasMade(operation))) return { model, switches: [] };
  const found = new Map<Node, Omit<Switch, "active" | "triggers">>();
  const heldFor = new Map<Node, Node>();
  const leading = new Set<Node>();
  const jumping = new Set<Node>();
  let span: Span;
  const isOnSaturating = onSaturating(model);
  const isLocated = (node: Node): boolean => {
    if (isOnSaturating(node)) return false;
    const shape = (node.free as readonly Index[]).map(({ axis }) => axis);
    const most = isCallOf(node, KINKS) || isCallOf(node, ANGULAR) || isContinuous(node) ? MOST_LOCATED : Infinity;
    return (
      (node.uses & MOVING) !== 0 && (!(node.uses & Uses.unknown) || (!onMesh(shape) && fixedLength(shape) <= most))
    );
  };
  const hold = (live: Node, test: Switch["test"], eventFunction: Node): Node => {
    if (!isLocated(live)) return live;
    const indices = live.free as readonly Index[];
    const store: Store = { kind: "mode", name: "mode", shape: indices.map(({ axis }) => axis), span };
    const held = heldFor.get(live) ?? g.held(g.element(store, shapes.offset(store.shape, indices)), live);
    if (!heldFor.has(live)) found.set(held, { store, indices, value: eventFunction, test });
    heldFor.set(live, held);
    return held;
  };
  const less = (a: Node, b: Node, test: "<" | "<=" = "<"): Node => hold(g.compare(test, a, b), test, g.sub(a, b));
  const abrupt = (held: Node): Node => (jumping.add(held), held);
  // Near s = 0, `min(s, 0)` and `max(s, 0)` could both be held at 0, and then no equation would contain s. So the
  // second of such a pair defers to the first.
  const kink: Kink = (a, b, ifLess, otherwise) => {
    const isReversed = heldFor.has(g.compare("<", b, a)) && !leading.has(g.compare("<", a, b));
    if (!isReversed) leading.add(g.compare("<", a, b));
    return g.select(isReversed ? g.all([less(a, b), g.not(less(b, a))]) : less(a, b), ifLess, otherwise);
  };
  const floor = (a: Node): Node => hold(g.call("floor", a), "floor", a);
  const onBranches = tangentBranches(g, isLocated, (a) => abrupt(floor(a)));
  const withBranches = (node: Node): Node =>
    g.hasMade("tan") && (node.op === "compare" || isCallOf(node, BOUNDED))
      ? g.rebuild(node, node.args.map(onBranches))
      : node;
  const smooth: Rewrite = rewriting(g, {
    before: (node) => (node.uses & MOVING ? signedSquare(g, node, smooth) : node),
    after: (node) =>
      isLocated(node)
        ? piecewise(
            g,
            withBranches(node),
            (a, b, test) => abrupt(less(a, b, test)),
            kink,
            isContinuous(node) ? floor : (a) => abrupt(floor(a)),
          )
        : node,
  });

  const smoothed = model.equations.map((block) => ((span = block.span), rewriteBlock(block, smooth)));
  const equalities = heldEqualities(
    g,
    (a, b) => heldFor.has(g.compare("<", a, b)),
    (a, b) => abrupt(less(a, b)),
    abrupt,
  );
  const equations = smoothed.map((block) => ((span = block.span), rewriteBlock(block, equalities)));
  const events = model.events.map((event) => ((span = event.span), { ...event, condition: smooth(event.condition) }));
  for (const event of events.filter(({ condition }) => condition.uses & MOVING)) {
    const hint = "Compare with `<`, `<=`, `>` or `>=`; two numbers that change smoothly are hardly ever exactly equal.";
    context.report.error(
      "wrong-kind",
      event.span,
      "The instant at which this condition turns true cannot be found.",
      hint,
    );
  }
  const conditions = events.map(({ condition, span }): Block => ({ space: g.once, value: condition, span }));
  const guards = guardsOf(g, [...equations, ...conditions]);
  const triggering = new Set(postOrder(conditions.map(({ value }) => value)));
  const inEquations = new Set(
    postOrder(
      equations.map(({ value }) => value),
      ({ uses }) => (uses & Uses.discrete) !== 0,
    ),
  );
  const located = [...found].map(([held, item]) => {
    const usable = (guards.get(held) ?? [g.false]).filter((guard) =>
      guard.free.every((index) => held.free.includes(index)),
    );
    const jumps = jumping.has(held) && inEquations.has(held) && (item.value.uses & Uses.unknown) !== 0;
    return { ...item, active: g.all(usable), triggers: triggering.has(held), jumps };
  });
  const switches = [...located, ...halfPeriods(g, located)];
  checkCount(switches, context);
  return { model: { ...model, equations, events }, switches };
}

/** A switch has a mode for each combination of its indices' values, also for those that no pass of the loops reaches. */
function checkCount(switches: readonly Switch[], { report }: Context): void {
  let count = 0;
  for (const { store } of switches) {
    count += fixedLength(store.shape);
    if (count <= LIMITS.unknowns) continue;
    const message = `With this the model has ${counted(count, "switch", "switches")}, one for each combination of indices; the limit is ${LIMITS.unknowns.toLocaleString("en-US")}.`;
    const hint = "Let the condition depend on fewer indices. In a band, loop over the offset: `y[i+d] for d in -1..1`.";
    return report.error("limit", store.span, message, hint);
  }
}

/**
 * An event function of the state is only sampled, and a sine in it may oscillate far faster than the steps. So each
 * half period of that sine is a switch too, which ends a step but which no equation reads.
 */
function halfPeriods(g: Graph, switches: readonly Switch[]): Switch[] {
  const marks = new Map<Node, Switch>();
  for (const { value: eventFunction, store, active, indices } of switches.filter(
    ({ value }) => value.uses & Uses.unknown,
  )) {
    const waves = postOrder([eventFunction], (node) => (node.uses & MOVING) !== 0).filter((node) =>
      isCallOf(node, PERIODIC),
    );
    for (const {
      args: [angle],
    } of waves) {
      if (marks.get(angle)?.active === g.true || !angle.free.every((index) => indices.some((own) => own === index)))
        continue;
      const value = g.add(g.div(angle, g.number(Math.PI)), g.number(PHASE));
      // Under a guard the angle may exist for this switch alone.
      const key = active === g.true ? angle : g.select(active, angle, g.zero);
      marks.set(key, { store: { ...store }, indices, value, test: "floor", active, triggers: false });
    }
  }
  return [...marks.values()];
}

/**
 * A product with the factors `q` and `abs(q)`, with that `abs` left as written; undefined for any other node. q·|q| is
 * smooth, and holding a branch, q² or -q², would leave Newton's method with no root when a flow at rest changes sign.
 */
function signedSquare(g: Graph, node: Node, smooth: Rewrite): Node | undefined {
  if (node.op !== "mul" || !g.hasMade("abs")) return undefined;
  const factorsOf = (part: Node, depth: number): Node[] =>
    part.op === "mul" && depth > 0 ? part.args.flatMap((arg) => factorsOf(arg, depth - 1)) : [part];
  const factors = factorsOf(node, PRODUCT_DEPTH);
  const size = factors.find(
    (factor) => factor.op === "call" && factor.name === "abs" && factors.includes(factor.args[0]),
  );
  if (!size) return undefined;
  return factors
    .map((factor) => (factor === size ? g.call("abs", smooth(size.args[0])) : smooth(factor)))
    .reduce((a, b) => g.mul(a, b));
}

function isCallOf(node: Node, names: readonly string[]): boolean {
  return node.op === "call" && names.includes(node.name);
}

/** Holds each `tan` on one branch. Past that branch's poles it keeps its last value, so no threshold is crossed unseen. */
function tangentBranches(g: Graph, isLocated: (node: Node) => boolean, floor: (a: Node) => Node): Rewrite {
  const [pi, pole] = [g.number(Math.PI), g.number(Math.PI / 2)];
  const made = new Set<Node>();
  return rewriting(g, {
    before: (node) => (node.uses & MOVING && !made.has(node) ? undefined : node),
    after: (node) => {
      if (!isCallOf(node, ["tan"]) || !isLocated(node)) return node;
      const [angle] = node.args;
      const reduced = g.sub(angle, g.mul(pi, floor(g.shift(g.div(angle, pi), 0.5))));
      const branch = g.call("tan", g.call("max", g.call("min", reduced, pole), g.neg(pole)));
      made.add(branch);
      return branch;
    },
  });
}

/** The built-ins that jump or bend, in terms of comparisons and `floor`. The derivative rules use the same comparisons. */
function piecewise(
  g: Graph,
  node: Node,
  less: (a: Node, b: Node, test?: "<" | "<=") => Node,
  kink: Kink,
  floor: (a: Node) => Node,
): Node {
  const [a, b] = node.args;
  if (node.op === "compare") return node.test === "<" || node.test === "<=" ? less(a, b, node.test) : node;
  if (node.op === "lookup") return withPiece(g, node, floor);
  switch (node.op === "call" ? node.name : undefined) {
    case "abs":
      return kink(a, g.zero, g.neg(a), a);
    case "sign":
      return g.select(less(a, g.zero), g.neg(g.one), g.select(less(g.zero, a), g.one, g.zero));
    case "min":
      return kink(b, a, b, a);
    case "max":
      return kink(a, b, b, a);
    case "floor":
      return floor(a);
    case "ceil":
      return g.neg(floor(g.neg(a)));
    case "mod":
      return g.sub(a, g.mul(b, floor(g.div(a, b))));
    case "atan2": {
      // In a half plane around the cut, the angle is measured from that, so each held branch goes on smoothly across it.
      const isNearCut = less(g.add(b, g.mul(g.number(TILT), a)), g.zero);
      const halfTurn = g.select(less(a, g.zero), g.number(-Math.PI), g.number(Math.PI));
      return g.select(isNearCut, g.add(g.call("atan2", g.neg(a), g.neg(b)), halfTurn), node);
    }
    default:
      return node;
  }
}

/**
 * Only this many of the innermost conditions are kept. That rules out most inactive switches, and keeps a long chain of
 * `else if` from taking quadratic time.
 */
const MOST_GUARDS = 8;

/** For each node, conditions that hold on every path to it and do not change between switches. */
function guardsOf(g: Graph, blocks: readonly Block[]): Map<Node, readonly Node[]> {
  const guards = new Map<Node, readonly Node[]>();
  const reach = (node: Node, under: readonly Node[]): void =>
    void guards.set(node, guards.get(node)?.filter((guard) => under.includes(guard)) ?? under);
  const isSettled = (node: Node): boolean => !(node.uses & MOVING);
  for (const { value, space } of blocks) reach(value, conjuncts(space.filter));
  for (const node of postOrder(
    blocks.map(({ value }) => value),
    (part) => (part.uses & Uses.discrete) !== 0,
  ).reverse()) {
    const own = guards.get(node) ?? [];
    for (const [k, arg] of node.args.entries()) {
      const outcome = outcomeFor(node, k);
      reach(
        arg,
        outcome === undefined
          ? own
          : [...own, ...conjuncts(whenever(g, node.args[0], outcome, isSettled))].slice(-MOST_GUARDS),
      );
    }
  }
  return guards;
}
