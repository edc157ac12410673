import { lexer, NumberLiteral, STATEMENT_WORDS, Word } from "../../grammar/tokens.js";
import { picker, type Pick } from "../fuzzing.js";

const words = (text: string) => text.trim().split(/\s+/);

/** Sizes are either small or past a limit, so that no mutant is merely large. */
const NUMBERS = words("0 1 2 3 -1 0.5 7 1e-300 1e300 1e18 4294967296 (0/0) (1/0) (-0) pi t");
const NAMES = words("constructor __proto__ Math out data state rates min at time i x t α toString arguments");
const SCRAPS = [
  ...words(`( ) [ ] { } , ; : := = ~ .. ' " # + - * / ^ < == if then else and not for in \\ \0 \ud800 \u202e */ \${`),
  ...["\n", "\r", "\u2028", ...STATEMENT_WORDS],
];
/** `@` is what was there, `$` another of the model's names, `&` one of its domains, and `%` a number. */
const WRAPPERS =
  `(@)'; (@)''; (-@); (@ * $); (@ - $); (@ / $); (@ - @); (0 * @); (@ ^ %); (% ^ @); @[%]; @[$]; @(%); @($); $(@); [@, $];
  abs(@); sign(@); floor(@); sqrt(@); log(@); erf(@); min(@, $); mod(@, %); mod(t, @); atan2(@, $); (@ < $); (not @);
  (if $ < % then @ else $); (if t < % then @ else %); (if @ == $ then 1 else @); sum(@ for i in 1..%); sum(@ * i for i in 1..3);
  product(@ for j in 1..2 if j != %); diff(@, $); diff(@, &); diff(@, &, 2); diff(@, &, %); diff(@, t); partial(@, $); grad(@);
  div(@); laplacian(@); dot(grad(@), grad($)); advect($, @, &); at(@, & = %); at(@, & = $); integral(@, &); integral(@, & in % .. $)`.split(
    /;\s+/,
  );
const STATEMENTS = [
  ...["when $ < %: $ := $", "when t > %: stop", "when $' > $ { $' := % }", "require $ >= %", "initial: $' = %"],
  ...["initial: $ = $", "output extra = $'", "output extra = $ * $", "var extra\nextra = $'", "var extra\n$ = %"],
  ...["var extra(&) = $\nextra' = $", "discrete extra = %\nwhen $ > extra: extra := $", "at & = %: $ = $", "remesh &"],
];
const OPTIONS =
  words(`points=% periodic=true geometry=spherical method=chebyshev degree=% breaks=[%] mesh=$ mesh=[0,%,1]
  limiter=upwind scale=$ monitor=$`);

/** One slip or edit. Most keep to the grammar, so as to reach the later passes. */
function mutate(text: string, other: string, pick: Pick) {
  const { tokens } = lexer.tokenize(text);
  const names = tokens.filter(({ tokenType, image }) => tokenType === Word && !STATEMENT_WORDS.includes(image));
  const isFollowedBy = ({ startOffset, image }: (typeof tokens)[number], signs: RegExp) =>
    signs.test(text.charAt(startOffset + image.length));
  const isDeclared = ({ startOffset }: (typeof tokens)[number]) =>
    /^(model|const|param|var|let|output|discrete|fn|domain|at) ([^=]*|.*[,{] )$/.test(
      text.slice(text.lastIndexOf("\n", startOffset) + 1, startOffset),
    );
  const plain = names.filter((token) => !isFollowedBy(token, /[([]/) && !isDeclared(token));
  const numbers = tokens.filter(({ tokenType }) => tokenType === NumberLiteral);
  const name = () => pick(plain)?.image ?? "y";
  const domain = () => pick([...text.matchAll(/(\w+) in [^\n]*? \.\. /g)])?.[1] ?? "x";
  const filled = (form: string, old = "") =>
    form.replace(/[@$&%]/g, (sign) =>
      sign === "@" ? old : sign === "$" ? name() : sign === "&" ? domain() : pick(NUMBERS),
    );
  const replace = (among: typeof tokens, by: (old: string) => string) => {
    const { startOffset = 0, image = "" } = pick(among) ?? {};
    return text.slice(0, startOffset) + by(image) + text.slice(startOffset + image.length);
  };
  const spelt = (images: string[]) => tokens.filter(({ image }) => images.includes(image));
  const swap = (images: string[]) => replace(spelt(images), () => pick(images));
  const lines = text.split("\n");
  const line = pick([...lines.keys()]);
  const wrap = () => replace([...plain, ...numbers], (old) => filled(pick(WRAPPERS), old));
  const wrapSide = () =>
    lines
      .with(
        line,
        lines[line].replace(/(?<== )[^#;{},]+$/, (old) => filled(pick(WRAPPERS), `(${old})`)),
      )
      .join("\n");
  return pick([
    ...[wrap, wrap, wrap, wrapSide, wrapSide, wrapSide],
    () => replace(numbers, () => pick(NUMBERS)),
    () => replace([...plain, ...numbers], name),
    () => text.replace(new RegExp(`\\b${name()}\\b`, "g"), pick(NAMES)),
    () => swap(words("const param var let output discrete")),
    () => swap(words("+ - * / ^")),
    () => replace(spelt(["'"]), () => pick(["", "''", "'''"])),
    () => replace(spelt(["points", "geometry", "scale", "steps"]), (old) => `${filled(pick(OPTIONS))}, ${old}`),
    () => `${text}\n${filled(pick(STATEMENTS))}`,
    () => lines.toSpliced(line, pick([0, 1]), pick(pick([[""], lines, other.split("\n")]))).join("\n"),
    () => replace(tokens, (old) => pick(["", old + old, pick(SCRAPS), old + pick(SCRAPS)])),
    () => text.slice(0, pick(tokens)?.startOffset),
  ])();
}

/** One of the models, with up to three mutations. The seed decides all. */
export function mutant<Model extends { text: string }>(models: readonly Model[], seed: number): Model {
  const pick = picker(seed);
  const model = pick(models);
  let { text } = model;
  for (let left = pick([1, 1, 1, 2, 2, 3]); left > 0; left--) text = mutate(text, pick(models).text, pick);
  return { ...model, text };
}
