import { nameInC, numberInC, printC } from "../../compiler/codegen/c/printer.js";
import type { ModuleCode } from "../../compiler/codegen/module.js";
import { BoundModel } from "../../runtime/system/bound-model.js";
import { Initializer } from "../../runtime/system/start/initializer.js";
import { Breakpoints } from "../../runtime/system/events/breakpoints.js";
import { Modes } from "../../runtime/system/events/modes.js";
import { prepare } from "../../runtime/analysis/integration.js";
import { newCounts } from "../../runtime/core/counts.js";
import { bandLayout, rowLength } from "../../runtime/linear/direct/band-layout.js";
import { inverse } from "../../runtime/linear/permutation.js";
import type { Instance } from "../../runtime/system/instance.js";
import { link } from "../../tools/library/build.js";

/** SUNDIALS takes no infinite tolerance. */
const UNCONTROLLED = 1e100;
/** The generated functions that c/driver.c calls. */
const CALLED = ["residual", "jacobian", "mass", "rhs"];

export interface ProblemInC {
  readonly text: string;
  readonly instance: Instance;
  /** Each equation gives one derivative, so CVODE can take it. */
  readonly isOde: boolean;
  readonly hasBreakpoints: boolean;
  readonly isBanded: boolean;
}

/**
 * A model as c/problem.h declares it. The peer is given all that our side works out for itself: the equations with their
 * index reduced, consistent start values, the breakpoints, the pattern and its narrowest band.
 */
export function problemInC(modules: readonly ModuleCode[], atol: number): ProblemInC {
  const { instance, settings } = prepare(link(modules), { rtol: 1e-10, atol });
  const { model, size, data } = instance;
  const bound = new BoundModel(instance, settings, newCounts());
  const { point, context } = bound;
  const initializer = new Initializer(bound);
  initializer.start();
  bound.selectStates();
  initializer.completeDerivatives((instance.endTime - instance.startTime) / 1e6);

  const entries: [row: number, column: number][] = [];
  model.equations.pattern(data, (row, column) => entries.push([row, column]));
  const { shape } = context.system;
  const rows = entries.reduce((most, [row]) => Math.max(most, row + 1), 0);
  const links = Array.from({ length: size - rows }, (_, k) =>
    [0, 1].map((at) => shape.pattern.columns[shape.pattern.rowStart[rows + k] + at]),
  );
  const all = [...entries, ...links.flatMap((pair, k) => pair.map((column) => [rows + k, column]))];
  const given = derivativesGiven(bound);
  const keys = all.map(([row, column]) => column * size + (given?.[row].unknown ?? row));
  const sorted = [...new Set(keys)].sort((a, b) => a - b);
  const places = new Map(sorted.map((key, k) => [key, k]));
  const band = bandLayout(shape);
  const breakpoints = breakpointsOf(bound);

  const functions = modules.flatMap(({ procedures }) => procedures).filter(({ name }) => CALLED.includes(name));
  const arrays = (type: string, lists: Record<string, ArrayLike<number>>): string[] =>
    Object.entries(lists).map(
      ([name, list]) =>
        `const ${type} ${name}[] = {${[...Array.from(list), 0].map(type === "int" ? String : numberInC)}};`,
    );
  const pointer = (name: string): string => (functions.some((own) => own.name === name) ? nameInC(name) : "0");
  const text = [
    '#include "problem.h"',
    `const int size = ${size}, entries = ${entries.length}, links = ${links.length}, breakpoints = ${breakpoints.length};`,
    `const double start_time = ${instance.startTime}, end_time = ${instance.endTime};`,
    printC(functions),
    `Evaluation *const residual = ${pointer("residual")}, *const jacobian = ${pointer("jacobian")}, *const mass = ${pointer("mass")};`,
    `void (*const rhs)(double, const double *, const double *, double *) = ${pointer("rhs")};`,
    ...arrays("double", {
      breakpoint: breakpoints,
      data,
      start_values: point.y,
      start_rates: point.yp,
      atol_factors: context.tolerance.atol.map((own) => Math.min(own / atol, UNCONTROLLED)),
      row_factor: given?.map(({ factor }) => 1 / factor) ?? [],
    }),
    ...arrays("int", {
      linked: links.map(([unknown]) => unknown),
      link_target: links.map(([, target]) => target),
      row_unknown: given?.map(({ unknown }) => unknown) ?? [],
      entry_row: all.map(([row]) => row),
      entry_column: all.map(([, column]) => column),
      column_start: Array.from({ length: size + 1 }, (_, j) => sorted.filter((key) => key < j * size).length),
      column_rows: sorted.map((key) => key % size),
      entry_place: keys.map((key) => places.get(key) as number),
      band_column: inverse(band.unknowns),
      band_row: inverse(band.equations),
    }),
  ].join("\n");
  return {
    text,
    instance,
    isOde: given !== undefined,
    hasBreakpoints: breakpoints.length > 0,
    isBanded: rowLength(band) < size,
  };
}

/** For each equation, the one derivative in it and its constant factor; undefined unless all are so. */
function derivativesGiven({
  point,
  context: { system },
}: BoundModel): { unknown: number; factor: number }[] | undefined {
  const { rowStart, columns } = system.shape.pattern;
  const mass = new Float64Array(columns.length);
  system.mass(point.t, point.y, point.yp, mass);
  const rows = Array.from({ length: system.size }, (_, row) =>
    Array.from(mass.subarray(rowStart[row], rowStart[row + 1]), (factor, k) => ({
      unknown: columns[rowStart[row] + k],
      factor,
    })).filter(({ factor }) => factor !== 0),
  );
  const isOde =
    system.constantMass &&
    rows.every(({ length }) => length === 1) &&
    new Set(rows.map(([{ unknown }]) => unknown)).size === system.size;
  return isOde ? rows.flat() : undefined;
}

function breakpointsOf({ instance, point }: BoundModel): number[] {
  const { model, startTime, endTime } = instance;
  if (!model.switches?.bounds) return [];
  const modes = new Modes(model.switches, instance);
  const [search, values] = [new Breakpoints(modes), new Float64Array(modes.count)];
  const margin = 1e-12 * (endTime - startTime);
  const found: number[] = [];
  for (let t = startTime + margin; ; t += margin) {
    modes.values.fill(NaN);
    modes.evaluate(t, point.y, point.yp, values);
    modes.values.set(values.map((value, k) => (modes.timed[k] ? modes.literal(k, value) : NaN)));
    t = search.next(t, endTime, margin / 1e6);
    if (t >= endTime - margin) break;
    found.push(t);
  }
  modes.values.fill(NaN);
  return found;
}
