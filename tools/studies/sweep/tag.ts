import { createHash } from "node:crypto";
import { VERSIONS } from "../../library/versions.js";

const TAG = /(?:^\{"sweep": "|,)v(\d+)-(\w+)-(\w+)(?:",|-\d+\/\d+\r?\n)/;

/** Names a sweep by all that decides its results. Each part is plain data, with its keys in a fixed order. */
export function tagFor(model: unknown, options: unknown): string {
  const digest = (part: unknown): string => createHash("sha256").update(JSON.stringify(part)).digest("hex").slice(0, 8);
  return `v${VERSIONS.sweep}-${digest(model)}-${digest(options)}`;
}

/** If a line bears another sweep's tag, the words that say how that sweep differs. */
export function differenceOf(line: string, tag: string): string | undefined {
  const [, version, model, options] = TAG.exec(line) ?? [];
  const [, ownModel, ownOptions] = tag.split("-");
  if (version === undefined) return undefined;
  if (Number(version) !== VERSIONS.sweep)
    return `is a sweep in format ${version}, and this modelc writes format ${VERSIONS.sweep}`;
  if (model !== ownModel) return "holds a sweep of another model, or of this one before a change to it or its data";
  return options === ownOptions ? undefined : "holds a sweep of this model with other values or options";
}
