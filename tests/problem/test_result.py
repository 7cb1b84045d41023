"""A result's notes are typed fields, and stored files keep them in their settings."""

import json
import pickle
from dataclasses import replace

import pytest

import dflp

NOTES = {
    "no_proof": "the figures lie too far apart",
    "contradictions": ("a bound was dropped",),
    "setbacks": ("the proof ended early",),
    "own_constraints": True,
    "never_moving": [0, 1, 2],
}


@pytest.mark.parametrize("name", NOTES)
def test_a_note_is_stored_in_the_settings_and_comes_back_as_a_field(tiny, tmp_path, name):
    result = replace(dflp.solve(tiny, "tabu", iterations=5), **{name: NOTES[name]})
    dflp.save(tmp_path / "result.json", tiny, result)
    stored = json.loads((tmp_path / "result.json").read_text())
    assert name not in stored
    assert stored["settings"][name] == json.loads(json.dumps(NOTES[name]))
    assert getattr(dflp.load_result(tmp_path / "result.json")[1], name) == NOTES[name]


def test_a_search_gives_its_static_layout_both_ways(tiny):
    result = dflp.solve(tiny, "hybrid", iterations=100)
    assert sorted(result.never_moving) == [0, 1, 2]
    assert result.settings["never_moving"] == result.never_moving


def test_a_pickled_result_without_the_fields_gains_them(tiny):
    result = replace(dflp.solve(tiny, "tabu", iterations=5), **NOTES)
    for name in NOTES:
        del vars(result)[name]
    opened = pickle.loads(pickle.dumps(result))
    assert {name: getattr(opened, name) for name in NOTES} == NOTES


def test_a_pickled_hall_opens_under_its_earlier_module_names(shed):
    earlier = pickle.dumps(shed, protocol=0).replace(b"problem.halls.", b"problem.rectangles.")
    assert b"problem.rectangles.instance" in earlier
    assert pickle.loads(earlier) == shed
