import csv
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.headless import run
from support.inputs import (
    EAST,
    NORTH,
    count_row,
    day_count,
    patterned_day,
    roads,
    snapshot_row,
    straight,
)
from support.networks import OLD, line, mile

MILE = 1609


def section(route="A", begin=0.0, end=1.0, aadt=1000.0, north=0, reverse=False, **more):
    shape = straight(north, MILE, reverse=reverse, east=MILE * min(begin or 0, end))
    return {"wkt": shape, "route": route, "bmp": begin, "emp": end, "aadt_est": aadt, **more}


def hpms(rows, **more):
    fields = {"ROUTE_FIELD": "route", "BEGIN_FIELD": "bmp", "END_FIELD": "emp", "YEAR": 2016}
    layer = roads(rows) if isinstance(rows, list) else rows
    outcome = run("aadt:hpms", ROADS=layer, **{**fields, **more})
    with Path(outcome.output).open(newline="", encoding="utf-8") as file:
        return list(
            csv.DictReader(file, delimiter=",|"[more.get("SEPARATOR", 0)])
        ), outcome.warnings


def items(rows, item="AADT"):
    places = [row for row in rows if row["DataItem"] == item]
    return [
        (row["RouteID"], float(row["BeginPoint"]), float(row["EndPoint"]), int(row["ValueNumeric"]))
        for row in places
    ]


def test_the_five_items_are_whole_numbers_by_route_and_milepoint():
    full = section("007", 2, 1, 1234.5, aadt_su=50.2, aadt_cu=99.7, k_est=9.6, d_est=55.1)
    rows, warnings = hpms([full, section("007")], STATE=45, SEPARATOR=1)
    assert items(rows) == [("007", 0, 1, 1000), ("007", 1, 2, 1235)]
    assert {row["DataItem"]: row["ValueNumeric"] for row in rows[2:]} == {
        "AADT_SINGLE_UNIT": "50",
        "AADT_COMBINATION": "100",
        "K_FACTOR": "10",
        "DIR_FACTOR": "55",
    }
    assert (rows[0]["BeginDate"], rows[0]["StateID"]) == ("01/01/2016", "45")
    assert "K_FACTOR: 1 of 2" in warnings


@pytest.mark.parametrize("routes", [("I-5", "I-5"), ("I-5 WB", "I-5 EB")])
def test_a_divided_road_is_written_once_with_the_count_of_both_ways(estimate, routes):
    lines = [
        section(routes[0], id=1, oneway="yes", north=30, reverse=True),
        section(routes[1], id=1, oneway="yes"),
    ]
    rows, _ = hpms(estimate(ROADS=lines, COUNTS=[day_count(1, 20_000)]).output)
    assert items(rows) == [(routes[1], 0, 1, pytest.approx(20_000, abs=2))]
    assert all(row[3] < 100 for row in items(rows, "DIR_FACTOR"))


def test_carriageways_cut_at_different_places_cover_the_route_once():
    long = {**section(end=2, aadt=600, north=30, oneway="yes"), "wkt": straight(30, 2 * MILE)}
    halves = [section(begin=at, end=at + 1, aadt=400, reverse=True, oneway="yes") for at in (0, 1)]
    rows, warnings = hpms([long, *halves])
    assert items(rows) == [("A", 0, 1, 1000), ("A", 1, 2, 1000)] and "overlap" not in warnings


def long_line_and_halves(route, other_route, north=30):
    long = {**section(route, end=2, aadt=600, oneway="yes"), "wkt": straight(north, 2 * MILE)}
    halves = [
        section(other_route, at, at + 1, aadt, reverse=True, oneway="yes")
        for at, aadt in enumerate((400, 800))
    ]
    return [long, *halves]


@pytest.mark.parametrize("north", [0, 30, 300], ids=["one centreline", "median", "couplet"])
@pytest.mark.parametrize("order", [1, -1])
def test_each_section_adds_the_carriageway_that_has_its_milepoints(north, order):
    rows, warnings = hpms(long_line_and_halves("A", "A", north)[::order])
    assert items(rows) == [("A", 0, 1, 1000), ("A", 1, 2, 1400)]
    assert "overlap" not in warnings and not items(rows, "DIR_FACTOR")


def test_a_carriageway_of_another_route_is_added_by_length():
    assert items(hpms(long_line_and_halves("A EB", "A WB"))[0]) == [("A EB", 0, 2, 1200)]


