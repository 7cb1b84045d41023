/** Maps the plant's units to pixels, in which y runs downwards. */

/** @import {Area, Point, View} from "./types.js" */

// A fitted floor leaves this many pixels free at each side.
const MARGIN = 22;
// Zooming ends at these multiples of the fitted scale.
const LEAST_ZOOM = 0.2;
const MOST_ZOOM = 200;

export class Camera {
  scale = 1;
  /** These two are the pixel of the plant's origin. */
  left = 0;
  bottom = 0;
  #fittedScale = 1;

  /**
   * Shows the whole floor, and any department that stands outside.
   * @param {View[]} views
   * @param {Element} frame
   */
  fit(views, frame) {
    const areas = views.flatMap((view) => [view.outline, ...view.places.map((place) => place.area)]);
    const west = Math.min(...areas.map(([x]) => x));
    const south = Math.min(...areas.map(([, y]) => y));
    const east = Math.max(...areas.map(([x, , width]) => x + width));
    const north = Math.max(...areas.map(([, y, , height]) => y + height));
    const { width, height } = frame.getBoundingClientRect();
    const room = (/** @type {number} */ side) => Math.max(side - 2 * MARGIN, MARGIN);
    this.scale = Math.min(room(width) / (east - west), room(height) / (north - south));
    this.#fittedScale = this.scale;
    this.left = (width - this.scale * (east + west)) / 2;
    this.bottom = (height + this.scale * (north + south)) / 2;
  }

  /**
   * @param {number} factor
   * @param {Point} pixel What lies here stays here.
   */
  zoom(factor, pixel) {
    const [x, y] = this.pointAt(pixel);
    this.scale = Math.min(Math.max(this.scale * factor, LEAST_ZOOM * this.#fittedScale), MOST_ZOOM * this.#fittedScale);
    this.left = pixel[0] - x * this.scale;
    this.bottom = pixel[1] + y * this.scale;
  }

  /**
   * @param {Point} pixel
   * @returns {Point}
   */
  pointAt([x, y]) {
    return [(x - this.left) / this.scale, (this.bottom - y) / this.scale];
  }

  /**
   * @param {Point} point
   * @returns {Point}
   */
  pixelOf([x, y]) {
    return [this.left + x * this.scale, this.bottom - y * this.scale];
  }

  /**
   * The attributes of an SVG rectangle.
   * @param {Area} area
   */
  boxOf([x, y, width, height]) {
    const [left, top] = this.pixelOf([x, y + height]);
    return { x: left, y: top, width: width * this.scale, height: height * this.scale };
  }
}
