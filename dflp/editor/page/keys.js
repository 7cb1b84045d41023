/** The keyboard. index.html lists the keys for the user. */

import { tidy } from "./areas.js";
import { dialog, onClick, part } from "./dom.js";
import { giveUpDrag } from "./dragging.js";
import { camera, chosenStep, fit, middle, pan, ZOOM, zoom } from "./floor.js";
import { build, removeFixture, reshape, selectedArea, togglePin, turn } from "./selection.js";
import { act, choosePeriod, chooseTool, select, state } from "./state.js";

/** @import {Area, Point, View} from "./types.js" */

/** @type {Record<string, Point>} */
const ARROWS = { arrowleft: [-1, 0], arrowright: [1, 0], arrowdown: [0, -1], arrowup: [0, 1] };
// With nothing selected, an arrow pans by this many pixels.
const PAN_PIXELS = 60;

/** @type {Record<string, (view: View, isShifted: boolean) => unknown>} */
const PLAIN_KEYS = {
  n: (view, isShifted) =>
    select(
      next(
        view.places.map((place) => place.department),
        state.department,
        isShifted,
      ),
    ),
  f: (view, isShifted) => select(null, next(view.fixtures, state.fixture, isShifted)),
  r: turn,
  p: togglePin,
  delete: removeFixture,
  backspace: removeFixture,
  pageup: () => choosePeriod(state.period - 1),
  pagedown: () => choosePeriod(state.period + 1),
  "+": () => zoom(ZOOM),
  "=": () => zoom(ZOOM),
  "-": () => zoom(1 / ZOOM),
  0: fit,
  "?": () => dialog("keys").showModal(),
  escape: () => giveUpDrag() || (state.tool ? chooseTool(null) : select(null)),
};

/** @type {Record<string, (view: View, isShifted: boolean) => unknown>} */
const CONTROL_KEYS = {
  z: (_view, isShifted) => act({ do: isShifted ? "redo" : "undo" }),
  y: () => act({ do: "redo" }),
  s: () => part("save").click(),
};

export function setUpKeys() {
  onClick("help", () => dialog("keys").showModal());
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof Element && event.target.closest("input, select, dialog");
    const handle = handlerOf(event);
    if (state.view && handle && !isTyping && !event.altKey) {
      event.preventDefault();
      handle(state.view, event.shiftKey);
    }
  });
}

/**
 * @param {KeyboardEvent} event
 * @returns {((view: View, isShifted: boolean) => unknown) | undefined}
 */
function handlerOf(event) {
  const key = event.key?.toLowerCase();
  if (event.ctrlKey || event.metaKey) {
    return CONTROL_KEYS[key];
  }
  if (ARROWS[key]) {
    return (view, isShifted) => nudge(view, ARROWS[key], isShifted);
  }
  // Elsewhere, Enter presses the button that has the focus.
  return key === "enter" && event.target === part("floor") ? enter : PLAIN_KEYS[key];
}

/**
 * @template T
 * @param {T[]} all
 * @param {T | null} present
 * @param {boolean} isBackwards
 */
function next(all, present, isBackwards) {
  const order = isBackwards ? all.toReversed() : all;
  return order[(present === null ? 0 : order.indexOf(present) + 1) % order.length] ?? null;
}

/**
 * @param {View} view
 * @param {Point} way
 * @param {boolean} resizes
 */
function nudge(view, [right, up], resizes) {
  if (!selectedArea(view)) {
    pan([-right * PAN_PIXELS, up * PAN_PIXELS]);
    return;
  }
  const step = chosenStep() || view.guides.step;
  reshape(([x, y, width, height]) => {
    if (!view.has_own_sizes) {
      return [x + right * width, y + up * height, width, height];
    }
    if (resizes) {
      return [x, y, tidy(width + right * step), tidy(height + up * step)];
    }
    return [tidy(x + right * step), tidy(y + up * step), width, height];
  });
}

/**
 * With a tool, Enter builds a small fixture that the keys can then shape. Otherwise it leads to the form.
 * @param {View} view
 */
function enter(view) {
  if (state.tool) {
    build(state.tool, firstArea(view));
  } else {
    part(view.has_own_sizes ? "x" : "location").focus();
  }
}

/**
 * A zone begins as its department's place, and an obstacle on equal cells as the first free one.
 * @param {View} view
 * @returns {Area}
 */
function firstArea(view) {
  const taken = new Set(view.places.map((place) => String(place.area)));
  const step = view.guides.step;
  const [x, y] = camera.pointAt(middle()).map((figure) => tidy(Math.round(figure / step) * step));
  const cell = view.cells.find(({ area }) => !taken.has(String(area))) ?? view.cells[0];
  return (state.tool === "zone" && selectedArea(view)) || cell?.area || [x, y, 2 * step, 2 * step];
}
