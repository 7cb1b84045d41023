"""A copy of a published problem that holds other data is compared with no published cost."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dflp
from dflp.data import catalogue
from dflp.data.signatures import signature

# The dynamic program ends at its proof. The default limit of a second could cut it short on a busy machine.
PROVING = ("--methods", "dp", "--time-limit", 120)
BRIEF = (*PROVING, "--bound-time", 0, "--no-validate", "--threads", 1, "--out", "out", "--json")


@pytest.fixture
def copies(cli, write, monkeypatch):
    """Generated plants stand in for P05 and P06 in the catalogue. It runs a campaign on a plant under a file's name."""
    monkeypatch.setenv("DFLP_DATA", "nowhere")
    for number in (5, 6):
        plant = dflp.generate(6, 5, seed=number)
        entry = catalogue.published()[f"bc-p0{number}"]
        known = replace(entry, signature=signature(plant), cost=dflp.solve(plant, "dp").cost)
        monkeypatch.setitem(catalogue.published(), entry.name, known)

    def bench(name, plant):
        dflp.save(write(f"mine/{name}.json", ""), plant)
        return cli("bench", "balakrishnan-cheng", "--files", "mine", *BRIEF)

    return bench


def assert_is_other_data(told, reason):
    tables = told.json
    assert (reason in told.err, reason in tables["other_data"][0]["reason"]) == (True, True), told.err
    assert (tables["paper"], tables["results"][0]["deviation_percent"]) == ([], None)
    assert {row["verdict"] for row in tables["audit"]} == {"other data"}
    assert not Path("out/table-paper.tex").exists()
    assert "(other data)" in Path("out/table-results.tex").read_text()


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["P05", "P02"])
def test_another_problems_figures_are_recognised(copies, name):
    assert_is_other_data(copies(name, dflp.generate(6, 5, seed=6)), "its figures are those of bc-p06")


@pytest.mark.thorough
def test_so_is_one_changed_figure(copies):
    plant = dflp.generate(6, 5, seed=5)
    flows = plant.flows.copy()
    flows[3, 1, 2] += 1
    assert_is_other_data(copies("P05", plant.replace(flows=flows)), "not those that the catalogue knows")


@pytest.mark.thorough
def test_a_true_copy_counts_however_it_is_numbered(copies):
    plant = dflp.generate(6, 5, seed=5)
    order = np.array([3, 0, 5, 1, 4, 2])
    flows = plant.flows[:, order][:, :, order].transpose(0, 2, 1)
    told = copies("P05", dflp.Instance(flows, plant.distances[np.ix_(order, order)], plant.move_costs[:, order]))
    assert (told.json["other_data"], len(told.json["paper"])) == ([], 1)
    assert told.json["audit"][-1]["verdict"] == "reproduced"


@pytest.mark.thorough
@pytest.mark.parametrize(("change", "reason"), [(1, "below the proven optimum"), (-1, "but one is known at")])
def test_costs_are_evidence_too(copies, monkeypatch, change, reason):
    known = catalogue.published()["bc-p05"]
    monkeypatch.setitem(catalogue.published(), "bc-p05", replace(known, cost=known.cost + change))
    assert_is_other_data(copies("P05", dflp.generate(6, 5, seed=5)), reason)


@pytest.mark.thorough
def test_a_copy_that_cannot_be_checked_is_called_so(copies):
    assert "so the copy is unchecked" in copies("P02", dflp.generate(6, 5)).err


@pytest.mark.thorough
def test_a_file_in_the_data_directory_is_checked_as_well(cli, write):
    plant = dflp.generate(6, 5)
    figures = [6, 5, *plant.flows.ravel(), *plant.distances.ravel(), *plant.move_costs[0]]
    write("data/single-file/bc-p01.txt", " ".join(map(str, figures)))
    assert_is_other_data(cli("bench", "bc-p01", "--data", "data", *BRIEF), "not those that the catalogue knows")


@pytest.mark.thorough
def test_an_earlier_table_does_not_outlive_the_finding(copies, write):
    write("out/table-paper.tex", "bc-p05 & 103,985")
    copies("P05", dflp.generate(6, 5, seed=6))
    assert Path("out/table-paper.tex").read_text() == ""
