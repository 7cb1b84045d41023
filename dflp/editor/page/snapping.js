/** Lets a dragged rectangle snap: to where it stood, to its neighbours' sides, or else to a grid. */

import { tidy } from "./areas.js";

/** @import {Area, Point, View} from "./types.js" */

// A side snaps to another that is within this many pixels.
const REACH = 6;
// Only rectangles within this many pixels count as neighbours.
const NEIGHBOURHOOD = 40;

export class Snapper {
  /**
   * @param {View} view
   * @param {Area | null} own This is the rectangle that is being dragged.
   * @param {number} scale Pixels for one unit.
   * @param {number} step With 0, a figure is only rounded to about a pixel.
   */
  constructor(view, own, scale, step) {
    const areas = [...view.places, ...view.fixtures].map(({ area }) => area);
    this.others = [view.outline, ...areas.filter((area) => area !== own)];
    this.gaps = [0, ...view.guides.gaps];
    this.reach = step ? REACH / scale : 0;
    this.neighbourhood = NEIGHBOURHOOD / scale + Math.max(...this.gaps);
    this.step = step || 10 ** Math.floor(Math.log10(1 / scale));
  }

  /**
   * @param {Area} area
   * @param {Area[]} homes Going back to one of these saves a move, so they come first.
   * @returns {Area}
   */
  moved(area, homes) {
    const isNear = (/** @type {Area} */ home) => Math.hypot(home[0] - area[0], home[1] - area[1]) < this.reach;
    const [x, y] = homes.find(isNear) ?? [0, 1].map((axis) => this.#movedAlong(area, axis));
    return [x, y, area[2], area[3]];
  }

  /**
   * @param {Area} area
   * @param {number} axis
   */
  #movedAlong(area, axis) {
    const lows = this.#stops(area, axis, -1);
    const highs = this.#stops(area, axis, 1).map((high) => high - area[axis + 2]);
    return this.#nearest(area[axis], [...lows, ...highs]);
  }

  /**
   * @param {Area} area
   * @param {number[]} handle For each axis, the side that is dragged: -1 is the low one, 1 the high one, and 0 neither.
   * @param {Point} shift
   * @returns {Area}
   */
  resized(area, handle, shift) {
    /** @type {Area} */
    const resized = [...area];
    handle.forEach((side, axis) => {
      const low = area[axis];
      const high = low + area[axis + 2];
      const dragged = this.#nearest((side < 0 ? low : high) + shift[axis], this.#stops(area, axis, side));
      if (side) {
        resized[axis + 2] = Math.max(tidy(side < 0 ? high - dragged : dragged - low), this.step);
        resized[axis] = side < 0 ? tidy(high - resized[axis + 2]) : low;
      }
    });
    return resized;
  }

  /**
   * @param {Point} point
   * @returns {Point}
   */
  corner([x, y]) {
    const along = (/** @type {number} */ axis) => this.#nearest([x, y][axis], this.#stops([x, y, 0, 0], axis, 0));
    return [along(0), along(1)];
  }

  /**
   * Where a side may come to rest: in line with a neighbour's side, or at a gap from the one that faces it.
   * @param {Area} area
   * @param {number} axis
   * @param {number} side
   */
  #stops(area, axis, side) {
    const across = 1 - axis;
    const isAbreast = (/** @type {Area} */ other) =>
      other[across] < area[across] + area[across + 2] + this.neighbourhood &&
      area[across] < other[across] + other[across + 2] + this.neighbourhood;
    return this.others.filter(isAbreast).flatMap((other) => {
      const low = other[axis];
      const high = low + other[axis + 2];
      return side < 0
        ? [low, ...this.gaps.map((gap) => high + gap)]
        : [high, ...this.gaps.map((gap) => low - side * gap)];
    });
  }

  /**
   * @param {number} figure
   * @param {number[]} stops
   */
  #nearest(figure, stops) {
    const near = stops.filter((stop) => Math.abs(stop - figure) < this.reach);
    near.sort((one, other) => Math.abs(one - figure) - Math.abs(other - figure));
    return tidy(near[0] ?? Math.round(figure / this.step) * this.step);
  }
}
