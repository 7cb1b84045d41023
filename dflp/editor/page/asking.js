/** Puts the reader's question to the user, beside the file's tables, until the file can be read. */

import { button, dialog, fill, html, part } from "./dom.js";
import { wordsOf } from "./server.js";

/** @import {Opened, Question, Sheet} from "./types.js" */
/** @typedef {Map<string, string>} Said What the user has said so far, by what it is about. */
/** @typedef {{options: Said, columns: Said, tables: Said}} Answers */

// These are the options of `Answers` in opening.py, each with an example or a hint.
const OPTIONS = {
  floor: "rows x columns, as 3x4",
  hall: "width x length, as 60x40",
  flows: "tables, with ; between periods",
  distances: "a table's name",
  ratings: "a table's name",
  unit_costs: "a table's name",
  rating_scale: "A=4,E=3,I=2,O=1,U=0",
  rating_weight: "the flow for one point",
  apart_distance: "a distance",
  move_cost: "for any department",
  max_aspect: "3",
  aisle_width: "3",
  rows: "1 or 2",
  decimal: "point or comma",
  encoding: "cp1252",
};

/** @returns {Answers} */
export function noAnswers() {
  return { options: new Map(), columns: new Map(), tables: new Map() };
}

/**
 * @param {Question} first
 * @param {Answers} answers What the user says is added to these.
 * @param {(answers: object) => Promise<Opened>} read
 * @returns {Promise<Opened>} It is empty if the user gives up.
 */
export function askUser(first, answers, read) {
  const asking = dialog("asking");
  showQuestion(first, answers);
  asking.showModal();
  return new Promise((resolve) => {
    asking.onclose = () => resolve({});
    part("give-up").onclick = () => asking.close();
    part("answering").onsubmit = async (event) => {
      event.preventDefault();
      try {
        const opened = await read(requestOf(answers));
        if (opened.question) {
          showQuestion(opened.question, answers);
        } else {
          resolve(opened);
          asking.close();
        }
      } catch (error) {
        part("question").textContent = wordsOf(error);
      }
    };
  });
}

/** @param {Answers} answers */
export function requestOf({ options, columns, tables }) {
  const flows = options.get("flows")?.split(/\s*;\s*/);
  const statements = { columns: Object.fromEntries(columns), tables: Object.fromEntries(tables) };
  return { ...Object.fromEntries(options), flows, ...statements };
}

/**
 * @param {Question} question
 * @param {Answers} answers
 */
function showQuestion(question, answers) {
  const again = () => showQuestion(question, answers);
  part("asking-title").textContent = `Reading ${question.title}`;
  part("question").textContent = question.words;
  fill(
    "meanings",
    question.meanings.map((meaning) => new Option(meaning)),
  );
  fill(
    "roles",
    question.roles.map((role) => new Option(role)),
  );
  fill("offers", offers(question, answers, again));
  showOptions(question, answers.options);
  fill(
    "sheets",
    question.sheets.map((sheet) => sheetPart(sheet, question.sheets.length > 1 ? `${sheet.name}!` : "", answers)),
  );

  const rows = question.tables.map(({ name, form, role, why }) => {
    const cells = [`${name} (${form})`, role, why, answerField(answers.tables, name, "roles")];
    return html("tr", {}, ...cells.map((cell) => html("td", {}, cell)));
  });
  fill("table-rows", rows);
  part("tables").hidden = !rows.length;
}

/**
 * Buttons for what the reader thinks likely, and for what has been said. A second press takes a statement back.
 * @param {Question} question
 * @param {Answers} answers
 * @param {() => void} again
 */
function offers(question, answers, again) {
  const said = /** @type {const} */ (["columns", "tables"]).flatMap((option) =>
    [...answers[option]].map(([name, meaning]) => ({ option, name, meaning })),
  );
  const isSaid = (/** @type {Question["offers"][0]} */ { option, name, meaning }) =>
    answers[option].get(name) === meaning;
  return [...question.offers.filter((offer) => !isSaid(offer)), ...said].map((offer) => {
    const toggle = () => {
      note(answers[offer.option], offer.name, isSaid(offer) ? "" : offer.meaning);
      again();
    };
    return button(`${offer.name}: ${offer.meaning}`, toggle, { "aria-pressed": String(isSaid(offer)) });
  });
}

/**
 * The options that the question names stand in front.
 * @param {Question} question
 * @param {Said} said
 */
function showOptions(question, said) {
  fill("asked-options", []);
  fill("further-options", []);
  for (const [option, placeholder] of Object.entries(OPTIONS)) {
    const flag = `--${option.replace("_", "-")}`;
    const input = answerField(said, option, "");
    input.placeholder = placeholder;
    const isAsked = said.has(option) || question.words.includes(flag);
    part(isAsked ? "asked-options" : "further-options").append(html("label", {}, `${flag} `, input));
  }
}

/**
 * A sheet's first cells. Above each column, and beside each row, the user can say what it is.
 * @param {Sheet} sheet
 * @param {string} prefix This keeps a statement to this sheet.
 * @param {Answers} answers
 * @param {number} headings The position of the row that holds the headings.
 * @returns {HTMLElement}
 */
function sheetPart(sheet, prefix, answers, headings = likelyHeadings(sheet)) {
  const section = html("section");
  const meaningOf = (/** @type {string} */ name) =>
    html("th", {}, answerField(answers.columns, prefix + name, "meanings"));
  const columns = sheet.columns.map((column, number) => meaningOf(sheet.rows[headings].cells[number] || column));
  const top = html("tr", {}, html("th", {}, "Column is"), ...columns, html("th", {}, "Row is"));
  const rows = sheet.rows.map(({ name, cells }, number) => {
    const choose = () => section.replaceWith(sheetPart(sheet, prefix, answers, number));
    const start = html("th", {}, button(name, choose, { title: "Take the headings from this row" }));
    const meaning = number === headings ? html("th", {}, "the headings") : meaningOf(labelOf(cells) ?? name);
    const values = cells.map((cell) => html("td", {}, cell));
    return html("tr", { class: number === headings ? "headings" : "" }, start, ...values, meaning);
  });
  const role = answerField(answers.tables, sheet.name, "roles");
  section.append(
    html("label", {}, "The sheet ", html("b", {}, sheet.name), " is ", role),
    html("div", { class: "sheet" }, html("table", {}, top, ...rows)),
  );
  return section;
}

/**
 * The first row with several cells. A title above it has only one.
 * @param {Sheet} sheet
 */
function likelyHeadings(sheet) {
  const first = sheet.rows.findIndex(({ cells }) => cells.filter(Boolean).length > 1);
  return Math.max(first, 0);
}

/**
 * A row's first cell names it, unless that is a figure.
 * @param {string[]} cells
 */
function labelOf(cells) {
  const first = cells.find(Boolean);
  return Number.isNaN(Number(first)) ? first : undefined;
}

/**
 * @param {Said} said
 * @param {string} name
 * @param {string} list This is the id of the list of choices.
 */
function answerField(said, name, list) {
  const input = html("input", {
    "data-about": name,
    ...(list ? { list, placeholder: "choose…", "aria-label": `What ${name} is` } : {}),
  });
  input.value = said.get(name) ?? "";
  input.addEventListener("input", () => note(said, name, input.value.trim()));
  return input;
}

/**
 * @param {Said} said
 * @param {string} name
 * @param {string} meaning An empty one takes the statement back.
 */
function note(said, name, meaning) {
  if (meaning) {
    said.set(name, meaning);
  } else {
    said.delete(name);
  }
}
