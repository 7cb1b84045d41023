/** What is selected, and the actions on it. The pointer, the keys and the form all go through here. */

import { cellAt, centreOf, turned } from "./areas.js";
import { act, chooseTool, state } from "./state.js";

/** @import {Area, Tool, View} from "./types.js" */

/**
 * @param {View} view
 * @param {number | null} department A queued action gives the one that was selected when it was asked for.
 */
export function selectedPlace(view, department = state.department) {
  return view.places.find((place) => place.department === department);
}

/** @param {View} view */
export function selectedArea(view) {
  return (state.fixture ?? selectedPlace(view))?.area;
}

/**
 * Gives the selection another area. On equal cells, a department takes the cell under that area's centre.
 * @param {(area: Area, view: View) => Area} change
 */
export function reshape(change) {
  const { department, period } = state;
  return act((view) => {
    const fixture = department === null ? state.fixture : null;
    const area = (fixture ?? selectedPlace(view, department))?.area;
    if (!area) {
      return null;
    }
    const changed = change(area, view);
    if (fixture) {
      return { do: "build", old: fixture, new: { ...fixture, area: changed } };
    }
    const place = view.has_own_sizes ? changed : cellAt(view, centreOf(changed));
    return place === -1 ? null : { do: "place", period, department, place };
  });
}

export function turn() {
  reshape((area, view) => (view.has_own_sizes ? turned(area) : area));
}

export function togglePin() {
  const { department, period } = state;
  act((view) => {
    const place = selectedPlace(view, department);
    if (!place) {
      return null;
    }
    return place.has_pin ? { do: "unpin", department } : { do: "pin", period, department };
  });
}

export function removeFixture() {
  act(() => state.fixture && { do: "build", old: state.fixture });
}

/**
 * Adds a fixture, and selects it. A zone is for the selected department.
 * @param {Tool} tool
 * @param {Area} area
 */
export async function build(tool, area) {
  const departments = tool === "zone" && state.department !== null ? [state.department] : [];
  const fixture = { state: tool, area, name: "", departments, label: "" };
  chooseTool(null);
  if ((await act({ do: "build", new: fixture })) && tool !== "zone") {
    Object.assign(state, { department: null, fixture });
    await act(null);
  }
}
