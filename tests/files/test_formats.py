import os
from pathlib import Path

import numpy as np
import pytest

import dflp
from tests.support import FEATURE_SETS, feature_id, featured

PLANT = dflp.generate(6, 2)


def words(*parts):
    return "\n".join(" ".join(map(str, np.ravel(part))) for part in parts)


def same_figures(one, other):
    return all(np.array_equal(getattr(one, key), getattr(other, key)) for key in ("flows", "distances", "move_costs"))


@pytest.mark.parametrize("features", FEATURE_SETS, ids=feature_id)
def test_json_keeps_everything(tmp_path, features):
    dflp.save(tmp_path / "plant.json", instance := featured(features))
    assert dflp.read(tmp_path / "plant.json") == instance


@pytest.mark.parametrize(
    "text",
    [
        words((6, 2), PLANT.flows, PLANT.distances, PLANT.move_costs[0]),
        words((6, 2), PLANT.flows, PLANT.move_costs[0]),
        words((6, 2, 1), PLANT.flows, PLANT.move_costs[0]),
        words((6, 2), PLANT.flows, PLANT.move_costs[0]).replace(" ", "\r\n\t"),
    ],
    ids=["with distances", "without", "further number", "any white space"],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_single_files(write, text, encoding):
    assert same_figures(dflp.read(write("any.name", text.encode(encoding))), PLANT)


def test_a_folder_with_a_stale_prefix(write):
    for period in (1, 2):
        write(f"set/part{period}.txt", words(PLANT.flows[period - 1], PLANT.distances))
    index = write("set/input1.txt", words((6, 2), range(1, 7), PLANT.move_costs[0], "../../old/part"))
    assert same_figures(dflp.read(index.parent), PLANT)
    assert dflp.read(index) == dflp.read(index.parent)
    assert dflp.read(index).initial_layout is None


RELATIVES = [(6, ()), ((6, 6), ()), ((6, 12), ()), ((6, 5426670, 5426670), ()), ((6, -90, 99.5), ()), (6, 1840356)]


@pytest.mark.parametrize(("header", "trailer"), RELATIVES)
@pytest.mark.parametrize(
    ("diagonal", "reflow"),
    [(0, str), (7, str), (0, lambda text: " ".join(text.split())), (0, lambda text: "\r\n".join(text.split()))],
    ids=["plain", "filled diagonal", "one line", "a line for each"],
)
def test_qaplib_files_and_their_relatives(write, header, trailer, diagonal, reflow):
    flows = PLANT.flows[0] + diagonal * np.eye(6, dtype=int)
    first_line = " ".join(map(str, header)) if isinstance(header, tuple) else str(header)
    instance = dflp.read(write("q.qap", reflow(f"{first_line}\n{words(*flows, *PLANT.distances, trailer)}")))
    assert (instance.flows.tolist(), instance.distances.tolist()) == ([flows.tolist()], PLANT.distances.tolist())
    assert instance.flows.dtype == np.int64


@pytest.mark.parametrize("missing", [1, 2, 3, 40])
def test_a_qap_file_that_is_cut_short_is_not_read_out_of_step(write, missing):
    text = words((6, 5426670, 5426670), *PLANT.flows[0], *PLANT.distances).rsplit(None, missing)[0]
    with pytest.raises(dflp.InputError, match=f"ends early: it holds {75 - missing} numbers, .* needs 75"):
        dflp.read(write("q.dat", text))


def test_a_cost_that_may_stand_at_either_end_is_refused(write):
    with pytest.raises(dflp.InputError, match="not clear where they start"):
        dflp.read(write("q.dat", " ".join(map(str, [3, *range(10, 29)]))))


@pytest.mark.parametrize(
    ("instance", "cost"), [("Drezner/dre42.qap", 764), ("Drezner/dre42.dat", 764), ("Palubeckis/Inst50.dat", 1840356)]
)
def test_the_published_relatives_and_their_solutions(cli, instance, cost):
    path = Path(os.environ.get("DFLP_DATA", ""), "QAP-instances", instance)
    if not path.exists():
        pytest.skip(f"{instance} is not in DFLP_DATA")
    assert cli("evaluate", path, path.with_suffix(".sln"), "--json").json["cost"] == cost


@pytest.mark.parametrize(
    ("solution", "cost"),
    [
        ("3 14\n1 2 3", 14),
        ("3 14\n0,1,2", 14),
        ("3 19\n2 3 1", 19),
        ("3 23\n2 3 1", 23),
        ("19\n1 2 0", 19),
        ("23\n2 3 1", 23),
    ],
)
def test_qaplib_solutions_may_omit_n_count_from_0_or_be_inverse(cli, write, tiny, solution, cost):
    write("q.dat", words(3, tiny.flows[0], tiny.distances))
    assert cli("evaluate", "q.dat", write("q.sln", solution), "--json").json["cost"] == cost


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (words((6, 2), PLANT.flows[0], (1, 2)), "ends early: it holds 40 numbers"),
        (words(6, PLANT.flows[0]), "a QAPLIB file of size 6 needs 73"),
        (words((6, 2), *PLANT.flows.reshape(12, 6), 50), "is too long: it holds 75 numbers"),
        (words((2, 1), (0, 1), ("nan", 0), (5, 5)), "line 3: 'nan' is not a finite number"),
        (words((4, 1), range(16), range(4)), "give --floor"),
        ('{"flows": [[[0]]], "distances": [[0]], "move_cost": 1}', "Did you mean 'move_costs'"),
        ('{"flows": [[[NaN]]], "distances": [[0]]}', r"flows\[0\]\[0\]\[0\] is not a finite"),
        ('{"flows": 1, "flows": 2}', "'flows' appears twice"),
        ('{"flows": [1,\n]}', "line [12], column"),
        ('{"format": 4, "new": 1}', "upgrade dflp"),
        ("", "empty"),
        (b"\x89PNG\0\0\0\rIHDR" * 9, "not text"),
    ],
    ids=range(12),
)
def test_errors_name_the_file_the_place_and_the_cause(write, content, message):
    with pytest.raises(dflp.InputError, match=f"bad.txt.*{message}"):
        dflp.read(write("bad.txt", content))
