/** The panel of the selection: its place to type, its pin, and its flows. */

import { areaWords, cellAt, centreOf } from "./areas.js";
import { choice, field, fill, html, onClick, onSubmit, part, setOptions } from "./dom.js";
import { FIXTURE_NAMES } from "./floor.js";
import { removeFixture, reshape, selectedArea, selectedPlace, togglePin, turn } from "./selection.js";
import { act, onView, select, state } from "./state.js";

/** @import {Area, Flow, View} from "./types.js" */

const RECTANGLE = ["x", "y", "width", "length"];

export function setUpDetails() {
  onView(showDetails);
  onClick("pin", togglePin);
  onClick("turn", turn);
  onClick("remove", removeFixture);
  onSubmit("typing", apply);
  choice("department").addEventListener("change", () => {
    const index = choice("department").selectedIndex;
    select(index ? index - 1 : null);
  });
}

/** @param {View} view */
function showDetails(view) {
  const place = selectedPlace(view);
  const fixture = state.fixture;
  const first = fixture ? `The selected ${FIXTURE_NAMES[fixture.state]}` : "Choose a department";
  setOptions(choice("department"), [first, ...view.departments], (state.department ?? -1) + 1);

  part("pin").textContent = place?.has_pin ? "Unpin" : "Pin from now on";
  part("pin").hidden = !place;
  part("turn").hidden = !selectedArea(view) || !view.has_own_sizes || Boolean(place?.is_held);
  part("remove").hidden = !fixture;
  showForm(view);

  const rows = view.selected === null ? [] : view.flows.map((flow) => flowRow(view, flow));
  const none = html("tr", {}, html("td", { colspan: 3 }, place ? "It has none." : "It is not there in this period."));
  part("flows").hidden = view.selected === null;
  fill("flow-rows", rows.length ? rows : [none]);
}

/** @param {View} view */
function showForm(view) {
  const area = selectedArea(view);
  const fixture = state.fixture;
  part("typing").hidden = !area || (!view.has_own_sizes && fixture?.state === "blocked");
  part("naming").hidden = !fixture || !view.has_own_sizes;
  part("rectangle").hidden = !view.has_own_sizes;
  part("locating").hidden = view.has_own_sizes || fixture !== null;
  part("zoning").hidden = fixture?.state !== "zone";
  if (!area) {
    return;
  }
  RECTANGLE.forEach((id, index) => {
    field(id).value = String(area[index]);
    field(id).required = view.has_own_sizes;
  });
  setOptions(
    choice("location"),
    view.cells.map((cell) => cell.name),
    cellAt(view, centreOf(area)),
  );
  field("fixture-name").value = fixture?.name ?? "";
  part("area").textContent = areaWords(view, area, state.department ?? undefined);

  const candidates = fixture?.state === "zone" ? view.departments : [];
  const users = candidates.map((name, department) => {
    const tick = html("input", { type: "checkbox" });
    tick.checked = fixture?.departments.includes(department) ?? false;
    return html("label", {}, tick, name);
  });
  fill("users", users);
}

function apply() {
  const typed = /** @type {Area} */ (RECTANGLE.map((id) => field(id).valueAsNumber));
  const location = choice("location").selectedIndex;
  const fixture = state.fixture;
  if (!fixture) {
    reshape((_area, view) => (view.has_own_sizes ? typed : view.cells[location].area));
    return;
  }
  const ticks = [...part("users").querySelectorAll("input")];
  const departments = ticks.flatMap((tick, department) => (tick.checked ? [department] : []));
  act({ do: "build", old: fixture, new: { ...fixture, area: typed, name: field("fixture-name").value, departments } });
}

/**
 * @param {View} view
 * @param {Flow} flow
 */
function flowRow(view, flow) {
  const isOutgoing = flow.source === view.selected;
  const way = flow.is_both_ways ? "Each way with " : isOutgoing ? "To " : "From ";
  const other = html("bdi", {}, view.departments[isOutgoing ? flow.sink : flow.source]);
  const figures = [flow.amount_text, flow.distance_text].map((text) => html("td", { class: "number" }, text));
  return html("tr", {}, html("td", {}, way, other), ...figures);
}
