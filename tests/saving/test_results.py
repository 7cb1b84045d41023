import dflp


def test_a_proof_does_not_outlive_its_figures(tmp_path, tiny):
    dflp.save(tmp_path / "plan.json", tiny, dflp.solve(tiny))
    _, result = dflp.load_result(tmp_path / "plan.json", tiny.replace(move_costs=100))
    assert (result.cost, result.status, result.lower_bound) == (234, "feasible", None)
