/** Starts and stops a solve, and follows its best plan. */

import { field, find, onClick, onSubmit, part } from "./dom.js";
import { ask } from "./server.js";
import { act, onView, state } from "./state.js";

/** @import {Search} from "./types.js" */

// The page asks for a solve's progress after this many milliseconds. Each new drawing takes time from the solve.
const PAUSE = 250;

let isFollowing = false;

export function setUpSolving() {
  onSubmit("solving", () => act({ do: "solve", seconds: field("seconds").valueAsNumber }));
  onClick("stop", () => act({ do: "stop" }));
  onView((view) => {
    showSearch(view.search);
    if (view.search?.is_running && !isFollowing) {
      follow();
    }
  });
}

/** @param {Search | null} search */
function showSearch(search) {
  const isRunning = search?.is_running ?? false;
  const hadFocus = document.activeElement === part(isRunning ? "solve" : "stop");
  part("solving").hidden = isRunning;
  part("running").hidden = !isRunning;
  find("progress", HTMLProgressElement).value = search?.fraction ?? 0;
  part("verdict").textContent = search?.words ?? "";
  if (hadFocus) {
    part(isRunning ? "stop" : "solve").focus();
  }
}

/** The view is fetched only when the plan has changed, or the solve has ended. */
async function follow() {
  isFollowing = true;
  let isAnswered = true;
  while (isAnswered && state.view?.search?.is_running) {
    await new Promise((resolve) => setTimeout(resolve, PAUSE));
    /** @type {Search | null} */
    const search = await ask("progress", { work: state.work }).catch(() => null);
    if (search?.is_running && search.cost === state.view?.search?.cost) {
      showSearch(search);
    } else {
      isAnswered = await act(null);
    }
  }
  isFollowing = false;
}
