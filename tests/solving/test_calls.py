"""Methods with labels and arguments."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dflp
from dflp.solving.calls import Call, parse_call, split_calls
from dflp.solving.choosing import choice_of
from dflp.solving.methods import record_of

LITERALS = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=6,
)
CALLS = st.builds(
    Call,
    st.sampled_from(["tabu", "dp-heuristic", "mine.py:anneal", r"C:\my (copy)\mine.py:f", "a.b:C.f"]),
    st.dictionaries(st.sampled_from(["heat", "größe", "x"]), LITERALS, max_size=3),
    st.none() | st.sampled_from(["short", "TS 2", "α-1.5"]),
)


@pytest.mark.thorough
@given(st.lists(CALLS, min_size=1, max_size=3))
def test_a_list_of_calls_reads_back(calls):
    text = ", ".join(f"{call.label}={call}" if call.label else str(call) for call in calls)
    assert list(map(parse_call, split_calls(text))) == calls


@pytest.mark.thorough
@given(st.text("tabu=(),:'\"[]{}*. 1-_\\\n\0", max_size=25))
def test_any_text_is_a_method_or_a_clear_error(text):
    for call in split_calls(text):
        try:
            record_of(choice_of(call))
        except dflp.InputError as error:
            assert str(error).isprintable()


@pytest.mark.parametrize("folder", ["a,b", "a=b", "a(1)", "a (x=1), b"])
def test_a_path_may_hold_the_signs_of_a_call(cli, write, folder):
    write(f"{folder}/mine.py", "")
    target = f"{folder}/mine.py:f"
    assert list(map(parse_call, split_calls(target))) == [Call(target, {})]
    assert list(map(parse_call, split_calls(f"it={target}(a=1,b=2)"))) == [Call(target, {"a": 1, "b": 2}, "it")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tabu(alpha=open('made', 'w'))", "nothing is worked out"),
        ("tabu(alpha=1/3)", "nothing is worked out"),
        ("tabu(alpha=1e999)", "finite number"),
        ("mip(formulation=rlt)", "text in quotes"),
        ("tabu(2)", "each argument needs its name"),
        ("tabu(**{'alpha': 1})", "each argument needs its name"),
        ("tabu(alpha=1,alpha=2)", "alpha is given twice"),
        ("tabu(alpha=1", "cannot be read"),
        ("tabu(alpha=1)(beta=2)", "cannot be read"),
        ("tabu(alpha=" + "[" * 5000 + "]" * 5000 + ")", "cannot be read"),
        ("tabu(tenur_min=2)", "Did you mean 'tenure_min'"),
        ("tabu(tenure_min=5,tenure_max=4)", "must not exceed"),
        ("tabu(tenure_min='5')", "tenure_min must be a finite number"),
        ("tabu(tenure_factor=1e9)", "at most 1,000"),
        ("tabu(penalty=0.5)", "its size is penalty_weight"),
        ("hybrid(heat=1)", "hybrid takes no arguments"),
        ("x=tabo(alpha=1)", "Did you mean 'tabu'"),
        ("hybrid=tabu", "is the name of one of dflp's methods"),
        ("=tabu", "label must be some text"),
        ("a=tabu,a=tabu(alpha=1)", "two different methods are called 'a'"),
        ("planted.py:staying(seed=1)", "set it with --seed"),
        pytest.param("planted.py:staying(heat=1)", "unexpected keyword argument 'heat'", marks=pytest.mark.thorough),
    ],
    ids=lambda value: value[:40],
)
def test_a_bad_call_is_refused_before_any_run(planted, text, message):
    outcome = planted("compare", "tiny.json", "--methods", text)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
    assert not Path("made").exists()


def test_arguments_give_the_run_that_options_give():
    plant = dflp.generate(30, 3)
    by_name = dflp.solve(plant, "short=tabu(tenure_min=2, tenure_max=4)", iterations=300)
    by_options = dflp.solve(plant, "tabu", iterations=300, options=dflp.TabuOptions(tenure_min=2, tenure_max=4))
    assert by_name.layouts == by_options.layouts != dflp.solve(plant, "tabu", iterations=300).layouts
    assert (by_name.method, by_name.settings["method"]) == ("short", "tabu")
    assert by_name.settings["arguments"] == {"tenure_min": 2, "tenure_max": 4}
    with pytest.raises(dflp.InputError, match="has its options in its name"):
        dflp.solve(plant, "tabu(alpha=1)", options=dflp.TabuOptions())


def test_a_variant_keeps_its_own_options_beside_the_arguments(tiny):
    settings = dflp.solve(tiny, "tabu-plain(tenure_max=9)", iterations=5).settings
    assert (settings["penalty"], settings["dynamic_tenure"], settings["tenure_max"]) == (False, False, 9)


def test_factors_scale_only_the_defaults():
    plant = dflp.generate(20, 5)
    usual = dflp.solve(plant, "tabu", iterations=1).settings
    scaled = dflp.solve(plant, "tabu(tenure_factor=2,gain_factor=3,penalty_factor=4,beta=50)", iterations=1).settings
    assert [scaled[key] / usual[key] for key in ("tenure_min", "tenure_max", "alpha")] == pytest.approx([2, 2, 3])
    assert (scaled["penalty_weight"], scaled["beta"]) == (pytest.approx(4 * usual["penalty_weight"], abs=2), 50)


def test_candidates_make_the_dynamic_program_a_heuristic():
    calls = ("x=dp", "dp(candidates=3)", "dp-heuristic(candidates=None)", "mip(warm_start=True)", "x=tabu")
    assert [record_of(choice_of(call)).is_exact for call in calls] == [True, False, True, True, False]
