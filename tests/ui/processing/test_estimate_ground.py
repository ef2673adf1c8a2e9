import sqlite3
from datetime import date

import numpy as np
import pytest
from pytest import approx

from support import known_factors as known
from support.inputs import (
    UTM_SCALE,
    count_row,
    day_count,
    layer,
    level,
    patterned_day,
    point,
    snapshot_row,
    straight,
)

TUESDAY, WEDNESDAY, THURSDAY = (date(2016, 5, day) for day in (17, 18, 19))
OLD = {"AADT_FIELD": "old", "AADT_YEAR_FIELD": "year"}


def part_day(day, aadt, hours):
    return count_row(1, day, np.where(np.isin(range(24), hours), patterned_day(day, aadt), np.nan))


def spread(row):
    return row["aadt_hi"] / row["aadt_lo"]


def test_a_48_hour_count_is_the_mean_of_its_deseasonalised_days(estimate):
    row = estimate(COUNTS=[day_count(1, 9000, TUESDAY), day_count(1, 11_000, date(2016, 7, 8))]).row
    assert row["aadt_est"] == row["aadt_gnd"] == approx(10_000)
    assert row["aadt_hi"] == approx(10_000 * np.exp(1.645 * known.SIGMA_C), rel=1e-3)
    assert (row["aadt_img"], row["w_img"], row["aadt_trk"]) == (None, 0, None)
    assert (row["k_est"], row["d_est"]) == (known.K_FACTOR, known.D_FACTOR)
    assert row["length_m"] == approx(1000 / UTM_SCALE)
    assert row["vmt_day"] == approx(10_000 * row["length_m"] / 1609.344)
    assert row["aadt_src"] == "48-hour count of 2016; factors of group main"


def test_part_days_and_day_totals_expand_to_the_same_aadt(estimate):
    noon_to_noon = [part_day(WEDNESDAY, 5000, range(12, 24)), part_day(THURSDAY, 5000, range(12))]
    total = [{"site": 1, "date": TUESDAY, "total": 5000 * level(TUESDAY)}]
    morning = [part_day(TUESDAY, 5000, range(7, 10))]
    rows = [estimate(COUNTS=counts).row for counts in (noon_to_noon, total, morning)]
    assert [row["aadt_est"] for row in rows] == approx([5000] * 3)
    assert spread(rows[2]) > spread(rows[1]) == approx(spread(rows[0]))


@pytest.mark.parametrize(("year", "growth"), [(2016, 1), (2014, 1.10 * 1.05), (2017, 1 / 1.02)])
def test_counts_and_old_aadts_are_grown_either_way(estimate, year, growth):
    roads = [{"id": 1}, {"id": 2, "old": "4,000", "year": str(year)}]
    rows = estimate(ROADS=roads, COUNTS=[day_count(1, 4000, date(year, 5, 17))], **OLD).rows
    assert [row["aadt_est"] for row in rows] == approx([4000 * growth] * 2)


def test_the_reports_methods_use_the_most_recent_source(estimate):
    roads = [
        {"id": site, "old": 1000, "year": year} for site, year in ((1, 2014), (2, 2016), (3, None))
    ]
    counts = [day_count(site, 2000, date(2015, 5, 19)) for site in (1, 2, 3)]
    rows = estimate(ROADS=roads, COUNTS=counts, **OLD, METHOD=1).rows
    assert [row["aadt_est"] for row in rows] == approx([2100, 1000, 2100])


def test_an_old_aadt_without_a_year_is_not_grown_and_says_so(estimate):
    outcome = estimate(ROADS=[{"id": 1, "old": 700}], AADT_FIELD="old")
    assert outcome.row["aadt_est"] == 700
    assert "unknown year" in outcome.row["aadt_src"]
    assert "no year" in outcome.warnings


def test_a_road_without_evidence_has_no_figure_and_says_why(estimate):
    outcome = estimate(ROADS=[{"id": 1}, {"id": 2}], COUNTS=[count_row(2, TUESDAY, [0] * 24)])
    bare, dead = outcome.rows
    assert (bare["aadt_est"], bare["vmt_day"], dead["aadt_est"]) == (None, None, None)
    assert bare["aadt_src"].startswith("no estimate")
    assert "zeros" in dead["aadt_src"]
    assert "site 2, 2016-05-17, whole day: zeros" in outcome.warnings


