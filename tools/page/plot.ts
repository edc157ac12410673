import type { Figure } from "../plots/figure.js";
import { unpacked } from "../plots/packing.js";
import { Board } from "./board.js";
import { element } from "./elements.js";

const figure = unpacked<Figure>(document.getElementById("figure")?.textContent ?? "");
const board = new Board();
document.body.append(
  element("header", {}, element("h1", {}, figure.title), element("p", {}, figure.note ?? "")),
  board.root,
);
board.show(figure);
