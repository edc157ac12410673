import fc from "fast-check";

export function drawsFrom(seed: number) {
  const draws = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 400 });
  let drawn = 0;
  const below = (count: number) => draws[drawn++ % draws.length] % count;
  const oneOf = <Item>(...items: Item[]) => items[below(items.length)];
  const shuffled = <Item>(items: readonly Item[]) =>
    items
      .map((item) => [below(10_000), item] as const)
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  return { below, oneOf, shuffled, between: (low: number, high: number) => low + ((high - low) * below(1000)) / 1000 };
}

/**
 * A model, before it is put into words. In its texts `{a}` is a value, `{a'}` a derivative in time and `{u_x}` one in
 * space, all without units, and `<a>` is a bare name.
 */
export interface Network {
  readonly unknowns: readonly { name: string; start?: number; guess?: number; isField?: boolean }[];
  readonly equations: readonly { heading?: string; left: string; right: string }[];
  readonly events: readonly { condition: string; name: string; value: string }[];
  readonly results: readonly string[];
}

export const END = 2;

/**
 * Damped parts that drive each other through bounded terms, so that errors do not grow: stiff and not, with masses,
 * constraints up to index 3, kinks, jumps, events and a field. Odd seeds keep to explicit equations.
 */
export function randomNetwork(seed: number): Network {
  const { below, oneOf, between } = drawsFrom(seed);
  const unknowns: Network["unknowns"][number][] = [];
  const equations: Network["equations"][number][] = [];
  const events: Network["events"][number][] = [];
  const number = (low: number, high: number) => Number(between(low, high).toFixed(3));
  const declare = (given: Omit<Network["unknowns"][number], "name">) => {
    unknowns.push({ name: `v${unknowns.length}`, ...given });
    return `v${unknowns.length - 1}`;
  };
  const equate = (left: string, right: string, heading?: string) => void equations.push({ heading, left, right });

  const states = Array.from({ length: 2 + below(3) }, () => declare({ start: number(-1, 1) }));
  /** Each enters the states' equations, so that every part acts back on the others. */
  const feeds: string[] = [];
  const state = () => `{${oneOf(...states)}}`;
  const smooth = () => oneOf(`sin(${state()} + {t})`, `tanh(${state()} * ${state()})`, `cos(${number(1, 4)} * {t})`);
  const drive = () =>
    oneOf(
      smooth(),
      smooth(),
      `abs(${smooth()} - ${number(0, 0.5)})`,
      `max(${smooth()}, ${number(-0.5, 0.5)})`,
      `(if {t} > ${number(0.1, 1.8)} then ${smooth()} else 0.3)`,
      `mod({t}, ${number(0.4, 0.9)})`,
    );

  const explicitParts = {
    tank() {
      const level = declare({ start: number(0, 0.3) });
      equate(`{${level}'}`, `1 + 0.3 * ${smooth()}`);
      events.push({ condition: `{${level}} > ${number(0.5, 1)}`, name: level, value: `0.2 * {${level}}` });
      feeds.push(`{${level}}`);
    },
    spring() {
      const [x, v] = [declare({ start: number(-1, 1) }), declare({ start: 0 })];
      equate(`{${x}'}`, `{${v}}`);
      equate(`{${v}'}`, `${drive()} - ${number(1, 30)} * {${x}} - {${v}}`);
      feeds.push(`{${x}}`);
    },
    rod() {
      if (unknowns.some(({ isField }) => isField)) return;
      const u = declare({ start: 0, isField: true });
      equate(`{${u}'}`, `${number(0.1, 1)} * {${u}_xx} - {${u}}^3`);
      equate(`{${u}_x}`, `{${u}} - ${smooth()}`, "at <x> = 0");
      equate(`{${u}}`, "sin({t})", "at <x> = <length>");
      feeds.push(oneOf(`at({${u}}, <x> = 0.3 * <length>)`, `integral({${u}}, <x>) / <length>`));
    },
  };
  const implicitParts = {
    root() {
      const [a, b] = [declare({ guess: 0 }), declare({ guess: 0 })];
      equate(`{${a}} + {${a}}^3 + 0.3 * {${b}}`, drive());
      equate(`exp({${b}}) + {${b}} - 0.3 * {${a}}`, `1 + ${smooth()}`);
      feeds.push(`{${a}}`);
    },
    link() {
      const [p, q, flow] = [declare({ start: number(-1, 1) }), declare({ guess: 0 }), declare({ guess: 0 })];
      equate(`{${p}'}`, `${drive()} - {${p}} + {${flow}}`);
      equate(`${number(0.5, 2)} * {${q}'}`, `-{${q}} - {${flow}}`);
      equate(`{${p}} - {${q}}`, "0.5 * sin({t})");
      feeds.push(`{${flow}}`);
    },
    pendulum() {
      const [x, y] = [declare({ start: number(0.2, 0.9) }), declare({ guess: -1 })];
      const [u, v, pull] = [declare({ start: 0 }), declare({ guess: 0 }), declare({ guess: 0 })];
      equate(`{${x}'}`, `{${u}}`);
      equate(`{${y}'}`, `{${v}}`);
      equate(`{${u}'}`, `0.3 * ${smooth()} - {${pull}} * {${x}} - {${u}}`);
      equate(`{${v}'}`, `-4 - {${pull}} * {${y}} - {${v}}`);
      equate(`{${x}}^2 + {${y}}^2`, "1");
      feeds.push(`{${x}}`);
    },
  };
  const isExplicit = seed % 2 === 1;
  for (let parts = 1 + below(2); parts > 0; parts--) oneOf(...Object.values(explicitParts))();
  for (let parts = isExplicit ? 0 : 1 + below(2); parts > 0; parts--) oneOf(...Object.values(implicitParts))();

  for (const [k, name] of states.entries()) {
    const other = states[(k + 1) % states.length];
    const masses = [`(2 + sin({${other}})) * {${name}'}`, `{${name}'} + 0.3 * {${other}'}`];
    const fed = feeds.filter((_, j) => j % states.length === k).map((feed) => ` + 0.5 * tanh(${feed})`);
    const rate = oneOf(1, 2, 5, 40, 300);
    equate(
      oneOf(`{${name}'}`, ...(isExplicit ? [] : masses)),
      `${rate} * (0.4 * ${drive()}${fed.join("")} - {${name}})`,
    );
  }
  const results = unknowns.map(({ name, isField }) => (isField ? `at({${name}}, <x> = 0.45 * <length>)` : `{${name}}`));
  return { unknowns, equations, events, results };
}
