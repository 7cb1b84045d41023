/** Keeps drafts by name, and shows two of them side by side. */

import { Camera } from "./camera.js";
import { button, choice, dialog, field, fill, find, html, onSubmit, setOptions } from "./dom.js";
import { drawingOf } from "./drawing.js";
import { faultWords } from "./faults.js";
import { figureCard } from "./prices.js";
import { ask, wordsOf } from "./server.js";
import { act, onView, state, tell } from "./state.js";

/** @import {Figure, View} from "./types.js" */

const SIDES = [0, 1];

export function setUpAlternatives() {
  onView((view) => fill("alternatives", view.alternatives.map(item)));
  onSubmit("keeping", keep);
  for (const id of ["side-0", "side-1", "compared-period"]) {
    choice(id).addEventListener("change", showComparison);
  }
}

async function keep() {
  const name = field("alternative-name").value.trim();
  const isTaken = state.view?.alternatives.includes(name);
  if (name && (!isTaken || confirm(`Replace the alternative "${name}"?`)) && (await act({ do: "keep", name }))) {
    field("alternative-name").value = "";
  }
}

/**
 * @param {string} name
 * @param {number} number
 */
function item(name, number) {
  return html(
    "li",
    {},
    html("bdi", {}, name),
    button("Go on", () => act({ do: "recall", name }), { title: "Go on from this plan. Undo comes back." }),
    button("Compare", () => compareWith(number)),
    button("Delete", () => confirm(`Delete the alternative "${name}"?`) && act({ do: "drop", name })),
  );
}

/** @param {number} number */
function compareWith(number) {
  const names = ["The present plan", ...(state.view?.alternatives ?? [])];
  setOptions(choice("side-0"), names, number + 1);
  setOptions(choice("side-1"), names, 0);
  setOptions(choice("compared-period"), state.view?.periods.map((period) => period.name) ?? [], state.period);
  dialog("comparing").showModal();
  showComparison();
}

async function showComparison() {
  const names = SIDES.map((side) => state.view?.alternatives[choice(`side-${side}`).selectedIndex - 1] ?? null);
  const period = choice("compared-period").selectedIndex;
  try {
    /** @type {{views: View[], difference: Figure}} */
    const { views, difference } = await ask("compare", { work: state.work, period, names });
    fill("difference", [figureCard(difference)]);
    for (const side of SIDES) {
      showSide(views, side);
    }
  } catch (error) {
    dialog("comparing").close();
    tell(wordsOf(error));
  }
}

/**
 * @param {View[]} views
 * @param {number} side
 */
function showSide(views, side) {
  const view = views[side];
  const drawing = find(`drawing-${side}`, SVGSVGElement);
  const camera = new Camera();
  camera.fit(views, drawing);
  const others = new Map(views[1 - side].places.map(({ department, area }) => [department, String(area)]));
  drawing.replaceChildren(
    ...drawingOf(view, camera, (place) => (others.get(place.department) === String(place.area) ? "" : "differs")),
  );
  const rules = { key: "rules", label: "Rules", text: "", note: faultWords(view), sign: 0 };
  fill(`figures-${side}`, [...view.figures, rules].map(figureCard));
}
