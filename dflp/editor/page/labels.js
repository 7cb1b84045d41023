/** Fits a name into a box: on up to three lines, upright if that is larger, and cut short if need be. */

import { svg } from "./dom.js";

// Sizes of letters are in pixels.
const LARGEST = 14;
const SMALLEST = 8;
// A letter is about this wide, and a line this high, as a share of the size.
const LETTER_WIDTH = 0.6;
const LINE_HEIGHT = 1.15;
const MOST_LINES = 3;
const PADDING = 4;
// Upright text is harder to read, so it must be this many times as large to be chosen.
const UPRIGHT_GAIN = 1.3;

/**
 * @param {string} name
 * @param {{x: number, y: number, width: number, height: number}} box
 * @returns {SVGElement[]} There is none if the box is too small.
 */
export function labelIn(name, box) {
  const level = bestFit(name, box.width - PADDING, box.height - PADDING);
  const upright = bestFit(name, box.height - PADDING, box.width - PADDING);
  const isUpright = upright.size > Math.max(UPRIGHT_GAIN * level.size, SMALLEST);
  const { lines, size } = isUpright ? upright : level.size < SMALLEST ? cutShort(name, box) : level;
  const transform = `translate(${box.x + box.width / 2} ${box.y + box.height / 2}) rotate(${isUpright ? -90 : 0})`;
  return lines.map((line, number) => {
    const y = (number - (lines.length - 1) / 2) * LINE_HEIGHT * size;
    return svg("text", { y, transform, "font-size": size.toFixed(1) }, line);
  });
}

/**
 * @param {string} name
 * @param {number} width
 * @param {number} height
 */
function bestFit(name, width, height) {
  let best = { lines: [name], size: 0 };
  for (let count = 1; count <= MOST_LINES; count++) {
    const lines = wrapped(name, Math.ceil(name.length / count));
    const longest = Math.max(...lines.map((line) => line.length));
    const size = Math.min(LARGEST, width / (LETTER_WIDTH * longest), height / (LINE_HEIGHT * lines.length));
    if (size > best.size) {
      best = { lines, size };
    }
  }
  return best;
}

/**
 * @param {string} name
 * @param {number} letters A line gets no further word once it would pass this length.
 */
function wrapped(name, letters) {
  /** @type {string[]} */
  const lines = [];
  for (const word of name.split(" ")) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length && joined.length <= letters) {
      lines[lines.length - 1] = joined;
    } else {
      lines.push(word);
    }
  }
  return lines;
}

/**
 * @param {string} name
 * @param {{width: number, height: number}} box
 */
function cutShort(name, box) {
  const letters = Math.floor((box.width - PADDING) / (LETTER_WIDTH * SMALLEST)) - 1;
  const hasRoom = letters > 1 && box.height > LINE_HEIGHT * SMALLEST + PADDING;
  return { lines: hasRoom ? [`${[...name].slice(0, letters).join("")}…`] : [], size: SMALLEST };
}
