"""aadt:importfactors, judged by what aadt:estimate makes of its output. The tables are made up."""

import calendar
import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from qgis.core import QgsProcessingException

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.importing.factors.records import Published, import_factors
from aerial_aadt.core.log import Log
from support.count_files import damaged, write_text, write_xlsx
from support.forms import FORMS
from support.headless import run
from support.inputs import SHAPE, count_row, snapshot_row
from support.known_factors import write_known_factors

MONTH_NAMES, DAY_NAMES = calendar.month_abbr[1:], list(calendar.day_abbr)
MONTHLY = [1.25, 1.2, 1.1, 1.0, 0.95, 0.85, 0.8, 0.85, 0.9, 1.0, 1.1, 1.2]
WEEKLY = [1.0, 0.96, 0.95, 0.94, 0.9, 1.1, 1.3]
BY_MONTH = [["Group", *MONTH_NAMES], ["main", *MONTHLY]]
WIDE = [["Group", *MONTH_NAMES, *DAY_NAMES], ["main", *MONTHLY, *WEEKLY]]
TUESDAY_IN_MAY = 0.95 * 0.96
COUNT = [count_row(1, "2016-05-17", SHAPE * 10)]  # 10,000 vehicles
CELLS = [(m, d, MONTHLY[m] * WEEKLY[d]) for m in range(12) for d in range(7)]


@pytest.fixture
def published(tmp_path):
    def published(**given):
        for name, value in given.items():
            if isinstance(value, list):
                given[name] = write_text(tmp_path / f"{name}.csv", value)
        defaults = {"INPUT": write_text(tmp_path / "wide.csv", WIDE), "FORM": 0}
        return run("aadt:importfactors", **{**defaults, "OUTPUT": tmp_path / "f.gpkg", **given})

    return published


def inverse(values):
    return [1 / each for each in values]


@pytest.mark.parametrize(
    "given",
    [
        {},
        {
            "INPUT": [
                ["Group: other"],
                MONTH_NAMES,
                [1] * 12,
                ["Group:", "main"],
                MONTH_NAMES,
                MONTHLY,
            ],
            "WEEKDAY": [DAY_NAMES, WEEKLY],
        },
        {"INPUT": [*WIDE, ["Total", *[60] * 19]]},
        {"INPUT": [WIDE[0], ["main", *inverse(MONTHLY + WEEKLY)]], "FORM": 1},
        {"INPUT": [WIDE[0], ["main", *(f"{100 / v}%" for v in MONTHLY + WEEKLY)]], "FORM": 1},
        {"INPUT": BY_MONTH, "WEEKDAY": [["Day", "Factor"], *zip(calendar.day_name, WEEKLY)]},
        {"INPUT": [["Group", *range(1, 13)], BY_MONTH[1]], "WEEKDAY": [DAY_NAMES, WEEKLY]},
        {
            "INPUT": [["Month", "other", "main"], *zip(MONTH_NAMES, [1] * 12, MONTHLY)],
            "WEEKDAY": [["Group", "Mon-Thu", "Fri", "Weekend"], ["MAIN", 0.96, 0.9, 1.2]],
        },
        {
            "INPUT": [
                ["Seasonal factors 2016"],
                ["factor_group", "year", "month", "weekday", "factor"],
                *(["main", 2016, m + 1, DAY_NAMES[d], v] for m, d, v in CELLS),
            ]
        },
        {
            "INPUT": [["Month", "DOW", "SAF"], *([m + 1, (d + 1) % 7 + 1, v] for m, d, v in CELLS)],
            "WEEKDAY_1": 1,
        },
        {
            "INPUT": [
                ["Group", "Day", *MONTH_NAMES],
                *(
                    ["main" * (d == 0), name, *(v * WEEKLY[d] for v in MONTHLY)]
                    for d, name in enumerate(DAY_NAMES)
                ),
                ["", "Average", *MONTHLY],
            ]
        },
    ],
)
def test_any_layout_and_form_gives_the_agencys_own_arithmetic(published, estimate, given):
    factors = published(**given)
    assert "inverted" not in factors.warnings
    result = estimate(FACTORS=factors.output, COUNTS=COUNT).row
    assert result["aadt_est"] == pytest.approx(10_000 * TUESDAY_IN_MAY, abs=1)
    assert result["aadt_lo"] < 0.9 * result["aadt_est"]


def test_the_wrong_form_looks_inverted(published):
    assert "look inverted" in published(FORM=1).warnings
    assert "look inverted" in published(INPUT=BY_MONTH, FORM=1).warnings


def test_the_form_must_be_stated(published):
    with pytest.raises(QgsProcessingException, match="Form of the monthly"):
        published(FORM=None)


def test_monthly_factors_alone_apply_to_every_weekday_and_say_so(published, estimate):
    factors = published(INPUT=BY_MONTH)
    assert "no day-of-week factors" in factors.warnings
    assert estimate(FACTORS=factors.output, COUNTS=COUNT).row["aadt_est"] == pytest.approx(9500)


