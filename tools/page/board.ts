import { numberText } from "../plots/axes.js";
import { hasFrames, isMap, type Figure, type Panel } from "../plots/figure.js";
import { columnsFor } from "../plots/panel.js";
import { Card, type Setting } from "./card.js";
import { element, setChildren } from "./elements.js";

/** In pixels. */
const PANEL = { widest: 1000, lowest: 280, tallest: 500 };
const ABOVE_PANELS = 140;
const PLAY_MILLISECONDS = 6000;

/** A figure's panels and its time slider. A newer figure keeps the reader's choices for the panels that it still has. */
export class Board {
  private readonly grid = element("div", { className: "panels" });
  private readonly slider = element("input", { type: "range", min: "0", ariaLabel: "time" });
  private readonly clock = element("output");
  private readonly play = element("button", { onclick: () => this.setPlaying(this.timer === undefined) }, "Play");
  private readonly bar = element("div", { className: "time", hidden: true }, this.play, this.slider, this.clock);
  readonly root = element("main", {}, this.bar, this.grid);

  private figure: Figure = { title: "", panels: [] };
  private cards = new Map<string, Card>();
  /** Where the reader has put the slider, from 0 to 1. */
  private share = 1;
  private timer: number | undefined;
  private width = 0;
  private due: "nothing" | "moving" | "all" = "nothing";

  constructor() {
    this.slider.oninput = () => {
      this.setPlaying(false);
      this.seek(this.slider.valueAsNumber);
    };
    new ResizeObserver(() => this.grid.clientWidth !== this.width && this.request("all")).observe(this.grid);
  }

  show(figure: Figure): void {
    this.figure = figure;
    const before = this.cards;
    this.cards = new Map();
    for (const panel of figure.panels) {
      let key = keyOf(panel);
      while (this.cards.has(key)) key += "+";
      this.cards.set(key, before.get(key) ?? new Card());
    }
    setChildren(
      this.grid,
      [...this.cards.values()].map(({ root }) => root),
    );
    this.bar.hidden = this.last < 1;
    this.slider.max = String(this.last);
    this.draw("all");
  }

  private get last(): number {
    return (this.figure.times?.length ?? 0) - 1;
  }

  private get frame(): number {
    return Math.round(this.share * this.last);
  }

  private seek(frame: number): void {
    this.share = frame / Math.max(this.last, 1);
    this.request("moving");
  }

  private setPlaying(isPlaying: boolean): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.play.textContent = isPlaying ? "Pause" : "Play";
    if (!isPlaying) return;
    if (this.frame >= this.last) this.seek(0);
    const advance = (): void => (this.frame < this.last ? this.seek(this.frame + 1) : this.setPlaying(false));
    this.timer = setInterval(advance, Math.min(PLAY_MILLISECONDS / this.last, 500));
  }

  /** However often it is asked, it draws once for each refresh of the screen. */
  private request(what: "moving" | "all"): void {
    if (this.due === "nothing") requestAnimationFrame(() => this.due !== "nothing" && this.draw(this.due));
    if (this.due !== "all") this.due = what;
  }

  private draw(what: "moving" | "all"): void {
    this.due = "nothing";
    const { panels, times } = this.figure;
    this.width = this.grid.clientWidth;
    const columns = columnsFor(panels, this.width);
    const width = Math.min(Math.floor(this.width / columns), PANEL.widest);
    const room = (innerHeight - ABOVE_PANELS) / Math.ceil(panels.length / columns);
    const height = Math.floor(Math.max(Math.min(room, PANEL.tallest, 0.85 * width), PANEL.lowest));
    const setting: Setting = { width, height, ...(times?.length && { frame: this.frame, time: times[this.frame] }) };
    this.slider.value = String(this.frame);
    this.clock.textContent = `t = ${numberText(setting.time ?? 0, 6)}`;
    for (const [k, card] of [...this.cards.values()].entries())
      if (what === "all" || moves(panels[k])) card.show(panels[k], setting);
  }
}

function keyOf(panel: Panel): string {
  const first = isMap(panel) || panel.title ? "" : panel.traces[0]?.name;
  return JSON.stringify([isMap(panel), panel.title, panel.x.label, panel.y.label, first]);
}

function moves(panel: Panel): boolean {
  return hasFrames(panel) || (!isMap(panel) && panel.isOverTime === true);
}
