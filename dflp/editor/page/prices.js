/** The figures. The server has worded them. */

import { fill, html, part } from "./dom.js";

/** @import {Figure} from "./types.js" */

/** @param {{cost: number, figures: Figure[]}} price */
export function showPrice({ cost, figures }) {
  fill("figures", figures.map(figureCard));
  part("figures").dataset.cost = String(cost);
}

/** @param {Figure} figure */
export function figureCard({ key, label, text, note, sign }) {
  const tone = sign ? (sign > 0 ? "good" : "bad") : "";
  const figure = html("dd", { class: `figure ${tone}`, "data-figure": key }, text);
  return html("div", {}, html("dt", {}, label), figure, html("dd", { class: "quiet" }, note));
}
