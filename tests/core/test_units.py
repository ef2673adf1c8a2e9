import pytest
from hypothesis import given
from hypothesis import strategies as st

from aerial_aadt.core.units import (
    METRIC,
    US,
    aadt_text,
    round_aadt,
    total_text,
    travel_text,
    units,
)


def test_each_quantity_reads_in_both_systems():
    def texts(system):
        return [
            system.length.text(4023.36),
            system.short.text(30.48),
            system.speed.text(88.5),
            system.density.text(10),
        ]

    assert texts(US) == ["2.50 mi", "100 ft", "55 mph", "16.1 veh/mi"]
    assert texts(METRIC) == ["4.02 km", "30 m", "88 km/h", "10.0 veh/km"]
    assert US.speed.stored(60) == pytest.approx(96.56064)
    assert US.short.text(3.66, 1) == "12.0 ft"


@pytest.mark.parametrize("missing", [None, float("nan"), float("inf")])
def test_no_value_is_a_dash_and_never_a_zero(missing):
    assert {aadt_text(missing), total_text(missing), US.length.text(missing)} == {"–"}


def test_aadt_is_rounded_more_as_it_grows():
    given = (0, 0.2, 4.4, 25, 994, 995, 2345, 2350, 18_352, 99_800, 125_499)
    shown = "0 1 4 30 990 1,000 2,300 2,400 18,500 100,000 125,000"
    assert " ".join(map(aadt_text, given)) == shown


@given(st.floats(100, 1e6), st.floats(0, 1e4))
def test_rounding_keeps_order_and_stays_within_five_percent(aadt, more):
    assert round_aadt(aadt) <= round_aadt(aadt + more)
    assert round_aadt(aadt) == pytest.approx(aadt, rel=0.05)


def test_totals_keep_three_digits():
    given = (0, 7.4, 48_349, 999_499, 999_500, 1_204_000, 12_960_000, 999.6e6, 13_512e6)
    assert [total_text(each) for each in given] == [
        *("0", "7", "48,300", "999,000", "1.00 million", "1.20 million", "13.0 million"),
        *("1.00 billion", "13.5 billion"),
    ]


def test_travel_is_in_miles_unless_metric_is_chosen():
    assert travel_text(1000) == "1,000 vehicle-miles"


def test_travel_follows_the_choice(metric):
    assert units() is METRIC
    assert travel_text(1000) == "1,610 vehicle-kilometers"
