/** What the page shows, and the one way to change it: send an action, then fetch the new view. */

import { part } from "./dom.js";
import { showPrice } from "./prices.js";
import { ask, wordsOf } from "./server.js";

/** @import {Action, Fixture, Tool, WorkView} from "./types.js" */

export const state = {
  work: "",
  period: 0,
  /** @type {number | null} */
  department: null,
  /** @type {Fixture | null} At most one of a department and a fixture is selected. */
  fixture: null,
  /** @type {Tool | null} */
  tool: null,
  /** @type {WorkView | null} */
  view: null,
};

/** @type {((view: WorkView) => void)[]} */
const listeners = [];
/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let waiting = 0;

/** @param {(view: WorkView) => void} listener */
export function onView(listener) {
  listeners.push(listener);
}

/** Shows the present view again, after a change that needs no server. */
export function show() {
  const view = state.view;
  for (const listener of listeners) {
    if (view) {
      listener(view);
    }
  }
}

/**
 * Actions go out one at a time. One that depends on the view is given as a function, which is called when its turn
 * comes, so that two quick presses of an arrow move by two steps.
 * @param {Action | null | ((view: WorkView) => Action | null)} action Null only fetches the view.
 * @returns {Promise<boolean>} Whether it was done.
 */
export function act(action) {
  setWaiting(waiting + 1);
  const done = queue.then(() => send(action)).finally(() => setWaiting(waiting - 1));
  queue = done;
  return done;
}

/** @param {number} count */
function setWaiting(count) {
  waiting = count;
  document.body.ariaBusy = String(waiting > 0);
}

/** @param {Parameters<typeof act>[0]} given */
async function send(given) {
  const work = state.work;
  try {
    const action = typeof given === "function" ? state.view && given(state.view) : given;
    if (action) {
      showPrice(await ask("act", { work, action }));
      tell("");
    }
    const view = await ask("look", { work, period: state.period, selected: state.department });
    if (work === state.work) {
      take(view, /** @type {Fixture | undefined} */ (action?.new));
    }
    return true;
  } catch (error) {
    tell(wordsOf(error));
    show();
    return false;
  }
}

/**
 * A fixture stays selected while it is there, and one that has just been changed takes its place.
 * @param {WorkView} view
 * @param {Fixture | undefined} built
 */
function take(view, built) {
  const wanted = state.fixture && (built ?? state.fixture);
  const isWanted = (/** @type {Fixture} */ each) =>
    each.state === wanted?.state && String(each.area) === String(wanted.area);
  state.view = view;
  state.fixture = view.fixtures.find(isWanted) ?? null;
  show();
}

/** @param {string} words An empty text takes the message away. */
export function tell(words) {
  part("message").textContent = words;
  part("message").hidden = !words;
}

/** @param {string} work */
export function openWork(work) {
  Object.assign(state, { work, period: 0, department: null, fixture: null, tool: null, view: null });
  // With its key in the address, a reload comes back to the same work.
  history.replaceState(null, "", `#${work}`);
  tell("");
  return act(null);
}

/**
 * @param {number | null} department
 * @param {Fixture | null} fixture
 */
export function select(department, fixture = null) {
  Object.assign(state, { department, fixture });
  tell("");
  return act(null);
}

/** @param {number} period */
export function choosePeriod(period) {
  if (state.view?.periods[period]) {
    state.period = period;
    act(null);
  }
}

/** @param {Tool | null} tool */
export function chooseTool(tool) {
  state.tool = tool;
  show();
}
