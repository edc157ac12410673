import {
  assign,
  builtIn,
  compare,
  div,
  logical,
  math,
  mul,
  neg,
  not,
  select,
  sub,
  variable,
  when,
} from "../../ir/code/build.js";

const [a, b] = [variable("a"), variable("b")];

/** JavaScript's `%`, for which WebAssembly has no instruction. It is long division in base 2, each step of which is exact. */
export const REMAINDER = builtIn({ name: "remainder", doc: "a % b", parameters: [a, b] }, (body) => {
  const [rest, divisor] = [body.mutable("rest", "real", math("abs", a)), body.constant("divisor", math("abs", b))];
  body.returnIf(not(logical("&&", compare(rest, "<", Infinity), compare(divisor, ">", 0))), NaN);
  body.returnIf(compare(rest, "<", divisor), a);
  const multiple = body.mutable("multiple", "real", divisor);
  body.while(compare(mul(2, multiple), "<=", rest), () => [assign(multiple, mul(2, multiple))]);
  body.while(compare(multiple, ">=", divisor), () => [
    when(compare(multiple, "<=", rest), assign(rest, sub(rest, multiple))),
    assign(multiple, select(compare(multiple, ">", divisor), div(multiple, 2), 0)),
  ]);
  return select(compare(a, "<", 0), neg(rest), rest);
});
