import { drawsFrom, END, type Network } from "./networks.js";

/** Names that mean something to JavaScript, to the generated code or to the language. */
const NAMES =
  `class constructor __proto__ Math NaN undefined this arguments eval toString data state out y yp i n row entry
  scale lu mass jacobian residual start prepare report pi min log time model output stop α Tₘ 温度 _ x1 X1 Float64Array`.split(
    /\s+/,
  );

export type Change = "order" | "names" | "units";

/** A network as a model's text, with the expressions that give its results without units, and its unit of time. */
export function worded({ unknowns, equations, events, results }: Network, changes: readonly Change[] = [], seed = 0) {
  const { below, oneOf, shuffled } = drawsFrom(seed);
  const order = <Item>(items: readonly Item[]) => (changes.includes("order") ? shuffled(items) : items);
  const unit = (decades: number) =>
    changes.includes("units") ? Number(`${oneOf(1, 2.54, 3.6)}e${below(2 * decades + 1) - decades}`) : 1;
  const keys = ["x", "length", ...unknowns.map(({ name }) => name)];
  const spare = shuffled(NAMES);
  const names = new Map(keys.map((key, k) => [key, changes.includes("names") ? spare[k] : key]));
  const units = new Map([...keys, "t"].map((key) => [key, unit(9)]));
  const [x, length, second] = [names.get("x"), units.get("length"), units.get("t") as number];

  const text = (template: string) =>
    template
      .replace(/\{(\w+?)('|_x|_xx)?\}/g, (_, key: string, mark?: string) => {
        const name = names.get(key) ?? "t";
        const value = {
          "'": `${second} * ${name}'`,
          _x: `${length} * diff(${name}, ${x})`,
          _xx: `${length}^2 * diff(${name}, ${x}, 2)`,
        }[mark as string];
        return `(${value ?? name} / ${units.get(key)})`;
      })
      .replace(/<(\w+)>/g, (_, key: string) => names.get(key) as string);

  const lines = [
    ...unknowns.map(({ name, start, guess, isField }) => {
      const size = units.get(name) as number;
      const value = `${start === undefined ? "~" : "="} ${size * (start ?? guess ?? 0)}`;
      return `var ${names.get(name)}${isField ? `(${x})` : ""} ${value} { scale = ${size} }`;
    }),
    ...equations.map(({ heading, left, right }) => {
      const factor = unit(12);
      const sides = order([left, right]).map((side) => `${factor} * (${text(side)})`);
      return `${heading ? `${text(heading)}: ` : ""}${sides.join(" = ")}`;
    }),
    ...events.map(
      ({ condition, name, value }) =>
        `when ${text(condition)} { ${names.get(name)} := ${units.get(name)} * ${text(value)} }`,
    ),
    ...(unknowns.some(({ isField }) => isField)
      ? [text(`param <length> = ${length}`), text("domain <x> in 0 .. <length> { points = 9 }")]
      : []),
    `time 0 .. ${END * second}`,
  ];
  return { text: order(lines).join("\n"), print: results.map(text), second };
}
