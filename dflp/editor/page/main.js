/** Starts the page. state.js says how it changes, and each other module looks after one part of it. */

import { setUpAlternatives } from "./alternatives.js";
import { setUpDetails } from "./details.js";
import { fill, html, onClick, part } from "./dom.js";
import { setUpDragging } from "./dragging.js";
import { showFaults } from "./faults.js";
import { setUpFloor } from "./floor.js";
import { setUpKeys } from "./keys.js";
import { setUpOpening, start } from "./opening.js";
import { showPrice } from "./prices.js";
import { setUpSaving } from "./saving.js";
import { setUpSolving } from "./solving.js";
import { act, onView } from "./state.js";

/** @import {WorkView} from "./types.js" */

/** @param {WorkView} view */
function showFrame(view) {
  const isSolving = view.search?.is_running ?? false;
  document.title = `${view.title} – dflp`;
  part("title").textContent = view.title;
  part("work").hidden = false;
  part("save").toggleAttribute("disabled", false);
  part("undo").toggleAttribute("disabled", isSolving || !view.can_undo);
  part("redo").toggleAttribute("disabled", isSolving || !view.can_redo);
  part("restart").toggleAttribute("disabled", isSolving);
  part("reading").hidden = !view.notes.length;
  fill(
    "notes",
    view.notes.map((note) => html("li", {}, note)),
  );
}

// The frame is shown first, since the floor needs its size.
onView(showFrame);
onView(showPrice);
onView(showFaults);
for (const action of ["undo", "redo", "restart"]) {
  onClick(action, () => act({ do: action }));
}
setUpFloor();
setUpDragging();
setUpKeys();
setUpDetails();
setUpSolving();
setUpAlternatives();
setUpSaving();
setUpOpening();
start();
