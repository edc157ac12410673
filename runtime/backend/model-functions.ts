import type { Equations, Evaluation, Events, Model, Switches, WasmModule } from "../core/contract.js";
import { addressOf, type Addressed } from "../core/vectors.js";
import { activeBackend, type Backend } from "./backend.js";
import type { NativeFunction } from "./engine.js";
import { isRefusal, moduleOf } from "./modules.js";

type AnyModel = Model<unknown, unknown>;
type Vector = Addressed<Float64Array>;
type Rhs = NonNullable<Model["rhs"]>;
type Bounds = NonNullable<Switches["bounds"]>;

const accelerated = new WeakMap<AnyModel, AnyModel>();
const twins = new WeakMap<object, Twin>();

/** The WebAssembly that does what one of a model's functions does. */
class Twin {
  constructor(
    private readonly module: WasmModule,
    private readonly name: string,
    /** Its place in `Backend.functions`, and in the engine's table. */
    readonly slot: number,
  ) {}

  /** Undefined unless the solve at work runs in WebAssembly. */
  get(): NativeFunction | undefined {
    const backend = activeBackend();
    if (!backend) return undefined;
    const known = backend.functions[this.slot];
    return known?.owner === this ? known.native : this.load(backend);
  }

  private load({ engine, functions }: Backend): NativeFunction | undefined {
    let native: NativeFunction | undefined;
    try {
      const placed = engine?.place(this.module);
      if (engine && placed?.base) {
        placed.exports ??= engine.instantiate(moduleOf(this.module), { base: placed.base });
        native = placed.exports[this.name] as NativeFunction;
      }
    } catch (error) {
      if (!isRefusal(error)) throw error;
    }
    functions[this.slot] = { owner: this, native };
    return native;
  }
}

/** The same model, each of whose functions runs in WebAssembly when all the vectors that it is given lie there. */
export function withWebAssembly(model: AnyModel): AnyModel {
  if (!model.wasm) return model;
  if (!accelerated.has(model)) accelerated.set(model, accelerate(model));
  return accelerated.get(model) as AnyModel;
}

/** Whether the solve has computed a model's equations in WebAssembly. */
export function hasRunNatively({ rhs, equations }: AnyModel, { functions }: Backend): boolean {
  return [rhs, equations.residual].some((own) => own && twins.has(own) && functions[twins.get(own)?.slot ?? 0]?.native);
}

/** The number by which a kernel can call a model's function through the engine's table; -1 if it cannot. */
export function tableSlotOf(own: object): number {
  const twin = twins.get(own);
  const native = twin?.get();
  if (twin && native) activeBackend()?.engine?.enter(twin.slot, native);
  return twin && native ? twin.slot : -1;
}

function accelerate(model: AnyModel): AnyModel {
  // A function is matched by identity, so one that the caller has replaced runs as the caller wrote it.
  const known = new Map<unknown, Twin>();
  for (const { module, replaces } of model.wasm?.functions ?? [])
    for (const [name, own] of Object.entries(replaces)) known.set(own, new Twin(module, name, known.size));
  const bound = <Own extends object | undefined>(
    own: Own,
    wrap: (own: NonNullable<Own>, twin: Twin) => NonNullable<Own>,
  ): Own => {
    const twin = known.get(own);
    if (!own || !twin) return own;
    const wrapped = wrap(own, twin);
    twins.set(wrapped, twin);
    return wrapped;
  };
  const equations = (own: Equations): Equations => ({
    ...own,
    residual: bound(own.residual, evaluation),
    jacobian: bound(own.jacobian, evaluation),
    mass: bound(own.mass, evaluation),
  });
  const { initial, switches, events, requirements, watched, sensitivities } = model;
  return {
    ...model,
    rhs: bound(model.rhs, rhs),
    timePartial: bound(model.timePartial, evaluation),
    equations: equations(model.equations),
    initial: initial && equations(initial),
    switches: switches && {
      ...switches,
      gauges: bound(switches.gauges, evaluation),
      rates: bound(switches.rates, evaluation),
      bounds: bound(switches.bounds, bounds),
    },
    events: events && { ...events, conditions: bound(events.conditions, evaluation), fire: bound(events.fire, fire) },
    requirements: requirements && {
      ...requirements,
      excess: bound(requirements.excess, evaluation),
      worst: bound(requirements.worst, evaluation),
    },
    watched: watched && { ...watched, values: bound(watched.values, evaluation) },
    sensitivities: sensitivities && { ...sensitivities, gauges: bound(sensitivities.gauges, evaluation) },
  };
}

// These two are called most. They read each address themselves, so that V8 sees few shapes at each place.

function evaluation(own: Evaluation, twin: Twin): Evaluation {
  return (t, y: Vector, yp: Vector, data: Vector, out: Vector) => {
    const native = y.address && yp.address && data.address && out.address && twin.get();
    if (native) native(t, y.address as number, yp.address as number, data.address as number, out.address as number);
    else own(t, y, yp, data, out);
  };
}

function rhs(own: Rhs, twin: Twin): Rhs {
  return (t, y: Vector, data: Vector, out: Vector) => {
    const native = y.address && data.address && out.address && twin.get();
    if (native) native(t, y.address as number, data.address as number, out.address as number);
    else own(t, y, data, out);
  };
}

function bounds(own: Bounds, twin: Twin): Bounds {
  return (t, until, data, low, high) => {
    const native = addressOf(data) && addressOf(low) && addressOf(high) && twin.get();
    if (native) native(t, until, addressOf(data), addressOf(low), addressOf(high));
    else own(t, until, data, low, high);
  };
}

function fire(own: Events["fire"], twin: Twin): Events["fire"] {
  return (t, ...vectors) => {
    const native = vectors.every(addressOf) && twin.get();
    if (native) native(t, ...vectors.map(addressOf));
    else own(t, ...vectors);
  };
}
