import pytest

import dflp
from dflp.models.dp.layers import all_layouts
from dflp.models.sizes import layout_count
from tests.support import featured


def test_the_size_estimate_is_never_too_low():
    for seed in range(30):
        instance = featured({"allowed", "spare"}, seed, departments=5)
        assert len(all_layouts(instance)) <= layout_count(instance)


def test_a_model_too_large_is_refused_with_its_size():
    with pytest.raises(dflp.TooLargeError, match=r"about [\d,]+ coefficients.*--formulation compact"):
        dflp.solve(dflp.generate(30, 5), "mip", options=dflp.MipOptions(formulation="rlt"))
