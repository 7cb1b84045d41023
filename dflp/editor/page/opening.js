/** Opens a plant: from files, from a template, or from earlier work. */

import { askUser, noAnswers, requestOf } from "./asking.js";
import { button, dialog, field, fill, html, onClick, part } from "./dom.js";
import { ask, uploadOf, wordsOf } from "./server.js";
import { act, openWork, state, tell } from "./state.js";

/** @import {Opened, Recent} from "./types.js" */

export function setUpOpening() {
  onClick("open", () => attempt(showOpening));
  onChosen("plant-files", async (files) => open({ files: await Promise.all(files.map(uploadOf)) }));
  onChosen("plan-file", async ([file]) => {
    await act({ do: "load", file: await uploadOf(file) });
    dialog("opening").close();
  });
  for (const each of dialog("opening").querySelectorAll("button")) {
    const template = each.dataset.template;
    if (template) {
      each.addEventListener("click", () => attempt(() => open({ template })));
    }
  }
}

/** Comes back to the work in the page's address, or else takes what the command opened. */
export function start() {
  return attempt(async () => {
    /** @type {Opened & {recent: Recent[]}} */
    const first = await ask("start");
    const isKept = (/** @type {string | undefined} */ work) => first.recent.some((each) => each.work === work);
    const work = location.hash.slice(1);
    if (isKept(work)) {
      await take({ work, has_tables: work === first.work && first.has_tables }, {});
    } else {
      await (first.question || isKept(first.work) ? take(first, {}) : showOpening());
    }
  });
}

/**
 * An error is shown in the dialog, where the user can choose again.
 * @param {() => Promise<unknown>} step
 */
async function attempt(step) {
  part("opening-error").hidden = true;
  try {
    await step();
  } catch (error) {
    part("opening-error").textContent = wordsOf(error);
    part("opening-error").hidden = false;
    dialog("opening").showModal();
  }
}

/**
 * @param {string} id
 * @param {(files: File[]) => Promise<unknown>} handle
 */
function onChosen(id, handle) {
  field(id).addEventListener("change", () => {
    const files = [...(field(id).files ?? [])];
    // The same file may be chosen again, after it was mended.
    field(id).value = "";
    if (files.length) {
      attempt(() => handle(files));
    }
  });
}

/** @param {object} request */
async function open(request) {
  await take(await ask("open", request), request);
}

/**
 * @param {Opened} opened
 * @param {object} request The same request is made again with the user's answers.
 */
async function take(opened, request, answers = noAnswers()) {
  dialog("opening").close();
  const { work, remark, has_tables } = opened.question
    ? await askUser(opened.question, answers, (said) => ask("open", { ...request, answers: said }))
    : opened;
  if (!work) {
    // The user has given up. A plant that was open stays so.
    return state.view ? undefined : showOpening();
  }
  if (!(await openWork(work))) {
    throw new Error(part("message").textContent ?? "");
  }
  tell(remark ?? "");
  part("floor").focus();

  // A reading that raised no question may still be wrong.
  const review = () => ask("open", { ...request, answers: requestOf(answers), to_review: true });
  part("review").hidden = !has_tables;
  part("review").onclick = () => attempt(async () => take(await review(), request, answers));
}

async function showOpening() {
  showRecent((await ask("start")).recent);
  part("plan-choice").hidden = !state.view;
  dialog("opening").showModal();
}

/** @param {Recent[]} works */
function showRecent(works) {
  part("recent-title").hidden = !works.length;
  fill("recent", works.map(recentItem));
}

/** @param {Recent} recent */
function recentItem({ work, title, changed }) {
  const forget = async () => {
    if (confirm(`Forget all edits and alternatives of ${title}? Your own files stay.`)) {
      showRecent((await ask("forget", { work })).recent);
      if (work === state.work) {
        location.reload();
      }
    }
  };
  return html(
    "li",
    {},
    html("bdi", {}, title),
    html("span", { class: "quiet" }, new Date(changed).toLocaleString()),
    button("Open", () => attempt(() => take({ work }, {}))),
    button("Forget", () => attempt(forget)),
  );
}
