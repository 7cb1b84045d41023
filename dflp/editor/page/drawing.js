/** Draws a view as SVG. The editor's floor and the two of a comparison all come from here. */

import { centreOf } from "./areas.js";
import { svg } from "./dom.js";
import { labelIn } from "./labels.js";

/** @import {Camera} from "./camera.js" */
/** @import {Area, Place, Point, View} from "./types.js" */

// The lightest and the heaviest flow are drawn this many pixels wide.
const THINNEST = 1;
const THICKEST = 7;
// A cell shows its location's name if it is this many pixels wide and high.
const NAMED_CELL = 48;
// A handle has this side in pixels. It stands outside its rectangle, so that even a small one can be grabbed.
const HANDLE = 9;

/**
 * @param {View} view
 * @param {Camera} camera
 * @param {(place: Place) => string} markOf This gives a further class for a department.
 */
export function drawingOf(view, camera, markOf = () => "") {
  const fixtures = (/** @type {string[]} */ ...states) =>
    view.fixtures.flatMap((each, number) => (states.includes(each.state) ? [fixture(view, number, camera)] : []));
  const ways = (/** @type {boolean} */ areDoors) =>
    view.ways.filter((way) => (way.state === "door") === areDoors).map((way) => box(way.state, way.area, camera));
  const origin = view.places.find((each) => each.department === view.selected)?.origin;
  // Smaller departments come later, so that none is ever hidden under a larger one.
  const places = view.places.toSorted((one, other) => other.area[2] * other.area[3] - one.area[2] * one.area[3]);
  const grips = view.fixtures.flatMap(({ state, area }, number) =>
    state === "zone" ? [svg("rect", { class: "grip", "data-fixture": number, ...camera.boxOf(area) })] : [],
  );
  return [
    box("outline", view.outline, camera),
    ...view.cells.map((cell) => box("cell", cell.area, camera)),
    ...fixtures("blocked", "aisle"),
    svg("g", { class: "overlay" }, ...ways(false)),
    ...grips,
    ...places.map((each) => place(view, each, camera, markOf(each))),
    ...fixtures("pillar", "zone"),
    svg("g", { class: "overlay" }, ...ways(true), ...cellNames(view, camera)),
    svg("g", { class: "overlay" }, ...(view.routes ? routes(view.routes, camera) : flows(view, camera))),
    svg(
      "g",
      { class: "overlay" },
      box("walls", view.outline, camera),
      ...places.map((each) => nameOf(view, each, camera)),
    ),
    ...(origin ? [box("origin overlay", origin, camera)] : []),
  ];
}

/**
 * @param {string} kind
 * @param {Area} area
 * @param {Camera} camera
 */
function box(kind, area, camera) {
  return svg("rect", { class: kind, ...camera.boxOf(area) });
}

/**
 * @param {View} view
 * @param {Place} place
 * @param {Camera} camera
 * @param {string} mark
 */
function place(view, place, camera, mark) {
  const name = view.departments[place.department];
  const marks = [place.origin && "moved", place.is_held && "held", place.is_faulty && "faulty", mark];
  const attributes = { class: ["place", ...marks.filter(Boolean)].join(" "), "data-department": place.department };
  return svg("g", attributes, svg("title", {}, name), svg("rect", camera.boxOf(place.area)));
}

/**
 * Names lie above the flows, so that they stay legible.
 * @param {View} view
 * @param {Place} place
 * @param {Camera} camera
 */
function nameOf(view, place, camera) {
  const lines = labelIn(view.departments[place.department], camera.boxOf(place.area));
  return svg("g", { class: place.is_held ? "name held" : "name" }, ...lines);
}

/**
 * @param {View} view
 * @param {number} number
 * @param {Camera} camera
 */
