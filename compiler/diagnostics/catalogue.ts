/** Every kind of diagnostic, by its code. The codes are stable; docs/diagnostics.md is generated from this table. */
export const CATALOGUE = {
  unreadable: "A model, or a file that it names, cannot be read.",
  data: "A data file has a cell that is no number, rows out of order, or no such column.",
  syntax: "The text does not follow the grammar.",
  limit: "The model is past one of the stated limits.",
  unsupported: "The model uses a part of the language that this version cannot compile.",
  misplaced: "A statement stands where it has no meaning, such as a declaration inside `for`.",
  duplicate: "A name, an option or a statement that may occur once occurs twice.",
  "unknown-name": "A name is not declared.",
  cycle: "Declarations are defined in terms of each other.",
  "wrong-kind":
    "Something is used as what it is not: a condition as a number, an array as a scalar, a value as a function.",
  arguments: "A call has the wrong number or form of arguments.",
  shape: "The number of indices, or the length of a list, does not fit the array.",
  "not-constant": "A value depends on something that is not known early enough, such as a `const` on a `param`.",
  "not-finite": "A constant expression is infinite or not a number.",
  "index-range": "An index is outside its array, or is not a whole number.",
  option: "An option does not exist, or cannot take this value.",
  "outside-domain": "A domain is empty, or a position lies outside it.",
  incomplete: "The model has no `time` or no unknowns.",
  boundary: "A boundary condition is missing, surplus, or not at an end of its domain.",
  convection:
    "A warning: central differences on a convection term will oscillate, or it has no condition where it flows in.",
  jump: "A warning: a term of an equation may jump between two mesh points, at a position that is not among the `breaks`.",
  unbalanced: "Some unknowns have too few equations, or too many.",
  "free-start": "The equations leave a start value free, and the model does not give it.",
  assignment: "The left side of `:=` is not something that an event can change.",
} as const;

export type Code = keyof typeof CATALOGUE;
