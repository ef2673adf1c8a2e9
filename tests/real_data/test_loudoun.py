"""A whole county as published, against its known totals."""

import pytest
from pytest import approx

from support import SHARED
from support.headless import records, run
from support.inputs import layer
from support.real_streets import LOUDOUN
from support.streets import ALL_LAYERS, column

pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason=f"real data is not at {SHARED}")


def test_every_home_and_trip_of_loudoun_is_accounted_for():
    outcome = run("aadt:community", **LOUDOUN, **ALL_LAYERS)
    streets = [row for row in outcome.rows if row["aadt_est"] is not None]
    served = sum(row["households"] for row in streets)
    reported = sum(row["households"] or 0 for row in records(outcome.outputs["PROBLEMS"]))
    assert served + reported == approx(120_881)
    assert sum(column(outcome, "aadt_est", "EXITS")) == approx(10.343 * served)
    assert all(
        each.geometry().isGeosValid() for each in outcome.outputs["COMMUNITIES"].getFeatures()
    )


def test_loudoun_has_3010_miles_without_its_repeats():
    one_point = layer("Point", [{"wkt": "Point(-77.5636 39.1155)"}], "EPSG:4326")
    roads = {"ROADS": LOUDOUN["ROADS"], "HOMES": one_point, "ENTRANCES": one_point}
    miles = sum(column(run("aadt:community", **roads), "length_m")) / 1609.344
    paths = run(
        "native:extractbyexpression",
        INPUT=LOUDOUN["ROADS"],
        EXPRESSION="MTFCC IN ('S1710', 'S1820')",
    )
    walked = run("aadt:estimate", ROADS=paths.output, ID_FIELD="LINEARID", YEAR=2020)
    assert miles + sum(column(walked, "length_m")) / 1609.344 == approx(3010, abs=2)