def test_a_holiday_is_left_out_if_it_can_be_and_widens_the_interval_if_not(estimate):
    holiday, next_day = day_count(1, 3000, date(2016, 7, 4)), day_count(1, 5000, date(2016, 7, 5))
    both, alone = estimate(COUNTS=[holiday, next_day]), estimate(COUNTS=[holiday])
    assert both.row["aadt_est"] == approx(5000)
    assert spread(alone.row) > 1.5 * spread(both.row)
    assert "holiday" in alone.row["aadt_src"]
    assert "2016-07-04" in both.warnings


def test_classes_give_trucks_that_add_up(estimate):
    parts = {"car": 8000, "su_truck": 1500, "cu_truck": 500}
    row = estimate(COUNTS=[day_count(1, v, veh_class=name) for name, v in parts.items()]).row
    figures = [row[name] for name in ("aadt_est", "aadt_trk", "aadt_su", "aadt_cu")]
    assert figures == approx([10_000, 2000, 1500, 500])


def test_a_year_without_factors_falls_back_with_a_warning_and_a_wider_interval(estimate):
    inside = estimate(COUNTS=[day_count(1, 5000)])
    outside = estimate(COUNTS=[day_count(1, 5000, date(2019, 5, 14))], YEAR=2019)
    assert outside.row["aadt_est"] == approx(5000, rel=0.005)
    assert spread(outside.row) > spread(inside.row)
    assert "no factors for 2019" in outside.warnings
    assert inside.warnings == ""


def test_growth_beyond_the_factors_is_cautious_stated_and_lasts_five_years(estimate):
    outcome = estimate(ROADS=[{"id": 1, "old": 1000, "year": 2017}], YEAR=2030, **OLD)
    # The unusual 10% is left out, and two years of no growth are averaged in: (5 + 2) / 4.
    assert outcome.row["aadt_est"] == approx(1000 * 1.017**5)
    assert "assumed +1.7% a year for 5, none for 8" in outcome.row["aadt_src"]
    assert "growth unknown" in outcome.warnings


def test_an_unknown_group_falls_back_with_a_warning_and_a_wider_interval(estimate):
    roads = [{"id": 1, "grp": "MAIN"}, {"id": 2, "grp": "scenic"}]
    outcome = estimate(ROADS=roads, COUNTS=[day_count(1, 5000), day_count(2, 5000)])
    assert spread(outcome.rows[1]) > spread(outcome.rows[0])
    assert "row 2, id 2: grp is “scenic”" in outcome.warnings
    assert "row 1" not in outcome.warnings


def test_without_factors_the_generic_ones_apply_and_are_named(estimate):
    counts = [{"site": 1, "date": "2024-05-14", "total": 5000}]
    outcome = estimate(ROADS=[{"id": 1, "grp": "4U"}], FACTORS=None, YEAR=2024, COUNTS=counts)
    assert outcome.row["aadt_est"] == approx(5000, rel=0.15)
    assert spread(outcome.row) > 1.6
    assert "generic South Carolina factors (urban other)" in outcome.row["aadt_src"]
    assert "generic" in outcome.warnings


@pytest.mark.parametrize("method", [0, 1, 2])
def test_an_edited_factor_wins_under_every_method(estimate, tmp_path, method):
    path = known.write_known_factors(tmp_path / "edited.gpkg")
    with sqlite3.connect(path) as database:
        database.execute("UPDATE day_factors SET factor = 2 WHERE month = 5 AND weekday = 'Tue'")
        database.execute("UPDATE hour_factors SET factor = 0.5 WHERE hour = 12")
    counts = [{"site": 1, "date": TUESDAY, "total": 5000}]
    row = estimate(FACTORS=path, COUNTS=counts, SNAPSHOTS=[snapshot_row()], METHOD=method).row
    assert (row["aadt_gnd"], row["aadt_img"]) == approx((10_000, 11 * 100 * 24 * 0.5 * 2))


def test_a_road_with_a_recorder_takes_its_aadt(estimate, tmp_path):
    factors = known.with_recorder(tmp_path, site="2", north=20, aadts={2015: 7000, 2016: 8000})
    evidence = {"COUNTS": [day_count(1, 5000)], "SNAPSHOTS": [snapshot_row()], "FILL": False}
    on, same_id = estimate(ROADS=[{"id": 1}, {"id": 2}], FACTORS=factors, **evidence).rows
    assert (on["aadt_est"], on["w_img"], on["aadt_src"]) == (8000, 0, "recorder 2 in 2016")
    assert same_id["aadt_est"] is None
    assert estimate(FACTORS=factors, YEAR=2017).row["aadt_est"] == approx(8000 * 1.02)
    assert estimate(FACTORS=factors, SNAP_DISTANCE=10).row["aadt_est"] is None


