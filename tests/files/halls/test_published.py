import pytest

import dflp
from dflp.data import catalogue
from dflp.files.plans import read_plan

FULL = "4\nratio\nRectilinear\n99\n7\t4\nfull\n1 0 9 0 0 12 4\n2 0 0 5 0 4 4\n3 0 0 0 0 8 4\n4 0 0 0 0 4 0\n"
SPARSE = "4 ratio Rectilinear 99 7 4 sparse\r\n1 12 4\r\n2 4 4\r\n3 8 4\r\n4 4 0\r\n\r\n1 2 4\r\n2 3 5\r\n1 2 5"
LAYOUT = "4 0 0 0 0\n2 3 0 3.5 2\n1 0 0 1.5 2\n3 4 0 5 2\n4 6 0 6.5 2\n25.5 7 4\n"


@pytest.mark.parametrize("text", [FULL, SPARSE])
def test_both_forms_are_read_without_their_fillers(write, shed, text):
    notes = []
    plant = dflp.read(write("shed.txt", text), notes=notes.append)
    assert plant == shed.replace(hall="7x4", departments=[*"123"])
    assert "Left out 1 departments" in notes[0]
    assert dflp.evaluate(plant, read_plan(write("layout.txt", LAYOUT), plant)).cost == 25.5


def test_the_header_chooses_the_limit_and_the_metric(write):
    plant = dflp.read(write("p.txt", "1 side Euclidean 0 5 5 full 1 0 9 2"))
    assert (plant.min_side.item(), plant.max_aspect.item(), plant.metric) == (2, 0, "euclidean")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FULL[:-8], "ends early"),
        (FULL.replace("full", "dense"), "line 6: expected full or sparse"),
        (FULL.replace("\n3 ", "\n5 "), "line 9: expected department 3"),
        (FULL.replace("12", "twelve"), "line 7: 'twelve' is not a finite number"),
        (SPARSE + " 1 2", "ends early"),
        (SPARSE.replace("2 3 5", "2 7 5"), "line 8: there is no department 7"),
    ],
)
def test_faults_are_placed(write, text, words):
    with pytest.raises(dflp.InputError, match=words):
        dflp.read(write("p.txt", text))


@pytest.mark.parametrize("name", ["vc10ra", "vc10rs", "vc10ea", "ba12", "mb12", "ab20-ar03", "ab20-ar50", "du62"])
def test_published_layouts_cost_what_the_catalogue_says(published, name):
    plant = published(name)
    entry = catalogue.published()[name]
    path = catalogue.data_directory() / entry.path.replace("benchmarks/", "results/STS/STS-")
    if not path.exists():
        pytest.skip("dflp fetch does not download layouts")
    assert dflp.evaluate(plant, read_plan(path, plant)).cost == pytest.approx(entry.cost, abs=0.006)
