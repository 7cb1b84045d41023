/** The pointer on the floor: it selects, moves, resizes, draws and pans. Only a ghost moves until the drop. */

import { areaWords, between, cellAt } from "./areas.js";
import { part } from "./dom.js";
import { camera, chosenStep, pan, pixelOf } from "./floor.js";
import { build, reshape, selectedArea } from "./selection.js";
import { Snapper } from "./snapping.js";
import { select, state, tell } from "./state.js";

/** @import {Area, Fixture, Point, Tool, View} from "./types.js" */

/**
 * @typedef {object} Gesture
 * @property {(point: Point) => unknown} click This happens if the pointer is let go without having moved.
 * @property {(from: Point, to: Point, step: number) => Area | null} drag It gives the ghost's area.
 * @property {(area: Area) => Promise<unknown>} [drop]
 * @property {number} [department]
 */

// A pointer that moves by fewer pixels has only clicked.
const LEAST_DRAG = 4;

const floor = part("floor");
const ghost = part("ghost");
/** @type {{gesture: Gesture, pixel: Point, from: Point, hasMoved: boolean, area: Area | null} | null} */
let drag = null;

export function setUpDragging() {
  floor.addEventListener("pointerdown", begin);
  floor.addEventListener("pointermove", follow);
  floor.addEventListener("pointerup", end);
  floor.addEventListener("pointercancel", giveUpDrag);
}

/** Returns whether there was a drag to give up. */
export function giveUpDrag() {
  const wasDragging = drag !== null;
  drag = null;
  ghost.hidden = true;
  return wasDragging;
}

/** @param {PointerEvent} event */
function begin(event) {
  if (state.view && event.isPrimary && event.button < 2 && event.target instanceof Element) {
    const pixel = pixelOf(event);
    const gesture = event.button ? panning(() => {}) : gestureOn(event.target, state.view);
    drag = { gesture, pixel, from: camera.pointAt(pixel), hasMoved: false, area: null };
    floor.setPointerCapture(event.pointerId);
  }
}

/** @param {PointerEvent} event */
function follow(event) {
  if (!drag || !event.isPrimary) {
    return;
  }
  const pixel = pixelOf(event);
  drag.hasMoved ||= Math.hypot(pixel[0] - drag.pixel[0], pixel[1] - drag.pixel[1]) >= LEAST_DRAG;
  if (drag.hasMoved) {
    drag.area = drag.gesture.drag(drag.from, camera.pointAt(pixel), event.altKey ? 0 : chosenStep());
    showGhost(drag.area, drag.gesture.department);
  }
}

/** The ghost stays until the answer is drawn, so that nothing jumps back meanwhile. */
async function end() {
  const ended = drag;
  drag = null;
  if (ended && !ended.hasMoved) {
    await ended.gesture.click(ended.from);
  } else if (ended?.area) {
    await ended.gesture.drop?.(ended.area);
  }
  hideIdleGhost();
}

/** The next drag may have begun meanwhile. */
function hideIdleGhost() {
  ghost.hidden = !drag?.area;
}

/**
 * @param {Element} target
 * @param {View} view
 * @returns {Gesture}
 */
function gestureOn(target, view) {
  const dataOf = (/** @type {string} */ name) => target.closest(`[data-${name}]`)?.getAttribute(`data-${name}`);
  const handle = dataOf("handle");
  const place = view.places.find((each) => String(each.department) === dataOf("department"));
  const fixture = view.fixtures[Number(dataOf("fixture") ?? -1)];
  const area = selectedArea(view);
  if (state.tool) {
    return drawing(view, state.tool);
  }
  if (handle && area) {
    return resizing(view, area, handle.split(",").map(Number));
  }
  if (place?.is_held) {
    return { click: () => select(place.department), drag: refusePinned };
  }
  if (place) {
    return moving(view, place.area, place.origin, { department: place.department, fixture: null });
  }
  return fixture ? moving(view, fixture.area, null, { department: null, fixture }) : panning(() => select(null));
}

function refusePinned() {
  tell("This department is pinned. Select it and press Unpin to move it.");
  return null;
}

/**
 * @param {() => unknown} click
 * @returns {Gesture}
 */
function panning(click) {
  return {
    click,
    drag(from, to) {
      pan([(to[0] - from[0]) * camera.scale, (from[1] - to[1]) * camera.scale]);
      return null;
    },
  };
}

/**
 * @param {View} view
 * @param {Area} area
 * @param {Area | null} origin
 * @param {{department: number | null, fixture: Fixture | null}} selection
 * @returns {Gesture}
 */
function moving(view, area, origin, selection) {
  const [x, y, width, height] = area;
  return {
    department: selection.department ?? undefined,
    click: () => select(selection.department, selection.fixture),
    drag(from, to, step) {
      if (!view.has_own_sizes) {
        return view.cells[cellAt(view, to)]?.area ?? null;
      }
      const snapper = new Snapper(view, area, camera.scale, step);
      return snapper.moved([x + to[0] - from[0], y + to[1] - from[1], width, height], [origin ?? area, area]);
    },
    drop(dropped) {
      Object.assign(state, selection);
      return reshape(() => dropped);
    },
  };
}

/**
 * @param {View} view
 * @param {Area} area
 * @param {number[]} handle
 * @returns {Gesture}
 */
function resizing(view, area, handle) {
  return {
    department: state.department ?? undefined,
    click() {},
    drag: (from, to, step) =>
      new Snapper(view, area, camera.scale, step).resized(area, handle, [to[0] - from[0], to[1] - from[1]]),
    drop: (dropped) => reshape(() => dropped),
  };
}

/**
 * On equal cells a fixture covers the cells whose centres lie under it, and a click takes one cell.
 * @param {View} view
 * @param {Tool} tool
 * @returns {Gesture}
 */
function drawing(view, tool) {
  return {
    click(point) {
      const cell = view.cells[cellAt(view, point)]?.area;
      return cell ? build(tool, cell) : tell("Drag from one corner to the opposite one.");
    },
    drag(from, to, step) {
      const snapper = new Snapper(view, null, camera.scale, step);
      return view.has_own_sizes ? between(snapper.corner(from), snapper.corner(to)) : between(from, to);
    },
    drop: (area) => build(tool, area),
  };
}

/**
 * @param {Area | null} area
 * @param {number | undefined} department
 */
function showGhost(area, department) {
  const view = state.view;
  ghost.hidden = !area;
  if (!area || !view) {
    return;
  }
  const { x, y, width, height } = camera.boxOf(area);
  Object.assign(ghost.style, { transform: `translate(${x}px, ${y}px)`, width: `${width}px`, height: `${height}px` });
  const words = department === undefined ? [] : [view.departments[department]];
  if (view.has_own_sizes) {
    words.push(`${area[2]} × ${area[3]} at ${area[0]}, ${area[1]}`, areaWords(view, area, department));
  }
  part("ghost-words").textContent = words.filter(Boolean).join(" · ");
}
