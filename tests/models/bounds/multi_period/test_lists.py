import pytest

from dflp.data.generators import small_instance
from dflp.models.bounds.multi_period import lists, rearrangements
from tests.models.bounds.enumeration import SEEDS, assert_lists_equal_enumeration, solvers
from tests.support import new_run


@pytest.mark.thorough
@pytest.mark.parametrize("direct_moves", [0, 2.5, 1000], ids=["trie", "mixed", "rearranging"])
@pytest.mark.parametrize("seeds", SEEDS, ids=str)
def test_the_lists_of_pairs_equal_enumerations(seeds, direct_moves, monkeypatch):
    monkeypatch.setattr(lists, "_DIRECT_MOVES", direct_moves)
    monkeypatch.setattr(rearrangements, "_FINDS_AT_ONCE", 2)
    for seed in seeds:
        for plant, solver in solvers(small_instance(seed)):
            assert_lists_equal_enumeration(plant, solver, lists.ListSearch(new_run(plant.instance), solver), seed)
