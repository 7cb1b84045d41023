/** The editor's floor: its camera, its drawing, and the strips of periods and tools above it. */

import { Camera } from "./camera.js";
import { button, counted, field, fill, find, html, onClick, part } from "./dom.js";
import { drawingOf, frameOf } from "./drawing.js";
import { selectedArea, selectedPlace } from "./selection.js";
import { choosePeriod, chooseTool, onView, state } from "./state.js";

/** @import {Place, Point, Tool, View, WorkView} from "./types.js" */

// A button or a key zooms by this factor.
export const ZOOM = 1.4;
// The wheel doubles the scale over this many pixels.
const WHEEL_PIXELS = 400;
// A wheel that counts in lines scrolls this many pixels for each.
const LINE_PIXELS = 30;

/** @type {Record<Tool, string>} */
export const FIXTURE_NAMES = { blocked: "obstacle", aisle: "aisle", pillar: "pillar", zone: "zone" };

export const camera = new Camera();
const floor = part("floor");
// The floor keeps fitting the window until the user zooms or pans.
let isFitted = true;
let shownWork = "";
let frame = 0;

export function setUpFloor() {
  onView(showFloor);
  onClick("zoom-in", () => zoom(ZOOM));
  onClick("zoom-out", () => zoom(1 / ZOOM));
  onClick("zoom-fit", fit);
  new ResizeObserver(() => (isFitted ? fit() : draw())).observe(floor);
  const onWheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    zoom(2 ** ((-event.deltaY * (event.deltaMode ? LINE_PIXELS : 1)) / WHEEL_PIXELS), pixelOf(event));
  };
  floor.addEventListener("wheel", onWheel, { passive: false });
}

/** @param {WorkView} view */
function showFloor(view) {
  showStrips(view);
  const isNew = shownWork !== state.work;
  if (isNew) {
    shownWork = state.work;
    field("step").value = String(view.guides.step);
  }
  // A solve brings in the departments that wait beside the hall, and undoing it takes them out again.
  if (isNew || (isFitted && (view.search || view.places.some(isOutOfSight)))) {
    fit();
  } else {
    draw();
  }
}

/** @param {Place} place */
function isOutOfSight(place) {
  const { x, y, width, height } = camera.boxOf(place.area);
  return x > floor.clientWidth || y > floor.clientHeight || x + width < 0 || y + height < 0;
}

/** @param {View} view */
function showStrips(view) {
  const periods = view.periods.map(({ name, moves, is_faulty }, period) => {
    const attributes = { "aria-pressed": String(period === view.period), class: is_faulty ? "faulty" : "" };
    const element = button(name, () => choosePeriod(period), attributes);
    element.append(...(moves ? [html("small", {}, counted(moves, "move"))] : []));
    return element;
  });
  const tools = [null, ...view.tools].map((tool) => {
    const words = tool ? `Draw ${FIXTURE_NAMES[tool]}` : "Select";
    return button(words, () => takeTool(tool), { "aria-pressed": String(tool === state.tool) });
  });
  fill("periods", periods);
  fill("tools", tools);
  floor.classList.toggle("draws", state.tool !== null);
  part("snapping").hidden = !view.has_own_sizes;
  part("unit").textContent = view.unit;
  part("way-keys").hidden = view.routes === null;
  part("schematic").hidden = !view.is_schematic;
}

/** @param {Tool | null} tool */
function takeTool(tool) {
  chooseTool(tool);
  floor.focus();
}

function draw() {
  const view = state.view;
  if (view) {
    const area = selectedArea(view);
    const hasHandles = view.has_own_sizes && !selectedPlace(view)?.is_held;
    const selection = area ? frameOf(area, camera, hasHandles) : [];
    find("drawing", SVGSVGElement).replaceChildren(...drawingOf(view, camera), ...selection);
  }
}

export function fit() {
  isFitted = true;
  camera.fit(state.view ? [state.view] : [], floor);
  draw();
}

/**
 * @param {number} factor
 * @param {Point} pixel
 */
export function zoom(factor, pixel = middle()) {
  camera.zoom(factor, pixel);
  drawSoon();
}

/** @param {Point} pixels */
export function pan([right, down]) {
  camera.left += right;
  camera.bottom += down;
  drawSoon();
}

/** Many turns of the wheel within one frame are drawn once. */
function drawSoon() {
  isFitted = false;
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
}

/** @returns {Point} */
export function middle() {
  return [floor.clientWidth / 2, floor.clientHeight / 2];
}

/**
 * @param {MouseEvent} event
 * @returns {Point}
 */
export function pixelOf(event) {
  const { left, top } = floor.getBoundingClientRect();
  return [event.clientX - left - floor.clientLeft, event.clientY - top - floor.clientTop];
}

/** The step of the grid that the user chose. It is 0 for none. */
export function chosenStep() {
  return Math.max(field("step").valueAsNumber || 0, 0);
}
