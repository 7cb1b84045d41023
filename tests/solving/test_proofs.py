"""Proofs past the dynamic program, as `solve`, `bound` and the studies give them; and their checkpoints."""

import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

import dflp
from dflp.files import checkpoints
from dflp.models.bounds.multi_period.movers import search
from dflp.running.run import OutOfTimeError
from dflp.solving import recipes
from tests.support import DFLP, wait_until

NAME = "gen-dense-n12-t3-s1"
OPTIMUM = 33571

pytestmark = pytest.mark.usefixtures("cli")  # for its empty folder


@pytest.mark.thorough
def test_auto_ends_with_the_proof_long_before_its_limit():
    shares = []
    result = dflp.solve(dflp.read(NAME), time_limit=10**6, progress=lambda state: shares.append(state.proof))
    assert (result.status, result.cost, result.bound_method) == ("optimal", OPTIMUM, "shifted-flows")
    assert any(0 < share <= 1 for share in shares if share is not None)


@pytest.mark.thorough
def test_the_proof_finds_the_optimum_that_the_search_has_missed(monkeypatch):
    monkeypatch.setattr(recipes, "run_hybrid", lambda run: None)
    found = dflp.bound(plant := dflp.read(NAME), time_limit=10**6)
    assert found.lower_bound == found.cost == dflp.evaluate(plant, found.layouts).cost == OPTIMUM


@pytest.mark.thorough
def test_bound_says_when_it_has_met_a_plan(cli):
    assert "this is the optimum" in cli("bound", NAME, "--time-limit", 10**6).out
    assert "optimum" not in cli("bound", "gen-dense-n40-t2-s1", "--time-limit", 0.2).out


@pytest.mark.thorough
def test_a_proof_gets_to_its_end_in_many_short_runs(monkeypatch):
    """Each run may work off only so many nodes, and none could prove it alone."""
    work_off = search._work_off
    batches = []

    def with_a_quota(*arguments):
        batches[-1] += 1
        if batches[-1] > 25:
            raise OutOfTimeError
        return work_off(*arguments)

    monkeypatch.setattr(search, "_work_off", with_a_quota)
    bounds = [0]
    while bounds[-1] < OPTIMUM and len(bounds) < 100:
        batches.append(0)
        bounds.append(dflp.bound(dflp.read(NAME), time_limit=5, checkpoint="proof.npz").lower_bound)
    assert (bounds[-1], bounds) == (OPTIMUM, sorted(bounds))
    assert len(bounds) > 3
    batches.append(0)
    assert (dflp.solve(dflp.read(NAME), checkpoint="proof.npz").status, batches[-1]) == ("optimal", 0)


@pytest.mark.thorough
def test_ctrl_c_keeps_the_bound_and_the_attempt():
    def interrupt(state):
        if state.proof and state.lower_bound > static:
            raise KeyboardInterrupt

    plant = dflp.read("gen-dense-n15-t3-s1")
    static = sum(dflp.bound(dflp.Instance([flows], plant.distances)).lower_bound for flows in plant.flows)
    with pytest.raises(dflp.Interrupted) as interruption:
        dflp.bound(plant, time_limit=10**6, progress=interrupt, checkpoint="proof.npz")
    stored = checkpoints.read_checkpoint(Path("proof.npz"), plant)
    result = interruption.value.result
    assert static < result.lower_bound <= stored["bound"] <= result.cost
    assert "grid.nodes" in stored
    assert dflp.bound(plant, time_limit=0.01, checkpoint="proof.npz").lower_bound >= result.lower_bound


@pytest.mark.thorough
def test_the_command_saves_its_checkpoint_when_it_is_terminated():
    script = "import dflp.running.proving as p; p._SECONDS_BETWEEN_SAVES = 0; from dflp.cli.main import main; main()"
    command = [DFLP[0], "-c", script, "solve", "gen-dense-n16-t4-s1", "--time-limit", "1e6", "--checkpoint", "proof"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            wait_until(Path("proof").exists, 300)
        finally:
            process.send_signal(signal.SIGTERM)
        assert "interrupted" in process.communicate()[0].lower()
    assert checkpoints.read_checkpoint(Path("proof"), dflp.read("gen-dense-n16-t4-s1"))["bound"] > 0


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: b"my notes", "is not a checkpoint"),
        (lambda data: data[: len(data) // 2], "is not a checkpoint of dflp, or is damaged"),
        (lambda data: data.replace(b"bound.npy", b"bount.npy"), "is damaged, or was changed"),
    ],
)
def test_a_file_that_is_no_whole_checkpoint_is_refused_and_kept(cli, spoil, words):
    assert cli("bound", "gen-dense-n5-t2-s1", "--checkpoint", "proof").code == 0
    Path("proof").write_bytes(spoiled := spoil(Path("proof").read_bytes()))
    outcome = cli("bound", "gen-dense-n5-t2-s1", "--checkpoint", "proof")
    assert (outcome.code, f"proof: {words}" in outcome.err, Path("proof").read_bytes()) == (2, True, spoiled)


def test_a_checkpoint_serves_only_its_own_instance_and_format(tiny, monkeypatch):
    dflp.solve(tiny, checkpoint="proof")
    with pytest.raises(dflp.InputError, match="checkpoint of another instance"):
        dflp.solve(tiny.replace(move_costs=77), checkpoint="proof")
    monkeypatch.setattr(checkpoints, "_FORMAT", 1)
    with pytest.raises(dflp.InputError, match="upgrade dflp"):
        dflp.solve(tiny, checkpoint="proof")


@pytest.mark.parametrize("arguments", [{"method": "tabu"}, {"runs": 2}, {"checkpoint": 5}, {"checkpoint": "no/folder"}])
def test_a_checkpoint_that_cannot_serve_is_refused_at_once(tiny, arguments):
    with pytest.raises(dflp.InputError, match=r"checkpoint|cannot be written"):
        dflp.solve(tiny, **{"checkpoint": "proof"} | arguments)


def test_a_checkpoint_that_cannot_be_written_costs_no_result(tiny, monkeypatch, caplog):
    def fail(path, content):
        raise dflp.InputError(f"{path}: cannot be written: No space left on device")

    monkeypatch.setattr(checkpoints, "write_file", fail)
    assert dflp.solve(tiny, checkpoint="proof").cost == 39
    assert "No space left" in caplog.text


def stay(instance, *, seed, time_limit):
    return np.tile(np.arange(instance.n_departments), (instance.n_periods, 1))


@pytest.mark.thorough
def test_validate_holds_a_heuristic_against_the_proof():
    rows = dflp.validate(NAME, [stay], runs=1, max_gap=0, proof_time=10**6)
    assert (rows[0]["verdict"], rows[0]["optimum"]) == ("failed", OPTIMUM)
    assert "misses the optimum" in rows[0]["cause"]


@pytest.mark.thorough
def test_compare_gives_gaps_to_the_proof():
    (row,) = dflp.compare(NAME, "tabu", iterations=2, proof_time=10**6)
    assert (row["gap_to"], row["reference"], row["gap_percent"] > 0) == ("proven optimum", OPTIMUM, True)
    assert dflp.compare(NAME, "tabu", iterations=2, proof_time=0)[0]["gap_to"] == "best found"
