"""`bound --certificate`, `verify`, and the checker as a referee would run it."""

import ast
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import dflp
from dflp.validation import check_certificate
from dflp.validation.check_certificate import UnfitError, distances_of
from tests.models.bounds.semidefinite.relaxing import certificate, checked
from tests.support import featured

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def plant():
    return featured({"budget", "allowed"}, departments=6, periods=2)


@pytest.fixture(scope="module")
def arrays(plant):
    return certificate(plant, 20) | {"format": np.array(2)}


@pytest.mark.thorough
def test_the_commands_and_a_copy_of_the_checker_agree(cli):
    cli("convert", "gen-dense-n6-t3-s1", "-o", "plant.json")
    found = cli("bound", "plant.json", "--certificate", "proof.npz", "--time-limit", 100, "--json").json
    verified = cli("verify", "plant.json", "proof.npz", "--json").json["lower_bound"]
    assert found["method"] == "dp"
    assert 0.99 * found["lower_bound"] < verified <= found["lower_bound"]
    assert f"Lower bound: {verified:,} (proven by the certificate" in cli("verify", "plant.json", "proof.npz").out

    shutil.copy(check_certificate.__file__, "check.py")
    outcome = subprocess.run([sys.executable, "check.py", "plant.json", "proof.npz"], capture_output=True, text=True)
    assert (outcome.stdout, outcome.stderr) == (f"{verified}\n", "")


def test_the_checker_imports_only_numpy_and_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(check_certificate.__file__).read_text(encoding="utf-8"))))
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert names - sys.stdlib_module_names == {"numpy"}


@pytest.mark.thorough
def test_ctrl_c_keeps_the_bound_and_its_certificate(tmp_path):
    instance = dflp.generate(20, 3)
    quick = dflp.solve(instance, iterations=1).lower_bound

    def press_ctrl_c(progress):
        if (progress.lower_bound or 0) > 1.03 * quick:
            raise KeyboardInterrupt

    with pytest.raises(dflp.Interrupted) as caught:
        dflp.bound(instance, time_limit=600, progress=press_ctrl_c, certificate=tmp_path / "proof.npz")
    result = caught.value.result
    assert result.bound_method == "semidefinite"
    assert dflp.verify(instance, tmp_path / "proof.npz").lower_bound >= result.lower_bound - 2


def test_a_run_too_short_for_any_iteration_still_leaves_a_certificate(plant, tmp_path):
    dflp.bound(plant, time_limit=1e-9, certificate=tmp_path / "proof.npz")
    assert 0 < dflp.verify(plant, tmp_path / "proof.npz").lower_bound < dflp.solve(plant, "dp").cost


@pytest.mark.parametrize(
    "geometry",
    [
        {"floor": {"rows": 3, "columns": 3, "cell_size": [0.7, 2], "blocked": [[1, 1], [0, 1]]}, "metric": metric}
        for metric in ("manhattan", "euclidean", "aisles")
    ]
    + [{"coordinates": [[0, 0], [-1.5, 2], [4, 4]], "metric": "euclidean"}, {"floor": {"rows": 1, "columns": 2}}],
)
def test_the_checker_derives_the_instances_own_distances(geometry):
    assert distances_of(geometry) == pytest.approx(dflp.Instance([[[0]]], **geometry).distances, rel=1e-14)


def test_fractional_figures_are_rounded_down():
    instance = dflp.Instance([[[0, 0.1], [0.2, 0]]], [[0, 0.7], [0.7, 0]])
    cost = dflp.evaluate(instance, [[0, 1]]).cost
    for scale in (1, 100, 1e3, 1e15, 1e300):
        bound = checked(instance, {"scale": scale, "prices": [0]})
        assert bound < cost
        assert (bound > 0.999 * cost) == (scale == 1e15)


