from datetime import date

import pytest
from pytest import approx
from qgis.core import QgsProcessingException

from support.headless import run
from support.inputs import count_rows, day_count, patterned_year, write_csv
from support.known_factors import write_known_factors

AXLE = [
    {"factor_group": "(all)", "factor": 0.95},
    {"factor_group": "main", "year": 2016, "factor": 0.9},
    {"factor_group": "main", "year": 2016, "month": 6, "factor": 0.8},
]


def test_axle_pairs_take_the_most_specific_factor_and_vehicles_none(estimate, tmp_path):
    factors = write_known_factors(tmp_path / "f.gpkg", axle=AXLE)
    roads = [{"id": 1}, {"id": 2}, {"id": 3, "grp": "(all)"}, {"id": 4}]
    counts = [
        day_count(1, 1000, unit="axle_pairs"),
        day_count(2, 1000, date(2016, 6, 7), unit="Axle pairs"),
        day_count(3, 1000, unit="axle_pairs"),
        day_count(4, 1000),
    ]
    rows = estimate(ROADS=roads, COUNTS=counts, FACTORS=factors).rows
    assert [row["aadt_est"] for row in rows] == approx([900, 800, 950, 1000])
    assert "axle factor 0.900" in rows[0]["aadt_src"]
    assert rows[0]["aadt_hi"] / 900 > rows[3]["aadt_hi"] / 1000


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"unit": "axle_pairs"}, "no axle factor"),
        ({"unit": "axles"}, "Unknown unit"),
        ({"unit": "axle_pairs", "veh_class": "car"}, "counted in vehicles"),
    ],
)
def test_a_count_that_cannot_be_turned_into_vehicles_is_refused(estimate, more, message):
    with pytest.raises(QgsProcessingException, match=message):
        estimate(COUNTS=[day_count(1, 1000, **more)])


def test_measuring_factors_again_keeps_the_axle_factors(tmp_path):
    factors = write_known_factors(tmp_path / "f.gpkg", axle=AXLE)
    counts = write_csv(tmp_path / "c.csv", count_rows("1", patterned_year(2016, 5000)))
    kept = run("aadt:factors", COUNTS=counts, OUTPUT=factors).table("axle")
    assert [row["factor"] for row in kept] == [0.95, 0.9, 0.8]
