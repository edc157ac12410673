import type { Extent } from "../plots/axes.js";
import { valueOf, type Drawing, type View } from "../plots/drawing.js";
import { hasFrames, isMap, type Panel, type Scale } from "../plots/figure.js";
import { drawPanel } from "../plots/panel.js";
import { element } from "./elements.js";
import { readoutAt } from "./readout.js";

/** A shorter drag, in pixels, is a click. */
const LEAST_DRAG = 6;

export type Setting = Pick<View, "width" | "height" | "frame" | "time">;

/** One panel on the page, with what the reader has done to it: zoomed, hidden traces, or changed a scale. */
export class Card {
  private readonly canvas = element("div");
  private readonly marker = element("div", { className: "marker", hidden: true });
  private readonly tip = element("div", { className: "tip", hidden: true });
  private readonly band = element("div", { className: "band", hidden: true });
  private readonly buttons = {
    whole: element("button", { onclick: () => this.zoomTo(undefined) }, "zoom out"),
    fit: element("button", { onclick: () => this.toggleFit(), title: "Fit the scale to each time" }, "fit"),
    x: element("button", { onclick: () => this.toggleScale("x"), title: "Logarithmic horizontal axis" }, "log ↔"),
    y: element("button", { onclick: () => this.toggleScale("y"), title: "Logarithmic vertical axis" }, "log ↕"),
  };
  readonly root = element(
    "figure",
    {},
    this.canvas,
    this.band,
    this.marker,
    this.tip,
    element("div", { className: "tools" }, ...Object.values(this.buttons)),
  );

  private readonly scales: { x?: Scale; y?: Scale } = {};
  private readonly hidden = new Set<string>();
  private isFitted = false;
  private zoom: Extent | undefined;
  private dragFrom: number | undefined;
  private shown: { panel: Panel; view: View; drawing: Drawing } | undefined;

  constructor() {
    this.canvas.onpointerdown = (event) => this.press(event);
    this.canvas.onpointermove = (event) => this.move(event);
    this.canvas.onpointerup = (event) => this.release(event);
    this.canvas.onpointerleave = this.canvas.onpointercancel = () => this.rest();
    this.canvas.ondblclick = () => this.zoomTo(undefined);
  }

  show(panel: Panel, setting: Setting): void {
    const { scales, hidden, zoom, isFitted } = this;
    const view = { ...setting, document, scales, hidden, zoom, isFitted };
    const drawing = drawPanel(panel, view);
    this.shown = { panel, view, drawing };
    this.canvas.innerHTML = drawing.markup;
    this.marker.hidden = this.tip.hidden = true;
    this.buttons.whole.hidden = !zoom;
    this.buttons.fit.hidden = !hasFrames(panel);
    this.buttons.fit.ariaPressed = String(isFitted);
    for (const axis of ["x", "y"] as const) {
      this.buttons[axis].ariaPressed = String(drawing[axis].scale === "log");
      this.buttons[axis].hidden = isMap(panel) && panel.isToScale === true;
    }
  }

  private redraw(): void {
    if (this.shown) this.show(this.shown.panel, this.shown.view);
  }

  private zoomTo(zoom: Extent | undefined): void {
    this.zoom = zoom;
    this.redraw();
  }

  private toggleFit(): void {
    this.isFitted = !this.isFitted;
    this.redraw();
  }

  private toggleScale(axis: "x" | "y"): void {
    this.scales[axis] = this.shown?.drawing[axis].scale === "log" ? "linear" : "log";
    this.zoomTo(axis === "x" ? undefined : this.zoom);
  }

  /** The pointer's place, held within the axes, and whether it is there. */
  private placeOf({ clientX, clientY }: PointerEvent, { box }: Drawing): { left: number; top: number; isIn: boolean } {
    const corner = this.canvas.getBoundingClientRect();
    const [across, top] = [clientX - corner.left, clientY - corner.top];
    const left = Math.min(Math.max(across, box.left), box.right);
    return { left, top, isIn: left === across && top >= box.top && top <= box.bottom };
  }

  private press(event: PointerEvent): void {
    if (!this.shown || event.button !== 0) return;
    const name = (event.target as Element).closest("[data-trace]")?.getAttribute("data-trace");
    if (name) {
      if (!this.hidden.delete(name)) this.hidden.add(name);
      return this.redraw();
    }
    const { left, isIn } = this.placeOf(event, this.shown.drawing);
    if (!isIn) return;
    this.dragFrom = left;
    this.canvas.setPointerCapture(event.pointerId);
  }

  private move(event: PointerEvent): void {
    if (!this.shown) return;
    const { panel, view, drawing } = this.shown;
    const { left, top, isIn } = this.placeOf(event, drawing);
    const { dragFrom } = this;
    const readout = isIn && dragFrom === undefined ? readoutAt(panel, view, drawing, left, top) : undefined;
    this.marker.hidden = this.tip.hidden = !readout;
    this.band.hidden = dragFrom === undefined;
    if (dragFrom !== undefined) {
      const { box } = drawing;
      const [width, height] = [Math.abs(left - dragFrom), box.bottom - box.top];
      put(this.band, { left: Math.min(left, dragFrom), top: box.top, width, height });
    }
    if (!readout) return;
    this.tip.textContent = readout.text;
    this.tip.classList.toggle("before", readout.left > view.width / 2);
    for (const part of [this.marker, this.tip]) put(part, { left: readout.left, top: readout.top });
  }

  private release(event: PointerEvent): void {
    const { dragFrom, shown } = this;
    this.rest();
    if (dragFrom === undefined || !shown) return;
    const { left } = this.placeOf(event, shown.drawing);
    const { x, box } = shown.drawing;
    const [low, high] = [Math.min(left, dragFrom), Math.max(left, dragFrom)].map((pixel) =>
      valueOf(x, box.left, box.right, pixel),
    );
    if (Math.abs(left - dragFrom) >= LEAST_DRAG && high - low > 1e-11 * Math.abs(high)) this.zoomTo([low, high]);
  }

  private rest(): void {
    this.dragFrom = undefined;
    this.marker.hidden = this.tip.hidden = this.band.hidden = true;
  }
}

function put(part: HTMLElement, pixels: Readonly<Record<string, number>>): void {
  for (const [name, value] of Object.entries(pixels)) part.style.setProperty(name, `${value}px`);
}
