import fc from "fast-check";

/** An expression twice over: in the language, and in JavaScript as the reference. */
type Pair = { mol: string; js: string };

export const SIZE = 4;
const TABLE = [3, 1, 4, 1];
const both = (text: string): Pair => ({ mol: text, js: text });
const map = (write: (...texts: string[]) => string, ...parts: Pair[]): Pair => ({
  mol: write(...parts.map(({ mol }) => mol)),
  js: write(...parts.map(({ js }) => js)),
});

const REFERENCE = `
const { sin, cos, tanh, atan, sqrt, abs, min, max, hypot, floor, exp } = Math;
const mod = (a, b) => a - b * floor(a / b);
const next = [NaN, ${TABLE}], w = [NaN, 0.5, 1, 1.5, 2], k = 0.7;
const over = (from, to, start, step) => { for (let n = from; n <= to; n++) start = step(start, n); return start; };`;

/** A model `y[i]' = f(i)` drawn from every kind of expression, with its right-hand side in plain JavaScript. */
export function randomModel(seed: number) {
  const draws = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 600 });
  let [drawn, loops] = [0, 0];
  const below = (count: number) => draws[drawn++ % draws.length] % count;
  const oneOf = <Item>(...items: Item[]) => items[below(items.length)];
  const shared: string[] = [];
  const choice = (c: Pair, a: Pair, b: Pair) => ({
    mol: `(if ${c.mol} then ${a.mol} else ${b.mol})`,
    js: `(${c.js} ? ${a.js} : ${b.js})`,
  });

  const index = (scope: string[]) => {
    const i = oneOf(...scope);
    return oneOf(i, i, i, `next[${i}]`, `${SIZE + 1} - ${i}`, `mod(${i}, ${SIZE}) + 1`, `floor((${i} + 1) / 2)`, "2");
  };
  const guard = (scope: string[]) => both(`${oneOf(...scope)} ${oneOf("<", "!=", "==", ">=")} ${index(scope)}`);
  const condition = (scope: string[], depth: number): Pair => {
    if (below(4) > 0) return below(2) ? guard(scope) : map((a) => `${a} > 0.6183`, value(scope, depth - 1));
    const [a, b] = [condition(scope, depth - 1), condition(scope, depth - 1)];
    const [mol, js] = oneOf(["and", "&&"], ["or", "||"], ["and not", "&& !"]);
    return { mol: `((${a.mol}) ${mol} (${b.mol}))`, js: `((${a.js}) ${js} (${b.js}))` };
  };
  const reduction = (scope: string[], depth: number): Pair => {
    const [i, j] = [oneOf(...scope), `j${loops++}`];
    const [from, to] = oneOf([1, SIZE], [1, i], [`${i} + 1`, SIZE], [`next[${i}]`, 3], [2, 1]);
    const filter = below(2) ? guard([...scope, j, j]).mol : undefined;
    const body = value([...scope, j, j], depth - 1);
    const [name, start, sign, term] = below(3)
      ? ["sum", 0, "+", body]
      : ["product", 1, "*", map((a) => `cos(${a})`, body)];
    return {
      mol: `${name}(${term.mol} for ${j} in ${from}..${to}${filter ? ` if ${filter}` : ""})`,
      js: `over(${from}, ${to}, ${start}, (s, ${j}) => (${filter ?? true} ? s ${sign} ${term.js} : s))`,
    };
  };
  const leaf = (scope: string[]): Pair => {
    const [at, i] = [index(scope), oneOf(...scope)];
    const name = oneOf("y", "y", "y", "w", "", "edge", ...shared);
    if (name === "") return both(oneOf("k", "t", "1.25", i));
    if (name === "edge") return choice(both(`${i} > 1`), both(`y[${i} - 1]`), both("0"));
    return { mol: `${name}[${at}]`, js: shared.includes(name) ? `${name}(${at})` : `${name}[${at}]` };
  };
  const value = (scope: string[], depth: number): Pair => {
    if (depth <= 0) return leaf(scope);
    const inner = () => value(scope, depth - 1 - below(2));
    const [operator, unary, binary] = [
      oneOf("+", "-", "*", "* -"),
      oneOf("sin", "tanh", "atan"),
      oneOf("min", "max", "hypot"),
    ];
    return oneOf(
      () => map((a, b) => `(${a} ${operator} ${b})`, inner(), inner()),
      () => map((a, b) => `(${a} ${operator} ${b})`, inner(), inner()),
      () => map((a, b) => `(${a} / (2 + sin(${b})))`, inner(), inner()),
      () => map((a, b) => `((2 + cos(${a})) ** ${b})`, inner(), oneOf(both("3"), both("-1.5"), leaf(scope))),
      () => map((a) => `${unary}(${a})`, inner()),
      () => map((a, b) => `${binary}(${a}, ${b} + 0.0137)`, inner(), inner()),
      () => choice(condition(scope, depth), inner(), inner()),
      () => reduction(scope, depth),
      () => reduction(scope, depth),
    )();
  };

  const lets = ["a", "b"].map((name) => {
    const { mol, js } = value(["i"], 2);
    shared.push(name);
    return { mol: `let ${name}[i in 1..${SIZE}] = ${mol}`, js: `const ${name} = (i) => ${js};` };
  });
  const f = value(["i"], 4);
  const reference = new Function(
    "t",
    "y",
    "i",
    `${REFERENCE}\n${lets.map(({ js }) => js).join("\n")}\nreturn ${f.js};`,
  );
  return {
    text: `const next[1..${SIZE}] = [${TABLE}]
param k = 0.7, w[i in 1..${SIZE}] = i / 2
var y[i in 1..${SIZE}] = sin(1.7 * i + ${seed % 100})
${lets.map(({ mol }) => mol).join("\n")}
for i in 1..${SIZE}: y[i]' = ${f.mol}
time 0.3 .. 1\n`,
    rhs: (t: number, y: ArrayLike<number>, row: number): number => reference(t, [NaN, ...Array.from(y)], row + 1),
  };
}

/** Added to a small model, this makes it too large to be unrolled. Its unknowns come last. */
export const BALLAST = "var ballast[1..1001] = 0\nfor n in 1..1001: ballast[n]' = 0\n";
