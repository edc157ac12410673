import { test } from "vitest";
import { expectFault } from "../compiler/support.js";

// prettier-ignore
test.each([
  ["let a = 2 t", "`*` between `2` and `t`"], ["let a = 2 (t)", "`*` between"], ["let a = sin t", "`sin(...)`"],
  ["let a = t²", "`^`"], ["let a = t % 2", "mod("], ["let a = t > 1 ? 1 : 0", "if condition"], ["let a = \u0007", "U+0007"],
  ["// note", "`#`"], ["let a = 1e999", "too large"], ["let a = {t} * 2", "To group"], ["let a = (t", "Close the bracket"],
  ["let a = t)", "pair up"], ["let a = if t = 1 then 1 else 0", "`==`"], ["let a = if t => 1 then 1 else 0", "`>=`"],
  ["let a = if t <> 1 then 1 else 0", "`!=`"], ["let a = if t > 1 then 1", "both cases"], ["clock == 1", "only compares"],
  ["if t > 1 then clock' = 1 else clock' = 2", "not equations"], ["clock = 1 = 2", "line of its own"],
  ["let a = 1\n+ 2", "indent"], ["param a = 1,\nparam b = 2", "Line 1 ends with `,`"],
  ["let a = (1\nlet b = 2)", "open after line 1"], ["param a = 1 b = 2", "comma before `b`"], ["param a = 1,5", "decimal point"],
  ["let a = 1\n  -clock = 1", "indent it less"], ["param a", "Give it a value"], ["param in = 1", "reserved"], ["parameter k = 1\nlet a = k", "`param`"],
  ["function f(x) = x\nlet a = f(1)", "`fn`"], ["fn f(x) { return x }", "`return`"], ["fn f(x) { w = x; w }", "let w"],
  ["var y[3] = 1", "both ends"], ["var y(t) = 1", "implied"], ["var y' = 1", "initial: y'"],
  ["const a[1..2] = [1 2]", "comma between"], ["let r[i in 1..2 if i > 1] = 1", "in its formula"],
  ["let a = sum(i for i in 1..2 for j in 1..2)", "with a comma"], ["for i = 1..2: clock = i", "`i in 1 .. N`"],
  ["for i in 1..2:\n  clock = i", "braces"], ["for i in 1..2\n  clock = i", "`: statement`"],
  ["initial: clock = 1; clock = 2", "braces"], ["end", "`{ ... }`"], ["initial { clock = 1", "never closed"],
  ["time 0 to 1", "`time 0 .. 10`"], ["import parts", '`import "file.mol"`'], ["solver rtol = 1", "`solver {"],
])("%j is one fault that says %j", (text, words) => {
  expectFault(text, "syntax", words);
});
