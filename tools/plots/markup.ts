export const SVG = "http://www.w3.org/2000/svg";
export const INK = "#24292f";
export const FAINT = "#656d76";
export const FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif";

/** Text for HTML or XML. XML has no way to write a control character, or half of a pair. */
export function escaped(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ").replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** An element, around markup. */
export function tag(name: string, attributes: Readonly<Record<string, string | number>>, ...inside: string[]): string {
  const list = Object.entries(attributes).map(([key, value]) => ` ${key}="${escaped(String(value))}"`);
  return `<${name}${list.join("")}>${inside.join("")}</${name}>`;
}

/** A `text` element, cut short if it has more than `most` characters. */
export function label(text: string, most: number, attributes: Readonly<Record<string, string | number>>): string {
  const characters = [...text];
  if (characters.length <= most) return tag("text", attributes, escaped(text));
  const short = `${characters.slice(0, Math.max(most - 1, 1)).join("")}…`;
  return tag("text", attributes, escaped(short), tag("title", {}, escaped(text)));
}
