import numpy as np
import pytest

import dflp
from dflp.problem.kinds import ByKind
from dflp.solving.methods import METHODS, Method, Recipe
from dflp.validation.variants import solve_variant


def test_one_record_adds_a_method_to_solve_and_to_the_studies(cli, tiny, monkeypatch):
    def guess(run, _options):
        run.best.offer(np.array([[0, 1, 2], [0, 2, 1]]))

    monkeypatch.setitem(METHODS, "mip-like-name", Method("mip-like-name", ByKind(locations=Recipe(guess), hall=None)))
    dflp.save("tiny.json", tiny)
    result = cli("solve", "tiny.json", "--method", "mip-like-name", "--json").json
    assert (result["method"], result["cost"], result["status"]) == ("mip-like-name", 39, "feasible")
    checked = cli("validate", "tiny.json", "--methods", "dp,mip-like-name", "--time-limit", 60, "--json").json
    assert [(row["method"], row["hits"]) for row in checked["heuristics"]] == [("mip-like-name", 1)]


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_each_record_says_what_its_method_does(tiny, method):
    result = solve_variant(tiny, method.name, iterations=50)
    assert result.settings["method"] == (method.variant_of or method.name)
    assert (result.status == "optimal") == (method.is_exact or method.name == "auto")
    with pytest.raises(dflp.InputError, match="expected an Instance"):
        solve_variant("tiny.json", method.name)


def test_a_search_within_another_method_leaves_its_limits_and_its_count_alone(tiny):
    result = dflp.solve(tiny, "mip", iterations=40, options=dflp.MipOptions(warm_start=True))
    assert (result.status, result.iterations <= 40) == ("optimal", True)
