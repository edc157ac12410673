import type { IToken } from "chevrotain";
import { canonicalName } from "../../common/words.js";
import * as T from "../../grammar/tokens.js";
import { holds, stretchOf, type Stretch } from "./brackets.js";
import type { Document } from "./document.js";
import type { Binding, OptionSlot } from "./outline.js";
import { BUILT_INS, IMPORTED_WORDS, KEYWORDS, OPTIONS, VALUES, type Entry } from "./vocabulary.js";
import type { EditorWorkspace } from "./workspace.js";

export interface Declared {
  readonly binding: Binding;
  readonly document: Document;
}

/** What a word stands for: something of the model's, or of the language's. */
type Meaning = Stretch & ({ readonly declared: Declared } | { readonly entry: Entry });

/** The model's own names that are seen at an offset. */
export function namesAt(workspace: EditorWorkspace, here: Document, offset: number): Map<string, Declared> {
  const names = new Map<string, Declared>();
  for (const document of workspace.withImports(here)) {
    for (const binding of document.outline.globals)
      if (!names.has(binding.name) && (document === here || IMPORTED_WORDS.includes(binding.kind)))
        names.set(binding.name, { binding, document });
  }
  for (const binding of here.outline.locals)
    if (binding.scope.some((stretch) => holds(stretch, offset))) names.set(binding.name, { binding, document: here });
  return names;
}

export function optionAt({ outline }: Document, offset: number): OptionSlot | undefined {
  return outline.options.find((slot) => holds(slot, offset));
}

/** The entry of the option that a slot names. */
export function optionOf({ owner, name }: OptionSlot): Entry | undefined {
  return OPTIONS.get(owner)?.get(name ?? "");
}

export function meaningAt(workspace: EditorWorkspace, document: Document, offset: number): Meaning | undefined {
  const { tokens, globals, locals, heads } = document.outline;
  const at = tokens.findIndex((token) => isName(token) && holds(stretchOf(token), offset));
  if (at < 0) return undefined;
  const word = stretchOf(tokens[at]);
  const name = canonicalName(tokens[at].image);
  const known = (entry: Entry | undefined): Meaning | undefined => entry && { ...word, entry };

  const own = [...globals, ...locals].find(({ span }) => span.start === word.start);
  if (own) return { ...word, declared: { binding: own, document } };
  if (heads.some((head) => head.word && head.end === word.end)) return known(KEYWORDS.get(name));
  const slot = optionAt(document, word.start);
  if (slot && (word.end <= slot.nameEnd || optionOf(slot)?.words)) return known(optionOf(slot));

  const declared = namesAt(workspace, document, word.start).get(name);
  // As in the compiler, a call means the built-in unless the model's own name can be called.
  const builtIn = tokens[at + 1]?.tokenType === T.OpenRound ? BUILT_INS.get(name) : undefined;
  if (builtIn && (!declared?.binding.isCallable || name === "at")) return known(builtIn);
  return declared ? { ...word, declared } : known(VALUES.get(name));
}

function isName({ tokenType }: IToken): boolean {
  return tokenType === T.Word || tokenType === T.Time;
}
