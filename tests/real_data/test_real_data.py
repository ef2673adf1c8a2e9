"""Real counts and roads, against figures computed without the plugin."""

import numpy as np
import pytest
from accuracy import combined, montana, utah_routes
from pytest import approx

from support import SHARED, south_carolina
from support.engine import only
from support.headless import run

pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the real data in ../shared/data")


@pytest.fixture(scope="module")
def five_years(tmp_path_factory):
    counts = south_carolina.write_counts(tmp_path_factory.mktemp("sc") / "counts.csv")
    stations = south_carolina.FOLDER / "stations.csv"
    return run("aadt:factors", COUNTS=counts, STATIONS=stations, GROUP_FIELD="f_system")


@pytest.mark.parametrize(
    ("site", "mean", "aashto"), [("49", 104_235.0, 104_275.3), ("91", 50_206.1, 50_116.5)]
)
def test_south_carolinas_check_stations(five_years, site, mean, aashto):
    row = only(five_years.table("station_years"), site=site, year=2016)
    assert (row["aadt"], row["aadt_mean"], row["aadt_aashto"]) == approx(
        (mean, mean, aashto), abs=0.05
    )


def test_every_complete_station_is_near_a_plain_aashto_figure(five_years):
    truth = {year: south_carolina.true_aadts(year) for year in south_carolina.YEARS}
    ratios = [
        row["aadt"] / truth[row["year"]][row["site"]]
        for row in five_years.table("station_years")
        if row["site"] in truth[row["year"]]
    ]
    assert len(ratios) > 350
    assert np.percentile(np.abs(np.array(ratios) - 1), 95) < 0.01
    assert "5U, 2016" in five_years.warnings


def test_method_0_beats_group_factors_at_stations_left_out(tmp_path):
    found, _ = combined.trial(tmp_path, combined.scored_stations(2013, 2016)[::8], 2013, 2016)
    usual, ours = (np.abs(found[label][:, 0]).mean() for label in (combined.USUAL, combined.BOTH))
    assert ours < 0.9 * usual < 0.12


def test_montana_in_feet_gives_the_published_vehicle_miles():
    outcome = montana.estimate()
    assert sum(row["vmt_day"] for row in outcome.rows) == approx(19.65e6, rel=0.002)


@pytest.mark.parametrize("way", utah_routes.WAYS)
def test_utahs_routes_give_the_agencys_vmt_and_its_table(tmp_path, way):
    ours, theirs, ramp, written, table = utah_routes.compared(tmp_path, utah_routes.WAYS[way])
    assert ours == pytest.approx(theirs, rel=0.01) and ramp < 20_000
    assert written == table