def test_milepoints_that_start_again_far_away_are_not_the_other_direction():
    far = section(aadt=700.0, north=30_000, reverse=True, oneway="yes")
    rows, warnings = hpms([section(oneway="yes"), far])
    assert items(rows) == [("A", 0, 1, 1000)] and "overlap" in warnings


def test_one_figure_on_both_carriageways_is_warned_of():
    assert "same AADT" in hpms([section(), section(north=30, reverse=True)])[1]


def test_a_one_way_street_keeps_its_traffic_and_has_a_direction_factor_of_100():
    rows, _ = hpms([section(oneway="yes", d_est=55.0)])
    assert items(rows)[0][3] == 1000 and items(rows, "DIR_FACTOR")[0][3] == 100


def test_whatever_is_left_out_is_listed():
    lines = [
        section(),
        section(begin=0.5, end=1.5, aadt=2000.0),
        section(None, north=500),
        section("B", None, north=1000),
        section("C", aadt=None, north=1500),
        section("D", north=2000, aadt_src="no count: filled in"),
    ]
    rows, warnings = hpms(lines, FILLED=False)
    assert items(rows) == [("A", 0, 1, 1000), ("A", 1, 1.5, 2000)]
    assert all(f"row {row}" in warnings for row in range(2, 7))


@pytest.mark.parametrize("name", ["=1+1", "+A1", "@SUM(A1)", "-2+3", " \t=cmd", "a,=1", "a\n=1"])
@pytest.mark.parametrize("separator", [0, 1])
def test_a_formula_stays_text(name, separator):
    rows, warnings = hpms([section(name, aadt_src=name)], SEPARATOR=separator)
    for cell in (rows[0]["RouteID"], rows[0]["Comments"]):
        assert cell.endswith(name[-2:]) and "\n" not in cell
        assert not any(piece.strip()[:1] in "=+-@" for piece in cell.split(","))
    assert "as text" in warnings


def test_quotes_separators_and_accents_come_back_whole():
    name = 'Côte "Est", <b>1|2</b>'
    assert hpms([section(name)])[0][0]["RouteID"] == name


def test_milepoints_from_m_values_or_text_and_in_the_wrong_unit():
    measured = f"LineStringM({EAST} {NORTH} 3.25, {EAST + MILE} {NORTH} 4.25)"
    layer = roads([{**section(), "wkt": measured}], kind="LineStringM")
    assert items(hpms(layer, BEGIN_FIELD=None, END_FIELD=None)[0]) == [("A", 3.25, 4.25, 1000)]
    rows, warnings = hpms([{**section(), "bmp": "0,0", "emp": "1,61"}])
    assert items(rows)[0][2] == 1.61 and "1.61 times" in warnings


@pytest.mark.parametrize(
    ("row", "given", "message"),
    [
        ({}, {"END_FIELD": None}, "both milepoint fields"),
        ({"k_est": 0.09}, {}, "percentage"),
        ({"emp": "1+0.5"}, {}, r"row 1.*1\+0.5"),
        ({"aadt_est": None}, {}, "No line"),
    ],
)
def test_bad_input_is_named_and_leaves_the_earlier_file(tmp_path, row, given, message):
    path = tmp_path / "hpms.csv"
    path.write_text("earlier")
    with pytest.raises(QgsProcessingException, match=message):
        hpms([{**section(), **row}], OUTPUT=path, **given)
    assert path.read_text() == "earlier"


def test_the_rows_are_dated_by_the_year_that_was_estimated(estimate):
    layer = estimate(ROADS=[section(id=1)], COUNTS=[day_count(1, 20_000)], YEAR=2017).output
    assert hpms(layer, YEAR=None)[0][0]["BeginDate"] == "01/01/2017"
    assert "are for 2017" in hpms(layer, YEAR=2020)[1]
    with pytest.raises(QgsProcessingException, match="Give the year"):
        hpms([section()], YEAR=None)
    with pytest.raises(QgsProcessingException, match="2016, 2017"):
        hpms([section(est_year=2016), section("B", est_year=2017)])


