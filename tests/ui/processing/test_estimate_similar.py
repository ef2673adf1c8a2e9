"""Method 0 on simulated recorders whose departures from their group are known."""

import shutil
import sqlite3
from datetime import date

import numpy as np
import pytest
from pytest import approx
from qgis.core import QgsProcessingException

from support.headless import run
from support.inputs import (
    SHAPE,
    count_row,
    count_rows,
    day_count,
    layer,
    level,
    patterned_year,
    point,
    snapshot_row,
    straight,
    write_csv,
)

RAIN, FAIR = date(2016, 5, 17), date(2016, 6, 14)
NORTH_M = 200_000
NEAR, FAR = {"id": 1, "wkt": straight(0)}, {"id": 2, "wkt": straight(NORTH_M)}


@pytest.fixture(scope="module")
def factors(tmp_path_factory):
    """Rain takes 15% off one day everywhere. Only the southern four see a fair, and grow."""
    folder, rows, stations = tmp_path_factory.mktemp("similar"), [], []
    for site in range(8):
        south = site < 4
        year = patterned_year(2016, 10_000 * (1.1 if south else 1))
        year[RAIN], year[FAIR] = 0.85 * year[RAIN], (1.3 if south else 1) * year[FAIR]
        rows += count_rows(site, patterned_year(2015, 10_000)) + count_rows(site, year)
        place = point(NORTH_M * (not south) + 500 * (1 + site % 4))
        stations.append({"site": site, "grp": "main", "wkt": place})
    inputs = {"COUNTS": write_csv(folder / "c.csv", rows), "STATIONS": layer("Point", stations)}
    return run("aadt:factors", **inputs, GROUP_FIELD="grp", OUTPUT=folder / "f.gpkg").output


def edited(factors, tmp_path, statement):
    path = shutil.copy(factors, tmp_path / "edited.gpkg")
    database = sqlite3.connect(path)
    with database:
        database.execute(statement)
    database.close()
    return path


@pytest.mark.parametrize(
    "count",
    [
        day_count(1, 0.85 * 6000, RAIN),
        {"site": 1, "date": RAIN, "total": 0.85 * 6000 * level(RAIN)},
        count_row(1, RAIN, [None] * 7 + [0.85 * 6 * level(RAIN) * each for each in SHAPE[7:12]]),
    ],
    ids=["hours", "total", "part-day"],
)
def test_a_count_on_a_wet_day_is_scaled_by_what_the_recorders_saw(estimate, factors, count):
    ours, theirs = (estimate(FACTORS=factors, COUNTS=[count], METHOD=m).row for m in (0, 1))
    assert ours["aadt_est"] == approx(6000, rel=0.002)
    assert "scaled by similar recorders" in ours["aadt_src"]
    assert theirs["aadt_est"] < 5400


def test_a_photo_on_a_wet_day_is_scaled_too(estimate, factors):
    cars = 0.85 * 60_000 * level(RAIN) * SHAPE[12] / 1000 / 100
    row = estimate(FACTORS=factors, SNAPSHOTS=[snapshot_row(cars=cars)]).row
    assert row["aadt_est"] == approx(60_000, rel=0.002)


def test_a_local_event_and_local_growth_come_from_the_recorders_nearby(estimate, factors):
    inputs = {"ROADS": [NEAR, FAR], "FACTORS": factors}
    rows = estimate(
        **inputs, COUNTS=[day_count(1, 1.3 * 9000, FAIR), day_count(2, 9000, FAIR)]
    ).rows
    assert [row["aadt_est"] for row in rows] == approx([9000, 9000], rel=0.03)
    rows = estimate(**inputs, COUNTS=[day_count(at, 9000, date(2015, 5, 19)) for at in (1, 2)]).rows
    assert [row["aadt_est"] for row in rows] == approx([9900, 9000], rel=0.01)


def test_a_long_count_is_scaled_a_week_at_a_time(estimate, factors):
    days = [
        day_count(1, 6000 * (0.85 if at == 17 else 1), date(2016, 5, at)) for at in range(3, 22)
    ]
    assert estimate(FACTORS=factors, COUNTS=days).row["aadt_est"] == approx(6000, rel=0.002)


