import { Matching, UNMATCHED } from "../../../common/matching.js";
import { listed } from "../../../common/words.js";
import type { Context, Model, Unknown } from "../../ir/model.js";
import { gradients } from "../../ir/gradient.js";
import { ratesIn, type Store } from "../../ir/node.js";
import { Sample } from "./incidence.js";

/** With this many free elements, a message names their whole array. */
const MOST_LISTED = 100;

/** Reports the unknowns whose start neither the model gives nor its equations can decide. */
export function checkFreeStarts(model: Model, context: Context): Model {
  if (model.unknowns.every(({ given }) => given)) return model;
  const withDummy = new Set(model.unknowns.map(({ link }) => link?.to));
  const differentiated = new Set(ratesIn(model.equations.map(({ value }) => value)).map(({ store }) => store));
  const isState = (store: Store): boolean => withDummy.has(store) || differentiated.has(store);
  if (model.unknowns.every(({ store, given }) => given || !isState(store))) return model;

  const sample = new Sample(model, context);
  const { size } = sample;
  const termsOf = gradients(context.g);
  const { rowStart, columns, orders, blockStart } = sample.incidence([...model.equations, ...model.initials], (block) =>
    termsOf(block.value),
  );
  // Where an equation has several derivatives, the mass matrix may hide constraints that only its values show, so the
  // check is left to the solve. A conserved sum replaces such an equation.
  if (model.unknowns.some(({ store, link, auxiliary }) => auxiliary && !link && withDummy.has(store))) return model;
  const isLeading = new Uint8Array(size);
  for (const { store, link } of model.unknowns)
    if (link && !withDummy.has(store)) sample.partOf(isLeading, store).fill(1);
  for (const [block, { derived }] of model.equations.entries()) {
    for (let row = blockStart[block]; row < blockStart[block + 1] && !derived; row++) {
      const rates = columns
        .subarray(rowStart[row], rowStart[row + 1])
        .filter((column, k) => orders[rowStart[row] + k] > 0 || isLeading[column]);
      if (rates.some((column) => column !== rates[0])) return model;
    }
  }

  // Columns are the unknowns, then their derivatives. The higher a derivative, the sooner an equation should decide it.
  const rank = new Float64Array(2 * size).fill(-1).fill(Infinity, size);
  const hasRate = new Uint8Array(size);
  for (const [k, column] of columns.entries()) hasRate[column] |= orders[k];
  for (const { store } of model.unknowns.filter(({ given }) => !given)) {
    const primes = store.name.length - store.name.replace(/'+$/, "").length;
    const ranks = sample.partOf(rank, store);
    for (const [k, isDifferentiated] of sample.partOf(hasRate, store).entries())
      ranks[k] = isDifferentiated || withDummy.has(store) ? primes : Infinity;
  }
  const pattern = { rowStart, columns: columns.map((column, k) => column + size * orders[k]) };
  const matching = new Matching(rowStart.length - 1, 2 * size);
  for (const lowest of [...new Set(rank)].filter((level) => level >= 0).sort((a, b) => b - a))
    matching.grow(pattern, (column) => rank[column] >= lowest);

  for (const unknown of model.unknowns) {
    const start = sample.startOf(unknown.store);
    const free: number[] = [];
    for (let k = start, end = start + sample.lengthOf(unknown.store); k < end && free.length < MOST_LISTED; k++)
      if (rank[k] >= 0 && matching.rowOf[k] === UNMATCHED) free.push(k);
    const isWhole =
      free.length >= Math.min(sample.lengthOf(unknown.store), MOST_LISTED) && unknown.store.shape.length > 0;
    if (free.length > 0)
      reportFree(
        unknown,
        isWhole ? [unknown.store.name] : [...new Set(free.map((column) => sample.nameOf(column)))],
        sample.nameOf(free[0]),
        context,
      );
  }
  return model;
}

function reportFree({ store }: Unknown, names: readonly string[], example: string, { report }: Context): void {
  const hint = store.name.endsWith("'")
    ? `Give it one: \`initial: ${example} = 0\`.`
    : "Give it one with `=` where it is declared (`~` is only a guess), or by an `initial` equation.";
  report.error(
    "free-start",
    store.span,
    `The equations leave the start of ${listed(names.map((name) => `\`${name}\``))} free, and the model gives none.`,
    hint,
  );
}
