import hashlib
import json
import threading
from collections import Counter
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import numpy as np
import pytest

import dflp
from dflp.data import catalogue, download
from dflp.data.signatures import signature
from dflp.problem.proofs import HALL_TOLERANCE
from tests.support import ROOT

FILE = "QAP-instances/QAPLIB/nug12.dat"
CONTENT = b"2\n0 1 1 0\n0 3 3 0\n"  # our own figures, under a catalogue name


def test_the_catalogue_holds_the_papers_64_rows():
    rows = catalogue.paper_rows()
    assert Counter(row.standing for row in rows.values()) == {
        "claimed": 49,
        "uncertain in the scan": 6,
        "proven": 5,
        "ruled out": 4,
    }
    assert (rows["bc-p17"].paper_cost, rows["le-p32"].best_other) == (467785, 24200)


@pytest.mark.parametrize("name", catalogue.published())
def test_each_published_instance_reads_as_catalogued(published, name):
    instance = published(name)
    entry = catalogue.published()[name]
    data = catalogue.data_directory()
    assert (instance.n_departments, instance.n_periods) == (entry.departments, entry.periods)
    assert signature(instance) == entry.signature
    assert all(
        hashlib.sha256((data / file).read_bytes()).hexdigest() == sums
        for file, sums in catalogue.checksums(name).items()
    )


def test_exactly_the_proven_costs_have_a_command():
    assert all(bool(entry.proof) == (entry.standing == "proven") for entry in catalogue.published().values())


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, entry in catalogue.published().items() if entry.proof])
def test_its_command_proves_each_proven_cost_again(published, cli, name):
    published(name)
    result = cli(*catalogue.published()[name].proof.split()[1:], "--json").json
    listed = catalogue.published()[name]
    assert result["status"] == "optimal"
    assert result["cost"] == pytest.approx(listed.cost, rel=HALL_TOLERANCE if "halls" in listed.set else 0, abs=1e-6)


@pytest.mark.parametrize("name", ["bur26a", "kra30a", "kra32", "ste36a", "tai30b", "tai40a"])
def test_qaplib_solutions_price_to_the_catalogued_cost(published, cli, name):
    published(name)
    solution = (catalogue.data_directory() / catalogue.published()[name].path).with_suffix(".sln")
    assert cli("evaluate", name, solution, "--json").json["cost"] == catalogue.published()[name].cost


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/plans/*.json")), ids=lambda path: path.stem)
def test_the_stored_best_plans_cost_what_they_say(published, path):
    plan = json.loads(path.read_text())
    cost = dflp.evaluate(published(path.stem), plan["layouts"]).cost
    listed = catalogue.published()[path.stem]
    if "halls" in listed.set:
        assert cost == pytest.approx(listed.best_known, rel=HALL_TOLERANCE)
        assert cost == pytest.approx(plan["cost"], rel=1e-12)
        assert f"| {cost:,.4f} |" in (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8")
    else:
        assert cost == plan["cost"] <= listed.cost


def test_each_cost_of_ours_in_a_hall_has_its_plan():
    ours = [name for name, entry in catalogue.published().items() if entry.our_cost or entry.set == "dynamic-halls"]
    assert [name for name in ours if not (ROOT / f"data/plans/{name}.json").exists()] == []


@pytest.mark.thorough
def test_a_campaign_on_the_dynamic_halls_says_what_does_not_compare(published, cli):
    assert all(published(name).n_periods > 1 for name in catalogue.sets()["dynamic-halls"])
    limits = ("--iterations", 50, "--runs", 1, "--bound-time", 0, "--no-validate", "--threads", 1)
    outcome = cli("bench", "dynamic-halls,fbs-1,fo7", "--methods", "hybrid", *limits)
    assert outcome.out.count("allow only a few upright bays and do not compare") == 4
    assert len(list(Path().glob("bench-*/runs/*"))) == 6


def test_a_missing_instance_says_how_to_get_it(cli):
    outcome = cli("solve", "bc-p17", "--data", "empty")
    assert (outcome.code, "dflp fetch bc-p17" in outcome.err) == (2, True)


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "checksums", lambda _: {FILE: hashlib.sha256(CONTENT).hexdigest()})
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_fetch_downloads_once(cli, write, mirror):
    served = write(f"served/{FILE}", CONTENT)
    assert cli("fetch", "nug12", "--data", "got", "--mirror", mirror, "--json").json["fetched"] == ["nug12"]
    served.unlink()
    assert cli("fetch", "nug12", "--data", "got", "--mirror", mirror).code == 0
    assert cli("solve", "nug12", "--data", "got", "--json").json["cost"] == 6


@pytest.mark.parametrize(("name", "message"), [(FILE, "checksum"), ("other", "404")])
def test_a_failed_download_leaves_no_file(cli, write, mirror, name, message):
    write(f"served/{name}", CONTENT[:5])
    outcome = cli("fetch", "nug12", "--data", "got", "--mirror", mirror)
    assert (outcome.code, message in outcome.err) == (1, True)
    assert [path for path in Path("got").rglob("*") if path.is_file()] == []


def test_generated_instances_are_seeded_and_named_as_such():
    dense, sparse = (dflp.generate(20, 4, kind=kind, seed=5) for kind in ("dense", "sparse"))
    assert dense == dflp.read("gen-dense-n20-t4-s5") != dflp.generate(20, 4, seed=6)
    assert np.count_nonzero(sparse.flows) < np.count_nonzero(dense.flows) / 4
    assert dflp.generate(20, 4, move_cost=3, seed=5).move_costs.sum() == pytest.approx(
        3 * dense.move_costs.sum(), rel=0.01
    )
    assert all(name.startswith("gen-") for name in catalogue.sets()["generated"])