def test_a_road_of_no_group_gets_the_groups_mean_with_a_wider_interval(published, estimate):
    factors = published(INPUT=[*BY_MONTH, ["flat", *[1] * 12]])
    sigmas = {row["factor_group"]: row["sigma_c"] for row in factors.table("group_years")}
    assert sigmas["(all)"] > sigmas["main"]
    result = estimate(FACTORS=factors.output, COUNTS=COUNT, GROUP_FIELD=None).row
    assert result["aadt_est"] == pytest.approx(10_000 * 2 / (1 / 0.95 + 1), abs=1)


def test_a_published_sigma_is_used(published):
    rows = [["month", "factor", "sigma"], *zip(MONTH_NAMES, MONTHLY, [0.07] * 12)]
    assert published(INPUT=rows).table("group_years")[0]["sigma_c"] == 0.07


@pytest.mark.parametrize(
    ("form", "rows"),
    [
        (0, [["Hour", "Percent"], *enumerate(SHAPE / 10)]),
        (0, [["Hour ending", "Share"], *enumerate(SHAPE / 1000, 1), ["Total", 1]]),
        (0, [["Group", *(f"{h}:00-{h + 1}:00" for h in range(24))], ["main", *SHAPE / 10]]),
        (1, [["Group", *range(24)], ["main", *1000 / SHAPE]]),
        (
            2,
            [
                ["Time", "Weekday", "Weekend"],
                *([f"{h}:00", v, v] for h, v in enumerate(SHAPE * 0.024)),
            ],
        ),
    ],
)
def test_hourly_factors_expand_a_photo(published, estimate, form, rows):
    factors = published(HOURLY=rows, HOURLY_FORM=form)
    assert "inverted" not in factors.warnings
    assert "scaled" not in factors.warnings
    result = estimate(FACTORS=factors.output, SNAPSHOTS=[snapshot_row()], METHOD=2).row
    # 11 vehicles a kilometre at 100 km/h, in an hour that has 5.8% of the day.
    assert result["aadt_img"] == pytest.approx(1100 / 0.058 * TUESDAY_IN_MAY, abs=1)


def test_hourly_percentages_taken_as_multipliers_look_inverted(published):
    outcome = published(HOURLY=[["Hour", "Value"], *enumerate(SHAPE / 10)], HOURLY_FORM=1)
    assert "hour-of-day factors look inverted" in outcome.warnings


@pytest.mark.parametrize(
    ("form", "rows"),
    [
        (0, [["Group", 2017, 2018], ["main", 1.1, 1.05]]),
        (0, [["Group", "2016-17", "2017-2018"], ["main", 1.1, 1.05]]),
        (0, [["From year", "To year", "Factor"], [2016, 2017, 1.1], [2017, 2018, 1.05]]),
        (0, [["Group", "Annual growth"], ["main", 1.155**0.5]]),
        (1, [["Year", "Factor"], [2017, 1 / 1.1], [2018, 1 / 1.05]]),
        (2, [["Year", "main", "other"], [2017, "10%", "1%"], [2018, "5%", "-2%"]]),
        (3, [["Group", "Year", "Factor"], ["main", 2016, 1.155], ["main", 2018, 1]]),
    ],
)
def test_growth_carries_a_count_forward(published, estimate, form, rows):
    factors = published(GROWTH=rows, GROWTH_FORM=form, GROWTH_YEARS="2010-2020")
    result = estimate(FACTORS=factors.output, COUNTS=COUNT, YEAR=2018).row
    assert result["aadt_est"] == pytest.approx(10_000 * TUESDAY_IN_MAY * 1.155, abs=1)


@pytest.mark.parametrize(
    ("form", "rows"),
    [
        (0, [["Group", "Axle factor"], ["main", 0.8], ["other", 0.9]]),
        (1, [["Group", *MONTH_NAMES], ["main", *[0.45] * 4, 0.4, *[0.45] * 7]]),
        (0, [["Group", *MONTH_NAMES, "Axle Factor"], ["main", *[1] * 12, 0.8]]),
        (2, [["Year", "Axles per vehicle"], [2016, 2.5]]),
    ],
)
def test_axle_factors_apply_to_imported_tube_counts(published, estimate, tmp_path, form, rows):
    path = write_text(tmp_path / "1.csv", [["date", "count"], ["2016-05-17", 10_000]])
    tubes = run("aadt:importcounts", INPUT=path, AXLE_PAIRS=True).output
    result = estimate(FACTORS=published(AXLE=rows, AXLE_FORM=form).output, COUNTS=tubes).row
    assert result["aadt_est"] == pytest.approx(8000 * TUESDAY_IN_MAY, abs=1)


