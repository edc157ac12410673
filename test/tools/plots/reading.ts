import { DOMParser } from "linkedom";

export const parsed = (svg: string) => new DOMParser().parseFromString(svg, "image/svg+xml");

/** The centres of the dots of each panel, in pixels. */
export function dotsIn(svg: string) {
  return [...parsed(svg).querySelectorAll("g > svg")].map((panel) =>
    [...panel.querySelectorAll('[aria-label="dot"] circle')].map((dot) => ({
      x: Number(dot.getAttribute("cx")),
      y: Number(dot.getAttribute("cy")),
    })),
  );
}
