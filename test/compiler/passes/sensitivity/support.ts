import { solve, type SolveOptions } from "../../../../runtime/index.js";
import { build, link } from "../../../../tools/library/build.js";
import { formatDiagnostic } from "../../../../tools/library/index.js";
import { compiled, TIGHT } from "../../../support.js";
import { expectClose } from "../../support.js";

type Options = SolveOptions<Record<string, number>> & { print?: string[] };

export const built = (text: string, sensitivity: string[], print: string[] = []) =>
  build("model.mol", { set: [], print, sensitivity }, text);

export function differentiated(text: string, by: string[], { print, ...options }: Options = {}) {
  const { modules, diagnostics } = built(text, by, print);
  if (!modules) throw new Error(diagnostics.map(formatDiagnostic).join("\n"));
  return solve(link(modules), { ...TIGHT, ...options });
}

/** Expects these final results, whose keys are such as `y/k`. */
export function expectSlopes(text: string, slopes: Record<string, number>, options: Options = {}, within = 1e-7) {
  const pairs = Object.keys(slopes).map((key) => key.split("/"));
  const { final } = differentiated(
    text,
    pairs.map(([, by]) => by),
    { print: pairs.map(([of]) => of), ...options },
  );
  const actual = pairs.map(([of, by]) => final[`d(${of})/d(${by})`]);
  expectClose(actual, Object.values(slopes), within, Object.keys(slopes).join(" "));
}

/** Expects p ∂y/∂p of all final results to agree with central differences, and the results to be as they were. */
export function expectDifferences(text: string, at: Record<string, number>, options: Options = {}, within = 1e-5) {
  const { print, ...rest } = options;
  const model = compiled(text, print);
  const flat = (value: unknown) => [value].flat(9) as number[];
  const plain = (params: Record<string, number>) => solve(model, { ...TIGHT, ...rest, params }).final;
  const { final } = differentiated(text, Object.keys(at), { ...options, params: at });
  for (const [name, value] of Object.entries(plain(at))) expectClose(flat(final[name]), flat(value), within, name);
  for (const [by, p] of Object.entries(at)) {
    const [low, high] = [-1e-4, 1e-4].map((change) => plain({ ...at, [by]: p * (1 + change) }));
    for (const name of Object.keys(low)) {
      const below = flat(low[name]);
      const column = `d(${name})/d(${by})`;
      const quotients = flat(high[name]).map((above, k) => (above - below[k]) / 2e-4);
      const scaled = flat(final[column]).map((slope) => p * slope);
      expectClose(scaled, quotients, within, column);
    }
  }
}