@pytest.mark.parametrize("figures", [(30_000, None), (14_000, 16_000)])
def test_the_row_is_the_layers_figure_on_the_inventory_direction(estimate, figures):
    lines = [
        mile("n", 30, route="0042NM", aadt=figures[1]),
        line("ramp", (200, -8), (300, -25), (1500, -60), route="0042PR01", cls="ramp", b=0, e=0.8),
        mile("p", route="0042PM", aadt=figures[0]),
    ]
    layer = estimate(ROADS=lines, CLASS_FIELD="cls", **OLD).output
    rows, _ = hpms(layer, BEGIN_FIELD="b", END_FIELD="e", FILLED=False)
    assert items(rows) == [("0042PM", 0, 1, 30_000)]


@pytest.mark.parametrize(
    ("source", "made_by", "expected"),
    [
        ("48-hour count of 2013, grown + 1 photo; factors of group 2019", 0, ("A", "2013")),
        ("recorder 1234 in 2016", 1, ("C", "2016")),
        ("old AADT of 2015, grown", 0, ("B", "2015")),
        ("no count: filled in from counted roads on its route", 1, ("D", "2016")),
        (None, 0, ("E", "2016")),
    ],
)
def test_an_aadt_has_its_method_letter_and_date(source, made_by, expected):
    (row,), _ = hpms([section(aadt_src=source)], MADE_BY=made_by)
    assert (row["ValueText"], row["ValueDate"]) == expected


def test_generic_factors_and_a_few_vehicles_on_a_photo_give_no_item(estimate):
    photo = [snapshot_row(cars=14, su_trucks=0, cu_trucks=0)]
    layer = estimate(ROADS=[section(id=1)], FACTORS=None, SNAPSHOTS=photo).output
    assert {row["DataItem"] for row in hpms(layer)[0]} == {"AADT"}
    older = section(k_est=10.0, aadt_src="old AADT of 2016; generic South Carolina factors")
    assert {row["DataItem"] for row in hpms([older])[0]} == {"AADT"}


def test_design_hour_trucks_are_the_peak_hours_share_times_k(estimate):
    cars = patterned_day(date(2016, 5, 17), 20_000)
    hours = {
        "car": cars,
        "su_truck": 20 + np.arange(24) % 2,
        "cu_truck": 60 + 3 * (np.arange(24) % 2),
    }
    counts = [count_row(1, "2016-05-17", each, veh_class=kind) for kind, each in hours.items()]
    outcome = estimate(ROADS=[section(id=1)], COUNTS=counts)
    written = {row["DataItem"]: float(row["ValueNumeric"]) for row in hpms(outcome.output)[0]}
    of_the_hour = np.array([21, 63]) / (cars[17] + 84) * outcome.row["k_est"]
    assert [written[f"PCT_DH_{each}"] for each in ("SINGLE_UNIT", "COMBINATION")] == pytest.approx(
        of_the_hour, abs=1e-3
    )


def test_future_aadt_comes_from_a_field_or_a_rate_and_keeps_its_range():
    lines = [section(later=1500.0), section("B", north=900), section("C", north=2000, later=5000.0)]
    rows, warnings = hpms(lines, FUTURE_FIELD="later", GROWTH=1)
    assert items(rows, "FUTURE_AADT") == [("A", 0, 1, 1500), ("B", 0, 1, 1220)]
    assert rows[-1]["ValueDate"] == "2036" and "FUTURE_AADT of these lines is outside" in warnings


def test_a_value_that_hpms_refuses_is_left_out_and_an_unusual_one_is_named():
    rows, warnings = hpms([section(k_est=3.0, d_est=80.0, aadt_su=20.0, aadt_cu=450.0)])
    assert not items(rows, "K_FACTOR") and "K_FACTOR of these lines is outside" in warnings
    assert all(
        items(rows, each) and f"{each} of these lines is written" in warnings
        for each in ("DIR_FACTOR", "AADT_COMBINATION")
    )
    assert "StateID" in warnings and "StateID" not in hpms([section()], STATE=30)[1]


def test_the_parts_of_a_measured_route_may_come_in_any_order_and_leave_gaps():
    parts = ", ".join(
        f"({EAST + MILE * a} {NORTH} {a}, {EAST + MILE * (a + 1)} {NORTH} {a + 1})"
        for a in (1, 4, 0)
    )
    layer = roads([{**section(), "wkt": f"MultiLineStringM({parts})"}], kind="MultiLineStringM")
    rows, _ = hpms(layer, BEGIN_FIELD=None, END_FIELD=None)
    assert items(rows) == [("A", 0, 2, 1000), ("A", 4, 5, 1000)]
