import { withWebAssembly } from "../backend/model-functions.js";
import { OptionError } from "../core/errors.js";
import { overwrite, type SimulationState } from "../driver/simulation.js";
import { checkContract, Instance, type AnyModel } from "../system/instance.js";
import type { SmallValuesState } from "./small-values/watch.js";
import { checkNames, settingsFor, type AnyOptions, type Settings } from "./options.js";

/** It changes with the meaning of any member of `Contents`. */
const VERSION = 1;

type Json = null | boolean | number | string | readonly Json[] | { readonly [name: string]: Json };

/**
 * A solve between two steps, as plain data that JSON keeps exactly. It holds no results from before that time. Nor does
 * it hold Jacobians, or what the control of step and order remembers, so a restored solve may take other steps.
 */
export interface SavedState {
  readonly version: number;
  readonly contents: Json;
}

/** What an integration goes on from. */
export interface IntegrationState extends SimulationState {
  readonly smallValues?: SmallValuesState;
}

interface Contents {
  readonly model: string;
  readonly method: string;
  readonly points: readonly number[];
  /** The parameters, discrete values, meshes and modes. */
  readonly data: ArrayLike<number>;
  readonly simulation: IntegrationState;
}

export function savedState(instance: Instance, settings: Settings, simulation: IntegrationState): SavedState {
  const { model, points, data } = instance;
  const contents: Contents = { model: signatureOf(model), method: methodOf(settings), points, data, simulation };
  return { version: VERSION, contents: encoded(contents) };
}

/**
 * As `prepare`, for an `Integration` that goes on from a saved state. That has the parameters and the meshes, and the
 * other options are given again. Output times before the saved time are dropped.
 */
export function prepareFrom(
  model: AnyModel,
  options: AnyOptions,
  saved: SavedState,
): { instance: Instance; settings: Settings; state: IntegrationState } {
  checkContract(model);
  checkNames(options);
  if (options.params !== undefined || options.points !== undefined)
    throw new OptionError("A saved state has its own `params` and `points`. Leave them out.");
  if (saved?.version !== VERSION)
    throw new OptionError(`This is not a saved state of version ${VERSION}, which is the one this runtime reads.`);
  const { points, data, simulation: state, ...names } = decoded(saved.contents) as Contents;
  if (names.model !== signatureOf(model)) throw new OptionError("The state was saved from another model.");
  const fill = (own: Instance): void => overwrite(own.data, data);
  const instance = new Instance(withWebAssembly(model), undefined, undefined, { points, fill });
  const settings = settingsFor(instance, options);
  if (names.method !== methodOf(settings))
    throw new OptionError(`The state was saved with the method \`${names.method}\`, and needs it to go on.`);
  const { t } = state.driver;
  const direction = Math.sign(state.history.h);
  if (!(direction * (settings.until - t) > 0))
    throw new OptionError(`The state was saved at t = ${t}. Set \`until\` to a time beyond that.`);
  const times = settings.times?.filter((time) => direction * (time - t) >= 0);
  return { instance, settings: { ...settings, times }, state };
}

/** What the layout of the saved arrays depends on. */
function signatureOf({ name, slots, unknowns }: AnyModel): string {
  return `${name}: ${[...slots, ...unknowns].map((item) => item.name).join(" ")}`;
}

function methodOf({ method }: Settings): string {
  return typeof method === "string" ? method : method.name;
}

/** A deep copy with lists for typed arrays. JSON has no NaN, infinity or -0, so those become `{ number: text }`. */
function encoded(value: unknown): Json {
  if (Object.is(value, -0)) return { number: "-0" };
  if (typeof value === "number" && !Number.isFinite(value)) return { number: String(value) };
  if (typeof value !== "object" || value === null) return value as Json;
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, encoded);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return Object.fromEntries(members.map(([name, member]) => [name, encoded(member)]));
}

function decoded(value: Json): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(decoded);
  if ("number" in value) return Number(value.number);
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, decoded(member)]));
}
