import type { Changes, Problem, State } from "../live/state.js";
import type { Figure } from "../plots/figure.js";
import { unpacked } from "../plots/packing.js";
import { Board } from "./board.js";
import { element } from "./elements.js";
import { Sliders } from "./sliders.js";

const title = element("h1", {}, "modelc");
const note = element("p");
const status = element("p", { className: "status", role: "status" });
const problems = element("div");
const caption = element("span");
const swap = element("button");
const staleness = element("p", { className: "staleness", hidden: true }, caption, swap);
const board = new Board();
const sliders = new Sliders(change);
document.body.append(
  element("header", {}, title, note, status),
  element("div", { className: "live" }, sliders.root, element("div", {}, problems, staleness, board.root)),
);

let state: State | undefined;
/** The reader has asked to see how far a failed solve came, in place of the last good one. */
let wantsFailed = false;
let drawn: string | undefined;
let isFetching = false;
let unsent: Changes | undefined;
let isSending = false;
let shownProblems = "";

const events = new EventSource("events");
events.onmessage = ({ data }: MessageEvent<string>) => {
  adopt(JSON.parse(data) as State);
  refresh();
};
// It may be another process that answers now.
events.onopen = () => (state = undefined);
events.onerror = () => setStatus("lost", "Not connected: is modelc watch still running?");
swap.onclick = () => {
  wantsFailed = !wantsFailed;
  refresh();
};

/** States come as events and as answers, in either order. */
function adopt(other: State): void {
  if (!state || other.version > state.version) state = other;
}

function setStatus(kind: "good" | "busy" | "bad" | "lost", text: string): void {
  status.dataset.kind = kind;
  status.textContent = text;
}

function wantedFigure(): string | undefined {
  const { good, failed } = state?.figures ?? {};
  return wantsFailed ? (failed ?? good) : (good ?? failed);
}

function refresh(): void {
  if (!state) return;
  const { file, progress, summary, figures } = state;
  const hasError = state.problems.some(({ isError }) => isError);
  if (progress !== undefined) setStatus("busy", progress > 0 ? `Solving: ${Math.floor(100 * progress)}%` : "Solving");
  else if (hasError) setStatus("bad", `Watching ${file}: there is an error`);
  else setStatus("good", `Watching ${file}`);
  status.title = summary;

  // Text that has been selected stays so.
  if (JSON.stringify(state.problems) !== shownProblems) problems.replaceChildren(...state.problems.map(boxFor));
  shownProblems = JSON.stringify(state.problems);
  const isLastGood = wantedFigure() === figures.good;
  staleness.hidden = !hasError || figures.good === undefined;
  caption.textContent = isLastGood ? "These plots are of the last good solve." : "These plots are of the failed solve.";
  swap.textContent = isLastGood ? "Show how far this one came" : "Show the last good one";
  swap.hidden = figures.failed === undefined;

  // While changes are on their way, the state is behind the sliders.
  if (!isSending) sliders.show(state.parameters);
  void draw();
}

function boxFor({ isError, text }: Problem): HTMLElement {
  const [heading, ...rest] = text.split("\n");
  const details = rest.length > 0 ? [element("pre", {}, rest.join("\n"))] : [];
  const kind = isError ? { className: "problem error", role: "alert" } : { className: "problem" };
  return element("div", kind, element("p", {}, heading), ...details);
}

/** One figure is fetched at a time, so those that come faster than they can be drawn are skipped. */
async function draw(): Promise<void> {
  const name = wantedFigure();
  if (isFetching || name === undefined || name === drawn) return;
  isFetching = true;
  const text = await fetch(`figure?${name}`)
    .then((response) => (response.ok ? response.text() : undefined))
    .catch(() => undefined);
  isFetching = false;
  if (text !== undefined) {
    const figure = unpacked<Figure>(text);
    document.title = title.textContent = figure.title;
    note.textContent = figure.note ?? "";
    drawn = name;
    board.show(figure);
  }
  if (wantedFigure() !== name) await draw();
}

/** Changes go one request at a time, so that they arrive in order. */
async function change(changes: Changes): Promise<void> {
  unsent = { ...unsent, ...changes };
  if (isSending) return;
  isSending = true;
  while (unsent) {
    const body = JSON.stringify(unsent);
    unsent = undefined;
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body };
    const answer = await fetch("parameters", request)
      .then((response) => response.json() as Promise<State>)
      .catch(() => undefined);
    if (answer) adopt(answer);
  }
  isSending = false;
  if (events.readyState === EventSource.OPEN) refresh();
}
