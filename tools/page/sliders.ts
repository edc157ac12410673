import type { Changes, Parameter } from "../live/state.js";
import { element, setChildren } from "./elements.js";

/** A slider's ends lie this factor from its middle. It is finer near the middle. */
const REACH = 10;

function valueAt(middle: number, position: number): number {
  if (position === 0) return middle;
  const eased = position * Math.abs(position);
  return Number((middle === 0 ? eased : middle * REACH ** (Math.sign(middle) * eased)).toPrecision(4));
}

/** A value's position on its slider; outside ±1 if the slider cannot show it. */
function positionOf(middle: number, value: number): number {
  const eased = middle === 0 ? value : (Math.sign(middle) * Math.log(value / middle)) / Math.log(REACH);
  return Math.sign(eased) * Math.sqrt(Math.abs(eased));
}

/** Short, and as a model would write it. */
function textOf(value: number): string {
  const short = Number(value.toPrecision(10));
  const size = Math.abs(short);
  return size >= 1e6 || (size > 0 && size < 1e-4) ? short.toExponential().replace("+", "") : String(short);
}

class Slider {
  private readonly range = element("input", { type: "range", min: "-1", max: "1", step: "0.02" });
  private readonly box = element("input", { type: "text", spellcheck: false });
  private readonly reset = element("button", {}, "↺");
  readonly root: HTMLElement;
  private base = NaN;
  private middle = NaN;

  constructor(name: string, set: (value: number | null) => void) {
    const { range, box, reset } = this;
    [range.ariaLabel, box.ariaLabel, reset.ariaLabel] = [name, `value of ${name}`, `reset ${name}`];
    range.oninput = () => {
      const value = valueAt(this.middle, range.valueAsNumber);
      box.value = textOf(value);
      set(value);
    };
    box.onchange = () => {
      const value = box.value.trim() === "" ? NaN : Number(box.value.replace("\u2212", "-"));
      box.setCustomValidity(Number.isFinite(value) ? "" : "Write a number, like 0.5 or 1e-6.");
      if (box.reportValidity()) set(value);
    };
    reset.onclick = () => set(null);
    this.root = element("div", { className: "slider" }, element("span", { title: name }, name), reset, box, range);
  }

  show({ value, base, isSet }: Parameter): void {
    if (base !== this.base || !isSet) this.middle = this.base = base;
    if (!(Math.abs(positionOf(this.middle, value)) <= 1.001)) this.middle = value;
    if (valueAt(this.middle, this.range.valueAsNumber) !== value || !isSet)
      this.range.value = String(positionOf(this.middle, value));
    if (document.activeElement !== this.box) {
      this.box.value = textOf(value);
      this.box.setCustomValidity("");
    }
    this.reset.title = `Back to ${textOf(base)}`;
    this.root.classList.toggle("set", isSet);
  }
}

/** A slider for each parameter. */
export class Sliders {
  private readonly list = element("div");
  private readonly command = element("code");
  private readonly footer = element(
    "footer",
    {},
    element("button", { onclick: () => this.resetAll() }, "Reset all"),
    this.command,
  );
  readonly root = element("aside", { hidden: true }, this.list, this.footer);
  private sliders = new Map<string, Slider>();
  private parameters: readonly Parameter[] = [];

  constructor(private readonly send: (changes: Changes) => void) {}

  show(parameters: readonly Parameter[]): void {
    const before = this.sliders;
    const made = (name: string): Slider => new Slider(name, (value) => this.send({ [name]: value }));
    this.sliders = new Map(parameters.map(({ name }) => [name, before.get(name) ?? made(name)]));
    this.parameters = parameters;
    for (const parameter of parameters) this.sliders.get(parameter.name)?.show(parameter);
    setChildren(
      this.list,
      [...this.sliders.values()].map(({ root }) => root),
    );
    const moved = parameters.filter(({ isSet }) => isSet);
    this.command.textContent = moved.flatMap((parameter) => (parameter.isFactor ? [] : optionFor(parameter))).join(" ");
    this.footer.hidden = moved.length === 0;
    this.root.hidden = parameters.length === 0;
  }

  private resetAll(): void {
    this.send(Object.fromEntries(this.parameters.flatMap(({ name, isSet }) => (isSet ? [[name, null]] : []))));
  }
}

function optionFor({ name, value }: Parameter): string {
  return name.includes("[") ? `--set "${name}=${value}"` : `--set ${name}=${value}`;
}
