import { rounded } from "../../common/words.js";
import type { Instance } from "../../runtime/system/instance.js";
import { spread } from "../plots/thinning.js";
import { isField, moves, nameOf, sizeOf, valueAt, type Result, type Series } from "./columns.js";
import type { Frame } from "./frame.js";
import type { Sheet } from "./writer.js";

/** An array of more than twice this many scalars or fields is shown at this many evenly spread elements. */
const SHOWN = { scalars: 10, fields: 3 };
/** A field on one domain is shown at this many points, and one on several at these shares of its diagonal. */
const ALONG_A_LINE = 5;
const DIAGONAL = [0.25, 0.5];
const MOST_COLUMNS = 100;

interface Column {
  readonly heading: string;
  valueIn(frame: Frame): number;
}

/** The few numbers of each frame that a person can take in. */
export interface Excerpt {
  readonly columns: readonly Column[];
  /** How many of a frame's numbers it leaves out. */
  readonly hidden: number;
}

export function excerpt({ instance, results, isChosen }: Sheet): Excerpt {
  let shown = results.flatMap((result) => {
    const most = isField(result) ? SHOWN.fields : SHOWN.scalars;
    const elements = spread(result.count, result.count > 2 * most ? most : result.count);
    return elements.map((element) => columnsOf({ result, element }, instance));
  });
  const total = shown.reduce((sum, { length }) => sum + length, 0);
  if (!isChosen && total > MOST_COLUMNS)
    shown = spread(shown.length, Math.floor((shown.length * MOST_COLUMNS) / total)).map((k) => shown[k]);
  const columns = shown.flat();
  const all = results.reduce((sum, result) => sum + result.count * sizeOf(result, instance.points), 0);
  return { columns, hidden: all - columns.length };
}

function columnsOf(series: Series, instance: Instance): Column[] {
  const { domains } = series.result;
  if (domains.length === 0) return [{ heading: nameOf(series), valueIn: (frame) => frame.values(series)[0] }];
  return domains.length === 1 ? alongLine(series, domains[0], instance) : overGrid(series, instance);
}

function alongLine(series: Series, domain: number, instance: Instance): Column[] {
  const mesh = instance.mesh(domain);
  const [from, to] = [mesh[0], mesh[mesh.length - 1]];
  const positions = moves(instance, domain)
    ? Array.from({ length: ALONG_A_LINE }, (_, k) => from + ((to - from) * k) / (ALONG_A_LINE - 1))
    : spread(mesh.length, ALONG_A_LINE).map((i) => mesh[i]);
  return positions.map((position) => ({
    heading: nameOf(series, `(${rounded(position)})`),
    valueIn: (frame) => valueAt(frame.mesh(domain), frame.values(series), position),
  }));
}

function overGrid(series: Series, instance: Instance): Column[] {
  const extremes = (["min", "max"] as const).map((name) => ({
    heading: `${name}(${nameOf(series)})`,
    valueIn: (frame: Frame) => extreme(frame.values(series), Math[name]),
  }));
  return [...extremes, ...DIAGONAL.map((share) => onDiagonal(series, series.result, share, instance))];
}

function onDiagonal(series: Series, { domains }: Result, share: number, instance: Instance): Column {
  let offset = 0;
  const place = domains.map((domain) => {
    const i = Math.round(share * (instance.points[domain] - 1));
    offset = offset * instance.points[domain] + i;
    return rounded(instance.mesh(domain)[i], 4);
  });
  return { heading: nameOf(series, `(${place})`), valueIn: (frame) => frame.values(series)[offset] };
}

function extreme(values: Float64Array, pick: (a: number, b: number) => number): number {
  let found = values[0];
  for (let k = 1; k < values.length; k++) found = pick(found, values[k]);
  return found;
}
