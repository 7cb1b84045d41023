/** The list of broken rules. A click on one leads to its period and its department. */

import { button, counted, fill, html, part } from "./dom.js";
import { select, state } from "./state.js";

/** @import {Fault, View} from "./types.js" */

/** @param {View} view */
export function showFaults(view) {
  part("fault-count").textContent = faultWords(view);
  part("fault-count").className = view.fault_count ? "bad" : "good";
  const unlisted = view.fault_count - view.faults.length;
  const rest = unlisted ? [html("li", { class: "quiet" }, `The floor marks ${unlisted} more.`)] : [];
  fill("faults", [...view.faults.map(faultItem), ...rest]);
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
