/** Saves the plant, the plan, the report and the drawing, as downloads. */

import { dialog, onClick, part } from "./dom.js";
import { download, wordsOf } from "./server.js";
import { state } from "./state.js";

export function setUpSaving() {
  onClick("save", () => {
    say("", "");
    part("late-pins").hidden = state.view?.has_own_sizes ?? true;
    dialog("saving").showModal();
  });
  for (const button of dialog("saving").querySelectorAll("button")) {
    const file = button.dataset.file;
    if (file) {
      button.addEventListener("click", () => save(file));
    }
  }
}

/** @param {string} file */
async function save(file) {
  say("Writing the file…", "quiet");
  try {
    say(`Your browser has been handed ${await download({ work: state.work, file })}.`, "good");
  } catch (error) {
    say(wordsOf(error), "error");
  }
}

/**
 * @param {string} words
 * @param {string} tone
 */
function say(words, tone) {
  part("saved").textContent = words;
  part("saved").className = tone;
}
