/** Plain geometry of rectangles. Whether one is legal is only ever decided by the server. */

/** @import {Area, Point, View} from "./types.js" */

// So many digits keep a place, and lose the noise of a sum such as 0.1 + 0.2.
const DIGITS = 13;
// An area is shown with this many.
const SHOWN_DIGITS = 7;

/** @param {number} figure */
export function tidy(figure) {
  return Number(figure.toPrecision(DIGITS));
}

/**
 * @param {Area} area
 * @returns {Point}
 */
export function centreOf([x, y, width, height]) {
  return [x + width / 2, y + height / 2];
}

/**
 * The same rectangle, turned by a right angle about its centre.
 * @param {Area} area
 * @returns {Area}
 */
export function turned([x, y, width, height]) {
  return [tidy(x + (width - height) / 2), tidy(y + (height - width) / 2), height, width];
}

/**
 * @param {Point} one
 * @param {Point} other
 * @returns {Area}
 */
export function between(one, other) {
  const side = (/** @type {number} */ axis) => tidy(Math.abs(other[axis] - one[axis]));
  return [Math.min(one[0], other[0]), Math.min(one[1], other[1]), side(0), side(1)];
}

/**
 * The number of the cell that lies under a point, or -1.
 * @param {View} view
 * @param {Point} point
 */
export function cellAt(view, [x, y]) {
  return view.cells.findIndex(
    ({ area: [left, bottom, width, height] }) => left <= x && x < left + width && bottom <= y && y < bottom + height,
  );
}

/**
 * A rectangle's area beside the one that its department needs.
 * @param {View} view
 * @param {Area} area
 * @param {number | undefined} department
 */
export function areaWords(view, [, , width, height], department) {
  const needed = department === undefined ? undefined : view.guides.areas[department];
  const short = (/** @type {number} */ figure) => Number(figure.toPrecision(SHOWN_DIGITS));
  return needed ? `area ${short(width * height)}, and it needs ${short(needed)}` : "";
}
