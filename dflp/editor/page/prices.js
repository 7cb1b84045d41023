/** The figures and the list of broken rules. The server has worded both. */

import { button, counted, fill, html, part } from "./dom.js";
import { onView, select, state } from "./state.js";

/** @import {Fault, Figure, View} from "./types.js" */

export function setUpPrices() {
  onView((view) => {
    fill("figures", view.figures.map(figureCard));
    part("figures").dataset.cost = String(view.cost);
    part("fault-count").textContent = faultWords(view);
    part("fault-count").className = view.fault_count ? "bad" : "good";
    const unlisted = view.fault_count - view.faults.length;
    const rest = unlisted ? [html("li", { class: "quiet" }, `The floor marks ${unlisted} more.`)] : [];
    fill("faults", [...view.faults.map(faultItem), ...rest]);
  });
}

/** @param {Figure} figure */
export function figureCard({ key, label, text, note, sign }) {
  const tone = sign ? (sign > 0 ? "good" : "bad") : "";
  const figure = html("dd", { class: `figure ${tone}`, "data-figure": key }, text);
  return html("div", {}, html("dt", {}, label), figure, html("dd", { class: "quiet" }, note));
}

/** @param {View} view */
export function faultWords(view) {
  return view.fault_count ? counted(view.fault_count, "broken rule") : "It keeps every rule";
}

/** @param {Fault} fault */
function faultItem({ sentence, when, periods, departments }) {
  const goThere = () => {
    state.period = periods.includes(state.period) ? state.period : periods[0];
    select(departments[0] ?? null);
  };
  return html("li", {}, button(`In ${when}, ${sentence}.`, goThere));
}
