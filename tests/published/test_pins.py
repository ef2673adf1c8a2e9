"""A pin must fail a test that does not depend on its number, or it would prove nothing."""

import pytest

from aerial_aadt.core.directions import Split
from aerial_aadt.core.units import round_aadt
from support.pins import Inline, pins


@pytest.mark.parametrize(
    ("module", "name"),
    [("units", ("AADT_STEPS", 3, 1)), ("directions", Inline("Split.lopsided", 0.9))],
)
def test_a_test_that_a_changed_number_passes_is_failed(module, name):
    @pins(module, name)
    def loose():
        assert round_aadt(12) == 10 and not Split("N", 0.3).lopsided

    with pytest.raises(AssertionError, match=r"× 0\.5.*× 2"):
        loose()
