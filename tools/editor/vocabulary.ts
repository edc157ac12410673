import { LINEAR_SOLVERS, METHODS } from "../../common/choices.js";

/** What an editor says about one of the language's own words. */
export interface Entry {
  /** An example of its use. */
  readonly signature: string;
  /** Markdown. */
  readonly help: string;
  /** For an option whose value is a word, those that it takes. */
  readonly words?: readonly string[];
}

type Row = readonly [signature: string, help: string, words?: readonly string[]];

/** Each row is found by the first word of its signature. */
function entries(...rows: Row[]): ReadonlyMap<string, Entry> {
  return new Map(rows.map(([signature, help, words]) => [signature.split(/\W/)[0], { signature, help, words }]));
}

function choice(name: string, help: string, words: readonly string[]): Row {
  return [`${name} = ${words.join(" | ")}`, help, words];
}

/** The declarations that an `import` brings. */
export const IMPORTED_WORDS = ["const", "param", "fn", "table"];

export const KEYWORDS = entries(
  ["model Name", "The model's name, in place of the file's."],
  ["const N = 10", "A number that is compiled in. Only these can size an array."],
  ["param k = 1", "A number that each solve may set."],
  ["var y = 1", "An unknown with its start value. `var z ~ 1` gives a guess, and `var u(x)` makes a field."],
  ["let r = k * y", "A name for an expression."],
  ["output e = y^2", "A named expression that the results include."],
  ["discrete on = 0", "A value that only events change."],
  ["fn f(a, b) = a * b", "A function."],
  ["domain x in 0 .. 1", "An interval in space, with its mesh."],
  ['table flow from "flow.csv"', "Measured data, called as `flow(t)`."],
  ['import "parts.mol"', "The `const`s, `param`s, `fn`s and `table`s of another file."],
  ["time 0 .. 10", "The interval to solve over."],
  ["solver { rtol = 1e-8 }", "This model's defaults for the solve options."],
  ["initial: x' = 0", "Equations that hold at the start only."],
  ["at x = 0: u = 1", "Boundary conditions."],
  ["when y < 0 { v := -v }", "An event, which fires as its condition becomes true."],
  ["require c >= 0", "Where the model is valid. A step that leaves this region is retried."],
  ["stop", "In a `when`, ends the solve."],
  ["remesh x", "Moves a domain's points to follow the solution."],
  ["for i in 1..N: y[i]' = -y[i]", "Repeats statements over a range, both ends included."],
);

export const VALUES = entries(["t", "The time."], ["pi", "π, 3.14159…"]);

const TRIGONOMETRIC = Object.entries({ sin: "sine", cos: "cosine", tan: "tangent" }).flatMap(([f, name]): Row[] => [
  [`${f}(x)`, `The ${name} of an angle in radians.`],
  [`a${f}(x)`, `The inverse ${name}, in radians.`],
  [`${f}h(x)`, `The hyperbolic ${name}.`],
  [`a${f}h(x)`, `The inverse hyperbolic ${name}.`],
]);

