// The ESLint rules that keep the source in layers. Every import counts: of types, dynamic ones, and re-exports.
import { readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import ts from "typescript";

/** The project's own files that a text imports, each with the offset at which it is named. */
function importsIn(text, file) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName, pos }) => ({ target: resolve(dirname(file), fileName.replace(/\.js$/, ".ts")), offset: pos }));
}

/** By file, with its time of change, since an editor keeps ESLint running. */
const known = new Map();

function targetsOf(file) {
  const changed = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (changed === undefined || !file.endsWith(".ts")) return [];
  if (known.get(file)?.changed !== changed) {
    const targets = importsIn(readFileSync(file, "utf8"), file).map(({ target }) => target);
    known.set(file, { changed, targets });
  }
  return known.get(file).targets;
}

/** The shortest chain of imports that leads from `start` to `goal`, if any does. Files in `searched` are passed over. */
function routeTo(goal, start, searched) {
  if (searched.has(start)) return undefined;
  const queue = [[start]];
  searched.add(start);
  for (const route of queue) {
    if (route.at(-1) === goal) return route;
    for (const next of targetsOf(route.at(-1))) {
      if (!searched.has(next)) queue.push([...route, next]);
      searched.add(next);
    }
  }
  return undefined;
}

/** A rule from a function that, for each file, makes the test of one import. That returns a message, or nothing. */
function importRule(schema, testFor) {
  return {
    meta: { type: "problem", schema },
    create: (context) => ({
      Program() {
        const { filename, sourceCode, cwd } = context;
        const test = testFor(filename, (file) => relative(cwd, file).replaceAll(sep, "/"), context.options);
        for (const { target, offset } of importsIn(sourceCode.text, filename)) {
          const message = test(target);
          if (message) context.report({ loc: sourceCode.getLocFromIndex(offset), message });
        }
      },
    }),
  };
}

const noCycle = importRule([], (file, nameOf) => {
  // What one search has seen without finding the file need not be searched again.
  const searched = new Set();
  return (target) => {
    const route = routeTo(file, target, searched);
    if (!route) return undefined;
    searched.clear();
    return `This import closes a cycle: ${[file, ...route].map(nameOf).join(" -> ")}.`;
  };
});

/** Each option lists folders from the lowest layer to the highest. */
const inOrder = importRule({ type: "array" }, (file, nameOf, orders) => (target) => {
  for (const folders of orders) {
    const [own, other] = [file, target].map((path) => folders.findIndex((name) => nameOf(path).startsWith(`${name}/`)));
    if (own >= 0 && other > own)
      return `${folders[own]} lies below ${folders[other]}, so it may not import from it; see docs/architecture.md.`;
  }
  return undefined;
});

export default { rules: { "no-cycle": noCycle, "in-order": inOrder } };