function fixture(view, number, camera) {
  const { state, area, label, departments } = view.fixtures[number];
  const pixels = camera.boxOf(area);
  const isOwn = view.selected !== null && departments.includes(view.selected);
  const attributes = { class: `fixture ${state}${isOwn ? " own" : ""}`, "data-fixture": number };
  const users = departments.map((department) => view.departments[department]).join(", ");
  const group = svg("g", attributes, svg("title", {}, users ? `Zone for ${users}` : label), svg("rect", pixels));
  if (state === "zone") {
    group.append(svg("text", { x: pixels.x + 6, y: pixels.y + pixels.height - 11 }, label || "zone"));
  } else if (state !== "pillar" && label) {
    group.append(...labelIn(label, pixels));
  }
  return group;
}

/**
 * @param {View} view
 * @param {Camera} camera
 */
function cellNames(view, camera) {
  return view.cells.flatMap(({ area, name }) => {
    const { x, y, width, height } = camera.boxOf(area);
    return Math.min(width, height) < NAMED_CELL ? [] : [svg("text", { class: "cell-name", x: x + 6, y: y + 11 }, name)];
  });
}

/**
 * @param {NonNullable<View["routes"]>} stretches
 * @param {Camera} camera
 */
function routes(stretches, camera) {
  const heaviest = Math.max(...stretches.map(({ load }) => load));
  return stretches.map(({ start, end, load }) =>
    line("route", camera.pixelOf(start), camera.pixelOf(end), widthOf(load, heaviest)),
  );
}

/**
 * A flow that goes one way has an arrow's head past its middle.
 * @param {View} view
 * @param {Camera} camera
 */
function flows(view, camera) {
  const centres = new Map(view.places.map(({ department, area }) => [department, camera.pixelOf(centreOf(area))]));
  const heaviest = Math.max(...view.flows.map(({ amount }) => amount));
  return view.flows.flatMap(({ source, sink, amount, is_both_ways }) => {
    const start = centres.get(source);
    const end = centres.get(sink);
    if (!start || !end || source === sink) {
      return [];
    }
    const width = widthOf(amount, heaviest);
    return [line("flow", start, end, width), ...(is_both_ways ? [] : [head(start, end, width)])];
  });
}

/**
 * @param {number} amount
 * @param {number} heaviest
 */
function widthOf(amount, heaviest) {
  return THINNEST + ((THICKEST - THINNEST) * amount) / heaviest;
}

/**
 * @param {string} kind
 * @param {Point} start
 * @param {Point} end
 * @param {number} width
 */
function line(kind, [x1, y1], [x2, y2], width) {
  return svg("line", { class: kind, x1, y1, x2, y2, "stroke-width": width });
}

/**
 * @param {Point} start
 * @param {Point} end
 * @param {number} width
 */
function head([x1, y1], [x2, y2], width) {
  const degrees = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
  const place = `translate(${0.4 * x1 + 0.6 * x2} ${0.4 * y1 + 0.6 * y2})`;
  const transform = `${place} rotate(${degrees}) scale(${3 + 0.8 * width})`;
  return svg("path", { class: "head", d: "M1 0L-1 1V-1z", transform });
}

/**
 * The frame around the selection. A handle's two figures tell which sides it drags: -1 the low one, and 1 the high one.
 * @param {Area} area
 * @param {Camera} camera
 * @param {boolean} hasHandles
 */
export function frameOf(area, camera, hasHandles) {
  const { x, y, width, height } = camera.boxOf(area);
  const frame = [box("chosen", area, camera)];
  for (const across of hasHandles ? [-1, 0, 1] : []) {
    for (const up of across ? [-1, 0, 1] : [-1, 1]) {
      const way = !up ? "along-x" : !across ? "along-y" : across === up ? "rising" : "falling";
      const left = x + ((width + HANDLE) * (1 + across)) / 2 - HANDLE;
      const top = y + ((height + HANDLE) * (1 - up)) / 2 - HANDLE;
      const pixels = { x: left, y: top, width: HANDLE, height: HANDLE };
      frame.push(svg("rect", { class: `handle ${way}`, "data-handle": `${across},${up}`, ...pixels }));
    }
  }
  return frame;
}
