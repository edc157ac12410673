export interface Explanation {
  readonly meaning: string;
  readonly advice: string;
  /** A model with this one fault, a piece of its text, and what that should be. */
  readonly example?: readonly [model: string, wrong: string, right: string];
}

const DECAY = "var y = 1\ny' = -k * y\ntime 0 .. 1";
const ROD = "domain x in 0 .. 1\nvar u(x) = 0";

/** Every kind of diagnostic, by its code. The codes are stable; docs/diagnostics.md and `modelc explain` read this table. */
export const CATALOGUE = {
  unreadable: {
    meaning: "A model, or a file that it names, cannot be read.",
    advice: "Check the path. One in `import` or `table` is relative to the file that names it, not to where you are.",
  },
  data: {
    meaning: "A data file has a cell that is no number, rows out of order, or no such column.",
    advice: 'Fix the line of the file that is shown, or choose other columns with `{ x = "...", y = "..." }`.',
  },
  syntax: {
    meaning: "The text does not follow the grammar.",
    advice: "Look at the marked place and just before it. Every product needs its `*`, and every bracket its partner.",
    example: ["var y = 1\ny' = -2 y\ntime 0 .. 1", "2 y", "2 * y"],
  },
  limit: {
    meaning: "The model is past one of the stated limits.",
    advice: "Check the sizes for a slip. Arrays and `for` cost the compiler far less than equations written out.",
    example: ["const N = 1e9\nvar y[1..N] = 1\nfor i in 1..N: y[i]' = -y[i]\ntime 0 .. 1", "1e9", "1000"],
  },
  unsupported: {
    meaning: "The model uses a part of the language that this version cannot compile.",
    advice: "The message names the combination that is missing, and mostly another way to say the same.",
  },
  misplaced: {
    meaning: "A statement stands where it has no meaning, such as a declaration inside `for`.",
    advice: "Declarations stand at the top level, and `:=` and `stop` inside a `when`.",
    example: ["var y = 1\ny' = -y\ny := 1\ntime 0 .. 1", "y := 1", "when y < 0.5: y := 1"],
  },
  duplicate: {
    meaning: "A name, an option or a statement that may occur once occurs twice.",
    advice:
      "Remove or rename one. Order does not matter in a model, so a later declaration cannot replace an earlier one.",
    example: [`param k = 1\nparam k = 2\n${DECAY}`, "k = 2", "k2 = 2"],
  },
  "unknown-name": {
    meaning: "A name is not declared.",
    advice: "Check its spelling and its case, or declare it with `param`, `const`, `var` or `let`.",
    example: ["param rate = 2\nvar y = 1\ny' = -rtae * y\ntime 0 .. 1", "rtae", "rate"],
  },
  cycle: {
    meaning: "Declarations are defined in terms of each other.",
    advice: "If the circle is meant, make one of them a `var` and give it an equation, which the solver then solves.",
    example: [`let k = cos(k)\n${DECAY}`, "let k = cos(k)", "var k ~ 1; k = cos(k)"],
  },
  "wrong-kind": {
    meaning:
      "Something is used as what it is not: a condition as a number, an array as a scalar, a value as a function.",
    advice: "Index an array with square brackets, and turn a condition into a number with `if`.",
    example: ["var y = 0\ny' = (t > 1)\ntime 0 .. 2", "(t > 1)", "if t > 1 then 1 else 0"],
  },
  arguments: {
    meaning: "A call has the wrong number or form of arguments.",
    advice: "Compare the call with the `fn` that it calls, or with the language's list of built-in functions.",
    example: [`param k = log(100, 10)\n${DECAY}`, "log(100, 10)", "log10(100)"],
  },
  shape: {
    meaning: "The number of indices, or the length of a list, does not fit the array.",
    advice: "Ranges include both ends, and an array is used one element at a time.",
    example: ["var y[1..3] = [1, 2]\nfor i in 1..3: y[i]' = -y[i]\ntime 0 .. 1", "[1, 2]", "[1, 2, 3]"],
  },
  "not-constant": {
    meaning: "A value depends on something that is not known early enough, such as a `const` on a `param`.",
    advice: "Sizes and indices take a `const`. What changes with the time or the unknowns is a `let`, not a `param`.",
    example: [`param k = 1 + t\n${DECAY}`, "param", "let"],
  },
  "not-finite": {
    meaning: "A constant expression is infinite or not a number.",
    advice: "Look for a division by zero, or a root or logarithm of a negative number.",
    example: [`const k = sqrt(1 - 2)\n${DECAY}`, "1 - 2", "2 - 1"],
  },
  "index-range": {
    meaning: "An index is outside its array, or is not a whole number.",
    advice:
      "Narrow the loop and give the ends equations of their own, or rule the element out with an `if` on the indices.",
    example: ["var y[1..3] = 1\nfor i in 1..3: y[i]' = y[i-1]\ntime 0 .. 1", "y[i-1]", "if i > 1 then y[i-1] else 0"],
  },
  option: {
    meaning: "An option does not exist, or cannot take this value.",
    advice: "The message lists what is allowed. Options in braces belong to the item just before them.",
    example: ["var y = 1\ny' = -y\ntime 0 .. 1\nsolver { method = radua }", "radua", "radau"],
  },
  "outside-domain": {
    meaning: "A domain is empty, or a position lies outside it.",
    advice: "A position is a value of the coordinate, not the number of a mesh point. A domain runs from low to high.",
    example: [`${ROD}\nu' = x\noutput middle = u(50)\ntime 0 .. 1`, "u(50)", "u(0.5)"],
  },
  incomplete: {
    meaning: "The model has no `time` or no unknowns.",
    advice:
      "A model needs at least one `var`, an equation for it, and a `time`. A file of declarations alone is for `import`.",
    example: ["var y = 1\ny' = -y", "y' = -y", "y' = -y; time 0 .. 1"],
  },
  boundary: {
    meaning: "A boundary condition is missing, surplus, or not at an end of its domain.",
    advice: "An equation of order n in space needs n conditions, half at each end if n is even. None is ever assumed.",
    example: [
      `${ROD}\nu' = diff(u, x, 2)\nat x = 0: u = 1\ntime 0 .. 1`,
      "at x = 0: u = 1",
      "at x = 0: u = 1\nat x = 1: diff(u, x) = 0",
    ],
  },
  convection: {
    meaning:
      "A warning: central differences on a convection term will oscillate, or it has no condition where it flows in.",
    advice: "Write the term with `advect`, which is upwinded, and put its condition where the flow enters.",
    example: [`${ROD}\nu' = -diff(u, x)\nat x = 0: u = 1\ntime 0 .. 1`, "diff(u, x)", "advect(1, u, x)"],
  },
  jump: {
    meaning:
      "A warning: a term of an equation may jump between two mesh points, at a position that is not among the `breaks`.",
    advice:
      "List the position in the domain's `breaks`. The mesh then has a point there, and the scheme keeps its order.",
    example: [`${ROD}\nu' = if x < 1/3 then 1 else 0\ntime 0 .. 1`, "x in 0 .. 1", "x in 0 .. 1 { breaks = [1/3] }"],
  },
  unbalanced: {
    meaning: "Some unknowns have too few equations, or too many.",
    advice:
      "Each `var` needs one equation. A value that is known is a `param` or a `let`, and a start value goes on the `var`.",
    example: [`var k = 2\n${DECAY}`, "var k", "param k"],
  },
  "free-start": {
    meaning: "The equations leave a start value free, and the model does not give it.",
    advice: "Give it with `=` on the `var`; `~` is only a guess. A start velocity goes in `initial`.",
    example: ["var x = 1\nx'' = -x\ntime 0 .. 1", "var x = 1", "var x = 1\ninitial: x' = 0"],
  },
  assignment: {
    meaning: "The left side of `:=` is not something that an event can change.",
    advice: "An event may set a `discrete`, or an unknown whose derivative the equations hold.",
    example: [`param k = 1\nwhen t > 0.5: k := 2\n${DECAY}`, "param", "discrete"],
  },
} as const satisfies Record<string, Explanation>;

export type Code = keyof typeof CATALOGUE;
