"""The options that name a table, and dflp inspect."""

import pytest

import dflp
from tests.files.sheets.books import FLOWS, LETTERS, METRES, OTHER, PAIRS, PRODUCT, save, totals


def test_a_user_can_say_outright_which_table_is_which(tmp_path):
    path = save(tmp_path, {"Flows": METRES, "Distances": FLOWS, "More": "from,to,a,b" + PAIRS.format(7, 9, 16)})
    for flows, distances in (
        ("Distances", "Flows"),
        ("a", "More!b"),
        (f"{path}#a", "Flows!A1:D4"),
        ("More!C1:C4", f"{path}#Flows"),
    ):
        plant = dflp.read(path, flows=flows, distances=distances)
        assert (totals(plant), plant.distances[0].tolist()) == ({"1": 71}, [0, 7, 16])
    with pytest.raises(dflp.InputError, match=r"no file, sheet or table 'Flws'.*Did you mean 'Flows'"):
        dflp.read(path, flows="Flws")
    with pytest.raises(dflp.InputError, match="is named twice"):
        dflp.read(path, flows="a", distances="a")


def test_a_list_given_as_its_own_distances_yields_the_column_of_distances(tmp_path):
    path = save(tmp_path, "from,to,flow,way_m" + PAIRS.format(7, 9, 16))
    assert dflp.read(path, distances=path) == dflp.read(path)


def test_distances_beside_the_flows_are_todays_even_between_plain_letters(tmp_path):
    plant = dflp.read(save(tmp_path, "from,to,flow,distance / A,B,4,7 / B,C,2,9 / A,C,1,16"))
    assert plant.initial_layout.tolist() == [0, 1, 2]


def test_inspect_shows_each_table_with_its_cells_role_and_reason(cli, tmp_path):
    path = save(
        tmp_path, {"Sheet1": FLOWS, "Sheet2": f" / {METRES}", "Sheet3": PRODUCT, "REL": LETTERS, "Cover": "Hello"}
    )
    shown = cli("inspect", path, "--apart-distance", 9, "--json").json
    assert [(table["sheet"], table["cells"], table["role"]) for table in shown["tables"]] == [
        ("Sheet1", "A1:D4", "flows"),
        ("Sheet2", "A2:D5", "distances"),
        ("Sheet3", "A1:D4", "left out"),
        ("REL", "A1:D4", "ratings"),
        ("Cover", "A1:A1", "left out"),
    ]
    assert (shown["tables"][2]["why"], shown["problem"]) == ("it is 'Sheet1' times 'Sheet2'", None)
    assert "Read 3 departments" in cli("inspect", path).out


def test_inspect_shows_the_tables_of_a_file_in_doubt_and_sums_up_any_other(cli, tmp_path):
    outcome = cli("inspect", save(tmp_path, {"Bolts": FLOWS, "Nuts": OTHER}))
    assert (outcome.code, outcome.out.count("in doubt"), "--flows Bolts+Nuts" in outcome.out) == (0, 2, True)
    assert "Read 12 departments" in cli("inspect", "example").out
    assert cli("inspect", "missing.xlsx").code == 2