def test_an_edited_factor_wins_over_the_recorders_and_leaves_other_days_alone(
    estimate, factors, tmp_path
):
    path = edited(factors, tmp_path, "UPDATE day_factors SET factor = 2 WHERE month = 5")
    counts = [{"site": 1, "date": RAIN, "total": 5000}, day_count(2, 9000, FAIR)]
    inputs = {"ROADS": [NEAR, FAR], "COUNTS": counts, "SNAPSHOTS": [snapshot_row()]}
    (changed, other), (_, before) = (estimate(**inputs, FACTORS=f).rows for f in (path, factors))
    assert (changed["aadt_gnd"], changed["aadt_img"]) == approx((10_000, 1100e3 / SHAPE[12] * 2))
    assert "edited factors" in changed["aadt_src"]
    assert other == before


def test_edited_hour_and_growth_factors_and_sigmas_win_too(estimate, factors, tmp_path):
    def row(statement, method=0, **evidence):
        return estimate(FACTORS=edited(factors, tmp_path, statement), METHOD=method, **evidence).row

    old = [day_count(1, 9000, date(2015, 5, 19))]
    assert row("UPDATE growth_factors SET factor = 1.5", COUNTS=old)["aadt_est"] == approx(13_500)
    hourly = "UPDATE hour_factors SET factor = 0.5 WHERE hour = 12"
    ours, theirs = (row(hourly, m, SNAPSHOTS=[snapshot_row()])["aadt_img"] for m in (0, 2))
    assert ours == approx(theirs)
    wide = row("UPDATE group_years SET sigma_c = 0.2", COUNTS=[day_count(1, 9000)])
    assert wide["aadt_hi"] / wide["aadt_est"] == approx(np.exp(1.645 * np.log(1.04) ** 0.5), 1e-3)


def test_without_the_recorders_hours_the_group_factors_apply(estimate, factors, tmp_path):
    inputs = {"COUNTS": [day_count(1, 6000, RAIN)]}
    plain = estimate(**inputs, FACTORS=factors, METHOD=1).row["aadt_est"]
    for statement in ("DELETE FROM recorder_hours", "UPDATE station_years SET aadt = NULL"):
        path = edited(factors, tmp_path, statement)
        assert estimate(**inputs, FACTORS=path).row["aadt_est"] == approx(plain)
    with pytest.raises(QgsProcessingException, match="recorder_hours of the factors is damaged"):
        estimate(
            **inputs, FACTORS=edited(factors, tmp_path, "UPDATE recorder_hours SET packed = 1")
        )


def test_trucks_take_factors_of_their_own_and_the_classes_add_up(estimate, tmp_path):
    """Simulated trucks run Monday to Friday at ten times their weekend volume, evenly all day."""

    def rows(site, days):
        for day, hours in days.items():
            trucks = (40 if day.weekday() < 5 else 4) * (1 + np.arange(24) % 2 / 100)
            yield count_row(site, day, hours)
            yield count_row(site, day, trucks * 0.25, veh_class="su_truck")
            yield count_row(site, day, trucks * 0.75, veh_class="cu_truck")

    year = patterned_year(2016, 20_000)
    counts = write_csv(tmp_path / "c.csv", [row for site in "abc" for row in rows(site, year)])
    factors = run("aadt:factors", COUNTS=counts).output
    truth = 24.12 * np.mean([40 if day.weekday() < 5 else 4 for day in year])
    inputs = {"FACTORS": factors, "COUNTS": list(rows(1, {RAIN: year[RAIN]}))}
    row = estimate(**inputs).row
    assert (row["aadt_trk"], row["aadt_su"] + row["aadt_cu"]) == approx((truth, truth))
    assert estimate(**inputs, METHOD=1).row["aadt_trk"] > 1.3 * truth
    photo = snapshot_row(cars=(year[RAIN][12] - 40) / 100, trucks=0.4)
    seen, share = year[RAIN][12] / 100, truth / 20_000
    leant = (2 + seen * share) / (2 / 0.08 + seen)  # the usual 8% weighs as two trucks
    assert estimate(FACTORS=factors, SNAPSHOTS=[photo]).row["aadt_trk"] == approx(20_000 * leant)


@pytest.mark.parametrize("year", [2016, 2015])
def test_many_like_counts_are_each_scaled_as_they_would_be_alone(estimate, factors, year):
    random = np.random.default_rng(2)
    lines = [{"id": at, "wkt": straight(north)} for at, north in enumerate((0, 90_000, NORTH_M), 1)]
    counts = [count_row(at, FAIR, random.poisson(3 * at * SHAPE)) for at in (1, 2, 3)]
    given = {"FACTORS": factors, "YEAR": year}
    together = estimate(ROADS=lines, COUNTS=counts, **given).rows
    for line, count, row in zip(lines, counts, together):
        alone = estimate(ROADS=[line], COUNTS=[count], **given).row
        assert {**row, "err_road": 1} == approx(alone)