@pytest.mark.parametrize(
    ("name", "change", "fault"),
    [
        ("G0", lambda g: g.astype(np.int64) + 2**31, "overflow"),
        ("G0", lambda g: np.full(g.shape, -(2**63)), "overflow"),
        ("L0", lambda free: free + 2**62, "overflow"),
        ("weights0", lambda weights: weights + 2**62, "overflow"),
        ("weights0", lambda weights: -1 - weights, "negative"),
        ("corners0", lambda corners: np.hstack([corners, corners]), "wrong shape"),
        ("L0", lambda free: free[:1], "wrong shape"),
        ("G0", lambda g: g[:-1], "another size"),
        ("prices", lambda prices: prices - 1e-9 - prices.max(), "out of range"),
        ("prices", lambda prices: prices + np.nan, "out of range"),
        ("prices", lambda prices: prices[1:], "another number of periods"),
        ("scale", lambda scale: -scale, "out of range"),
        ("scale", lambda scale: scale * np.inf, "out of range"),
        ("format", lambda number: number + 1, "newer format"),
    ],
)
def test_a_broken_premise_is_refused(plant, arrays, name, change, fault):
    assert len(arrays["weights0"]) > 0
    with pytest.raises(UnfitError, match=fault):
        checked(plant, arrays | {name: change(arrays[name])})


def test_a_matrix_may_not_reach_past_the_last_period(plant, arrays):
    later = {name.replace("0", "1"): array for name, array in arrays.items()}
    with pytest.raises(UnfitError, match="G1 is for another size"):
        checked(plant, later)


def test_files_that_are_no_certificates_get_a_clear_error(cli, plant, arrays):
    dflp.save("plant.json", plant)
    np.savez("good.npz", **arrays)
    np.savez("floats.npz", **arrays | {"G0": arrays["G0"] + 0.5})
    np.savez("pickle.npz", **arrays | {"scale": np.array([json], dtype=object).astype(str).astype(object)})
    np.savez("lacking.npz", **{name: array for name, array in arrays.items() if name != "L0"})
    np.save("array.npy", arrays["G0"])
    Path("cut.npz").write_bytes(Path("good.npz").read_bytes()[:5000])
    Path("empty.npz").touch()
    zipfile.ZipFile("bare.npz", "w").close()

    assert cli("verify", "plant.json", "good.npz").code == 0
    for name in ("floats.npz", "pickle.npz", "lacking.npz", "array.npy", "cut.npz", "empty.npz", "bare.npz"):
        outcome = cli("verify", "plant.json", name)
        assert (outcome.code, outcome.err) == (2, f"dflp: {name}: is not a certificate of dflp, or is damaged\n")
    assert "none.npz: cannot be read" in cli("verify", "plant.json", "none.npz").err
    assert "proves nothing for this instance: G0 is for another" in cli("verify", "gen-dense-n5-t2-s1", "good.npz").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("bound", "example-hall", "--certificate", "c.npz"), "needs equal locations"),
        (("verify", "example-hall", "c.npz"), "needs equal locations"),
        (("bound", "gen-dense-n70-t1-s1", "--certificate", "c.npz"), "too many locations for a certificate"),
        (("verify", "gen-dense-n70-t1-s1", "c.npz"), "too many locations for a certificate"),
        (("bound", "gen-dense-n30-t200-s1", "--certificate", "c.npz"), "would not fit the memory"),
        (("bound", "plant.json", "--certificate", "plant.json"), "is an input"),
        (("bound", "plant.json", "--certificate", "c.npz", "--checkpoint", "c.npz"), "two outputs"),
        (("bound", "plant.json", "--certificate", "nowhere/c.npz"), "cannot be written"),
    ],
)
def test_what_would_prevent_a_certificate_is_told_before_any_work(cli, plant, arguments, words):
    dflp.save("plant.json", plant)
    outcome = cli(*arguments)
    assert (outcome.code, words in outcome.err, Path("c.npz").exists()) == (2, True, False)


@pytest.mark.parametrize("changes", [{"allowed": {"D1": ["R1C1"]}}, {"metric": "chebyshev"}, {"floor": "1x2"}])
def test_the_checker_refuses_an_instance_in_a_form_that_it_does_not_know(changes, tmp_path):
    np.savez(tmp_path / "empty.npz", format=2, scale=1e6, prices=[0])
    plant = {"flows": [[[0, 3], [0, 0]]], "floor": {"rows": 1, "columns": 2}}
    with np.load(tmp_path / "empty.npz") as archive:
        assert check_certificate.lower_bound(plant, archive) == 3
        with pytest.raises((IndexError, TypeError, ValueError)):
            check_certificate.lower_bound(plant | changes, archive)