def test_the_only_axle_factor_serves_a_road_without_a_group(published, estimate):
    factors = published(AXLE=[["Group", "Factor"], ["main", 0.8]], AXLE_FORM=0).output
    tubes = [{**COUNT[0], "unit": "axle_pairs"}]
    result = estimate(FACTORS=factors, COUNTS=tubes, GROUP_FIELD=None).row
    assert result["aadt_est"] == pytest.approx(8000 * TUESDAY_IN_MAY, abs=1)


def test_a_road_without_a_group_gets_the_factors_of_the_counts_year(published, estimate):
    rows = [["Group", "Year", *MONTH_NAMES], ["a", 2015, *[1] * 12], ["a", 2016, *MONTHLY]]
    result = estimate(FACTORS=published(INPUT=rows).output, COUNTS=COUNT, GROUP_FIELD=None).row
    assert result["aadt_est"] == pytest.approx(9500, abs=1)


def test_percentages_are_not_taken_for_ratios_but_the_pandemic_is(published):
    def growth(*values):
        return published(GROWTH=[["Group", 2019, 2020, 2021], ["main", *values]], GROWTH_FORM=0)

    with pytest.raises(QgsProcessingException, match="If they are percentages"):
        growth(1.5, 1.2, 1.8)
    assert "percentages" in growth(1.2, 1.1, 1.0).warnings
    assert "percentages" not in growth(1.02, 0.75, 1.3).warnings


def test_axle_factors_alone_are_added_to_measured_factors(published, tmp_path):
    path = write_known_factors(tmp_path / "known.gpkg")
    axles = {"AXLE": [["Group", "Factor"], ["main", 0.8]], "AXLE_FORM": 0}
    outcome = published(INPUT=None, **axles, OUTPUT=path)
    assert [row["factor"] for row in outcome.table("axle")] == [0.8]
    assert len(outcome.table("day_factors")) >= 84


def test_one_workbook_serves_several_tables_by_its_sheets_names(published, tmp_path):
    axles = [["Group", *MONTH_NAMES], ["main", *[0.9] * 12]]
    book = write_xlsx(tmp_path / "all.xlsx", Axle=axles, Seasonal=WIDE)
    outcome = published(INPUT=book, AXLE=book, AXLE_FORM=0)
    assert outcome.table("day_factors")[0]["factor"] == 1.25
    assert {row["factor"] for row in outcome.table("axle")} == {0.9}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"INPUT": [BY_MONTH[0], ["main", "x", *MONTHLY[1:]]]}, "line 2: “x”"),
        ({"INPUT": [BY_MONTH[0], ["main", 0, *MONTHLY[1:]]]}, "line 2: 0"),
        ({"INPUT": [BY_MONTH[0], ["main", "", *MONTHLY[1:]]]}, "all twelve"),
        ({"INPUT": [*BY_MONTH, ["main", *[1] * 12]]}, "line 3 is for the same group"),
        ({"INPUT": [["a", "b"], ["c", "d"]]}, "No factors"),
        ({"WEEKDAY": [["DOW", "Factor"], *enumerate(WEEKLY, 1)]}, "Weekday 1"),
        ({"GROWTH": [["Year", "Growth"], [2017, 2.5]], "GROWTH_FORM": 0}, "Check the form"),
        ({"GROWTH": [["Group", "Growth"], ["a", 1.02]], "GROWTH_FORM": 0}, "has no year"),
        ({"GROWTH": [["From", "To", "Factor"], [2012, 2016, 1.1]], "GROWTH_FORM": 0}, "spans"),
        ({"AXLE": [["Group", "Factor"], ["main", 2.2]], "AXLE_FORM": 0}, "Check the form"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(published, given, message):
    with pytest.raises(QgsProcessingException, match=message):
        published(**given)


@settings(max_examples=40)
@given(FORMS)
def test_saved_again_in_another_form_the_factors_are_the_same(tmp_path_factory, form):
    path = form.save(tmp_path_factory.getbasetemp() / "factors.csv", WIDE)
    rows = import_factors(Published({"seasonal": path}), Log())["day_factors"]
    assert [row["factor"] for row in rows[:84]] == pytest.approx([each for *_, each in CELLS])


def test_damage_gives_a_message_and_never_a_traceback(tmp_path):
    chance = random.Random(0)
    tables = {
        "seasonal": WIDE,
        "hourly": [["Hour", "Percent"], *enumerate(SHAPE / 10)],
        "growth": [["Year", "a", "b"], [2017, 1.1, 1.0], [2018, 1.0, 1.1]],
        "axle": [["Group", "Month", "Factor"], ["a", 1, 0.9], ["a", 2, 0.8]],
    }
    for kind, rows in list(tables.items()) * 80:
        path = write_text(tmp_path / "a.csv", rows)
        path.write_bytes(damaged(path.read_bytes(), chance))
        with suppress(InputError):
            assert len(import_factors(Published({kind: path}), Log())) > 1
