/** Finds and makes elements. A text always becomes a text node, so no name can turn into markup. */

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) {
    throw new Error(`The page has no ${kind.name} with the id ${id}.`);
  }
  return element;
}

/** @param {string} id */
export const part = (id) => find(id, HTMLElement);
/** @param {string} id */
export const field = (id) => find(id, HTMLInputElement);
/** @param {string} id */
export const choice = (id) => find(id, HTMLSelectElement);
/** @param {string} id */
export const dialog = (id) => find(id, HTMLDialogElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 * @returns {SVGElement}
 */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}

/**
 * @param {string} words
 * @param {() => unknown} onClick
 * @param {Attributes} attributes
 */
export function button(words, onClick, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, words);
  element.addEventListener("click", onClick);
  return element;
}

/**
 * @param {string} id
 * @param {() => unknown} handle
 */
export function onClick(id, handle) {
  part(id).addEventListener("click", handle);
}

/**
 * @param {string} id
 * @param {() => unknown} handle
 */
export function onSubmit(id, handle) {
  part(id).addEventListener("submit", (event) => {
    event.preventDefault();
    handle();
  });
}

/**
 * Gives a list these options, and chooses one. Options that are there already are left alone.
 * @param {HTMLSelectElement} list
 * @param {string[]} names
 * @param {number} chosen
 */
export function setOptions(list, names, chosen) {
  const key = JSON.stringify(names);
  if (list.dataset.key !== key) {
    list.dataset.key = key;
    list.replaceChildren(...names.map((name) => new Option(name)));
  }
  list.selectedIndex = chosen;
}

/**
 * Replaces an element's children. The focus stays on the button in the same position.
 * @param {string} id
 * @param {Node[]} children
 */
export function fill(id, children) {
  const parent = part(id);
  const buttons = () => [...parent.querySelectorAll("button")];
  const focused = buttons().findIndex((each) => each.matches(":focus"));
  parent.replaceChildren(...children);
  buttons()[focused]?.focus();
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
