"""The constants that figures.tune changes are still in the source."""

import pytest

from figures import tune
from figures.harness import ROOT


@pytest.mark.parametrize("constant", tune.CONSTANTS, ids=lambda constant: constant.name)
def test_each_constant_is_tried_on_both_sides(constant: tune.Constant) -> None:
    source = (ROOT / constant.file).read_text()
    lower, higher = (constant.value(constant.changed(source, value)) for value in constant.values)
    assert float(lower) < float(constant.value(source)) < float(higher)