export const BUILT_INS = entries(
  ["exp(x)", "e to the power x."],
  ["expm1(x)", "`exp(x) - 1`, accurate for small x."],
  ["log(x)", "The natural logarithm."],
  ["log1p(x)", "`log(1 + x)`, accurate for small x."],
  ["log2(x)", "The logarithm to base 2."],
  ["log10(x)", "The logarithm to base 10."],
  ["sqrt(x)", "The square root."],
  ["cbrt(x)", "The cube root."],
  ["hypot(a, b, ...)", "The root of the sum of squares."],
  ...TRIGONOMETRIC,
  ["atan2(y, x)", "The angle of the point (x, y), from -π to π."],
  ["erf(x)", "The error function."],
  ["erfc(x)", "`1 - erf(x)`, accurate for large x."],
  ["abs(x)", "The absolute value."],
  ["sign(x)", "-1, 0 or 1."],
  ["min(a, b, ...)", "The least argument."],
  ["max(a, b, ...)", "The greatest argument."],
  ["floor(x)", "Rounds down."],
  ["ceil(x)", "Rounds up."],
  ["mod(a, b)", "The remainder, with the sign of b."],
  ["sum(e for i in 1..N if c)", "The sum over one or more ranges. The filter is optional."],
  ["product(e for i in 1..N if c)", "The product over one or more ranges. The filter is optional."],
  ["partial(e, q)", "The derivative by one scalar unknown or parameter, with the others held."],
  ["diff(e, x, order)", "The derivative along a domain, or by `t`. The order is 1 if left out."],
  ["grad(u)", "The gradient."],
  ["div(flux)", "The divergence, in the domain's geometry."],
  ["laplacian(u)", "`div(grad(u))`, in the domain's geometry."],
  ["dot(grad(u), grad(v))", "The scalar product."],
  ["advect(a, u, x)", "∂(a u)/∂x, conservative, upwinded and limited."],
  ["at(e, x = 0.5)", "The value at a position."],
  ["integral(e, x in a .. b)", "∫ e dx, with no weight for the geometry. `integral(e, x)` covers the domain."],
);

/** By the word of the statement whose braces hold them. */
export const OPTIONS: ReadonlyMap<string, ReadonlyMap<string, Entry>> = new Map(
  Object.entries({
    var: entries(["scale = 1e-12", "The unknown's typical size, which multiplies `atol` for it."]),
    domain: entries(
      ["points = 101", "The number of mesh points, both ends included."],
      choice("geometry", "What `div` and `laplacian` assume.", ["cartesian", "cylindrical", "spherical"]),
      choice("periodic", "Joins the ends, which then take no conditions.", ["true", "false"]),
      ["mesh = [0, 0.1, 0.3, 0.6, 1]", "The points, or a `fn` that maps 0..1 onto 0..1 and so spaces them."],
      ["breaks = [0.5]", "Positions that are always mesh points, where coefficients may jump."],
      choice("method", "The scheme in space.", ["differences", "chebyshev"]),
      ["degree = 10", "For `chebyshev`: the degree on each element."],
      ["elements = 4", "For `chebyshev`: the number of elements."],
      choice("limiter", "The slope limiter of `advect`.", ["koren", "vanleer", "minmod", "upwind"]),
    ),
    table: entries(
      ['x = "time"', "The column of the argument; by default the first."],
      ['y = "flow"', "The column of the value; by default the second."],
      choice("interpolation", "How values between rows are found.", ["linear", "step", "cubic"]),
      choice("outside", "What holds beyond the first and last rows.", ["hold", "error", "periodic"]),
    ),
    remesh: entries(
      ["monitor = abs(diff(u, x, 2))", "What the mesh spreads evenly; by default the curvature of all fields."],
      ["steps = 4", "Look at the mesh after this many steps."],
      ["interval = 0.1", "Look at the mesh after this much time."],
      ["threshold = 0.5", "Move the mesh only if some point would move by this share of its spacing."],
      ["ratio = 1.3", "The most that neighbouring spacings may differ by."],
      ["bound = 1.5", "An interval holds at most this many even shares of the monitor."],
      ["points = 15 .. 200", "Lets the number of points vary."],
      ["accuracy = 3e-4", "With a range of `points`: how far a field may lie from its chords."],
    ),
    solver: entries(
      ["rtol = 1e-6", "The relative tolerance."],
      ["atol = 1e-9", "The absolute tolerance."],
      choice("method", "The integrator.", METHODS),
      choice("linear", "The linear solver.", LINEAR_SOLVERS),
      ["until = 10", "Replaces the end of the interval."],
      ["times = [0.1, 1]", "Keep results at these times only."],
      ["maxStep = 0.1", "The longest step."],
      ["threads = 4", "How many threads a large grid may use."],
      ["threads = 2", "The most threads for a large grid."],
    ),
  }),
);