def test_a_road_field_overrules_a_recorders_position(estimate, tmp_path):
    factors = known.with_recorder(tmp_path, site="7", north=0, aadts={2016: 8000})
    roads = [{"id": 1, "atr": None}, {"id": 2, "atr": "007"}, {"id": 3, "atr": "9"}]
    outcome = estimate(ROADS=roads, FACTORS=factors, RECORDER_FIELD="atr", FILL=False)
    assert [row["aadt_est"] for row in outcome.rows] == [None, 8000, None]
    assert "row 3, id 3: atr is “9”" in outcome.warnings


def test_count_points_snap_by_position_and_not_by_id(estimate):
    counts = [
        {**day_count("1", 3000), "wkt": point(north=70)},
        {**day_count("far", 9000), "wkt": point(north=300)},
    ]
    roads = [{"id": 1, "wkt": straight(0)}, {"id": 2, "wkt": straight(100)}]
    outcome = estimate(ROADS=roads, COUNTS=layer("Point", counts), FILL=False)
    assert [row["aadt_est"] for row in outcome.rows] == [None, approx(3000)]
    assert "more than 164 ft" in outcome.warnings
    assert "row 2, site far" in outcome.warnings


def test_two_count_points_on_one_road_are_averaged(estimate):
    counts = [{**day_count(None, v), "wkt": point(east=x)} for v, x in ((3000, 100), (5000, 900))]
    assert estimate(COUNTS=layer("Point", counts)).row["aadt_est"] == approx(4000)


@pytest.mark.parametrize(
    ("counts", "note", "warning"),
    [
        ([day_count(1, 900), day_count(1, 300, WEDNESDAY)], "days disagree", "over twice"),
        (
            [day_count(1, 900), day_count(1, 9000, date(2015, 5, 19))],
            "sources disagree",
            "right road",
        ),
        (
            [day_count(1, 9000, direction="N"), day_count(1, 400, direction="S")],
            "nearly empty",
            "90%",
        ),
    ],
)
def test_a_doubt_is_in_the_log_and_on_the_road(estimate, counts, note, warning):
    outcome = estimate(COUNTS=counts)
    assert note in outcome.row["aadt_src"]
    assert warning in outcome.warnings


def test_an_older_good_count_beats_a_holiday(estimate):
    counts = [day_count(1, 1000, date(2015, 5, 19)), day_count(1, 400, date(2016, 7, 4))]
    assert estimate(COUNTS=counts).row["aadt_est"] == approx(1050)


def test_truck_day_totals_go_with_hourly_counts_of_all_vehicles(estimate):
    trucks = {"site": 1, "date": TUESDAY, "total": 100 * level(TUESDAY), "veh_class": "truck"}
    assert estimate(COUNTS=[day_count(1, 1000), trucks]).row["aadt_trk"] == approx(100)


def test_a_line_drawn_twice_counts_once(estimate):
    lines = [{"id": 1}, {"id": 1, "wkt": straight(reverse=True)}]
    once, twice = (estimate(ROADS=each, COUNTS=[day_count(1, 1000)]) for each in (lines[:1], lines))
    assert twice.outputs["VMT"] == approx(once.outputs["VMT"])
    assert [row["role"] for row in twice.rows] == ["two-way", "repeat"]


@pytest.mark.parametrize("counted", [True, False])
def test_lines_drawn_on_each_other_keep_their_own_photos(estimate, counted):
    counts = {"COUNTS": [day_count(1, 1000), day_count(2, 1500)]} if counted else {}
    given = {**counts, "SNAPSHOTS": [snapshot_row(1, 2), snapshot_row(2, 5)], "METHOD": 2}
    stacked, apart = (
        estimate(ROADS=[{"id": 1}, {"id": 2, "wkt": straight(north)}], **given).rows
        for north in (0, 500)
    )
    assert stacked[1]["role"] == "repeat"
    assert stacked[1]["aadt_img"] == approx(2.5 * stacked[0]["aadt_img"])
    assert [row["aadt_est"] for row in stacked] == approx([row["aadt_est"] for row in apart])


def test_the_only_photo_of_a_road_may_be_filed_under_its_repeat(estimate):
    lines = [{"id": 1}, {"id": 2, "wkt": straight()}]
    once = estimate(SNAPSHOTS=[snapshot_row(1)], METHOD=2)
    twice = estimate(ROADS=lines, SNAPSHOTS=[snapshot_row(2)], METHOD=2)
    assert twice.outputs["VMT"] == approx(once.outputs["VMT"])
