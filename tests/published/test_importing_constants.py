"""The numbers by which docs/methods/importing.md says that a table is recognized and judged."""

from datetime import datetime, timedelta
from math import sqrt
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import numpy as np

from aerial_aadt.core import api
from aerial_aadt.core.counts.calendar import day_number
from aerial_aadt.core.importing._quality.mishaps import reset_days, warn_of_swaps
from aerial_aadt.core.importing._recognition.cells import spread
from aerial_aadt.core.importing._recognition.header import first_dated_row
from aerial_aadt.core.importing._recognition.relations import (
    is_scaled_up,
    quietest_hour,
    scatters_like_rates,
)
from aerial_aadt.core.importing._recognition.volumes import VolumeCandidates
from aerial_aadt.core.importing.days import _has_long_run, _is_unbroken
from aerial_aadt.core.importing.factors.entries import Entry
from aerial_aadt.core.importing.factors.growth_and_axles import GrowthForm, growth_steps
from aerial_aadt.core.importing.factors.periods import Period
from aerial_aadt.core.importing.factors.records import _summaries
from aerial_aadt.core.importing.fhwa.volumes import _grouping
from aerial_aadt.core.importing.layouts.time_rows import _steps
from aerial_aadt.core.log import Log
from support.flat_world import quietly, warned
from support.pins import Inline, is_refused, pins


def bins(volumes, minutes=60, more=""):
    """Lines of site 7 from midnight on. `more` is a last cell."""
    start = datetime(2016, 5, 17)
    return [
        f"7,{start + timedelta(minutes=minutes * at)},{volume}" + f",{more}" * bool(more)
        for at, volume in enumerate(volumes)
    ]


def imported(lines, last_heading=""):
    with TemporaryDirectory() as folder:
        file = Path(folder, "counts.csv")
        file.write_text("\n".join([f"site,time,volume,{last_heading}".rstrip(","), *lines]))
        return api.import_counts(file)


def test_columns_are_judged_on_a_sample_of_6000_rows():
    assert [len(spread(np.arange(rows))) for rows in (6000, 1_000_000)] == [6000, 6000]


def test_the_data_start_where_three_rows_have_a_date():
    class Rows(list):
        texts = list.__getitem__

    dated, title = ["2016-05-17", "5"], ["Main Street", ""]
    assert first_dated_row(Rows([dated, dated, title, dated, dated, dated])) == 3


@pins("importing._recognition.relations", "_QUIET_HOURS", "_QUIET_SHARE")
def test_in_a_daily_rhythm_the_quietest_four_hours_carry_under_half_the_mean():
    """Beside 20 hours of 100 vehicles, that is 45.45."""
    for hours, vehicles, start in ((4, 45, 0), (4, 46, None), (3, 30, None)):
        assert quietest_hour(np.repeat([vehicles, 100.0], [hours, 24 - hours])) == start


@pins("importing._recognition.volumes", "_LEAST_PEAK", Inline("VolumeCandidates._has_rhythm", 7))
def test_an_unknown_column_is_traffic_with_a_peak_of_15_and_under_seven_empty_hours():
    for peak, empty, is_traffic in ((15, 6, True), (14, 6, False), (15, 7, False)):
        values = np.repeat([0.0, peak - 1, peak], [empty, 23 - empty, 1])
        columns = VolumeCandidates(["zq"], {0: values}, 60.0 * np.arange(24))
        columns.choose()
        assert bool(columns.measures) == is_traffic


@pins("importing._recognition.keys", "_FEW_CLASHES")
def test_a_column_must_part_the_rows_if_over_3_percent_disagree():
    """This one's role cannot be told, so the file is refused as soon as it is needed."""
    for again, refused in ((7, False), (9, True)):
        lines = bins(100 + np.arange(250) % 7, more="p") + bins([50] * again, more="q")
        assert is_refused(quietly, imported, lines, "zq") == refused


@pins("importing._recognition.relations", "_NEARLY_ALL", Inline("is_scaled_up", 12))
def test_bins_are_rates_if_95_percent_are_multiples_among_twelve_values():
    for values, odd, are_rates in ((12, 0, True), (11, 0, False), (20, 5, True), (20, 6, False)):
        volumes = 4 * (1 + np.arange(100) % values) + (np.arange(100) < odd)
        assert is_scaled_up(volumes, np.full(100, 15)) == are_rates


def scattered(times, size=100):
    """Bins with squared second differences of so many times a count's median, 0.455 × 6 × mean."""
    return 5000 + sqrt(times * 0.455 * 6 * 5000) / 4 * (-1) ** np.arange(size)


@pins("importing._recognition.relations", *(Inline("scatters_like_rates", n) for n in (3, 0.6, 80)))
def test_80_bins_may_be_rates_if_they_scatter_3_times_as_much_and_60_percent_of_a_rates():
    for times, minutes, size, doubted in (
        (3.1, 15, 82, True),
        (2.9, 15, 82, False),
        (3.1, 15, 79, False),
        (0.62 * 12, 5, 100, True),
        (0.58 * 12, 5, 100, False),
    ):
        assert scatters_like_rates(scattered(times, size), minutes) == doubted


@pins("importing.layouts.time_rows", Inline("_warn_of_rates", 15))
def test_only_bins_of_15_minutes_or_less_are_doubted_as_rates():
    for minutes, doubted in ((15, True), (20, False)):
        lines = bins(scattered(4, 96).astype(int), minutes)
        assert warned("varies as much as hourly rates", imported, lines) == doubted


@pins("importing._quality.zero_bins", "_LEAST_MINUTES")
def test_a_zero_is_an_outage_in_bins_of_5_to_30_minutes():
    for minutes, rejected in ((4, False), (5, True), (30, True)):
        volumes = 31 + np.arange(180 // minutes) % 3
        volumes[90 // minutes] = 0
        assert (quietly(imported, bins(volumes, minutes))[0]["h01"] is None) == rejected


@pins("importing._quality.coverage", "LEAST_COVERAGE", "LEAST_SCALED_COVERAGE")
def test_coverage_under_95_percent_is_rejected_and_a_scaled_one_doubted_under_50():
    def hours(percent):
        return [*bins([77], more=percent), *bins(range(100, 124), more=100)[1:]]

    assert [quietly(imported, hours(each), "coverage")[0]["h00"] for each in (94, 95)] == [None, 77]
    doubts = [warned("under half", imported, hours(each), "% Observed") for each in (49, 50)]
    assert doubts == [True, False]


@pins("importing._quality.mishaps", *(Inline("warn_of_swaps", n) for n in (6, 15, 4)))
def test_the_tide_is_of_6_to_10_against_15_to_19():
    """One direction has a peak in one hour for two weeks, and then the other."""
    streams = [SimpleNamespace(site="A", kind="", direction=each) for each in "NS"]
    stream, day = np.divmod(np.arange(56), 28)
    noticed = []
    for hour in range(24):
        volumes, log = np.full((56, 24), 100), Log()
        volumes[stream == day // 14, hour] = 600
        days = SimpleNamespace(stream=stream, day=day, volumes=volumes)
        warn_of_swaps(days, SimpleNamespace(streams=streams, log=log))
        noticed += [hour] * len(log.warnings)
    assert noticed == [6, 7, 8, 9, 15, 16, 17, 18]


@pins("importing._quality.mishaps", "_RESET_GAP_DAYS", "_LONGEST_RESET_DAYS")
def test_a_reset_clock_leaves_up_to_120_days_over_three_years_before_the_rest():
    for days, gap, was_reset in ((120, 1100, True), (122, 1100, False), (120, 1090, False)):
        day = day_number("2000-01-01") + np.append(np.arange(days), days + gap)
        assert reset_days(SimpleNamespace(day=day), SimpleNamespace(log=Log())).any() == was_reset


@pins("importing.days", "_LONGEST_CHANCE_RUN", Inline("_is_unbroken", 3))
def test_a_date_order_is_settled_by_over_twelve_days_in_a_row_and_suggested_by_three():
    assert [_has_long_run(np.arange(days)) for days in (12, 13)] == [False, True]
    assert [_is_unbroken(np.arange(days)) for days in (2, 3)] == [False, True]


@pins("importing.layouts.time_rows", "_LEAST_RUN", Inline("_steps", 0.02))
def test_a_bin_length_is_2_percent_of_the_steps_or_six_in_a_row():
    for steps, shortest in (
        ([15] * 6 + [60] * 900, 15),
        ([15] * 5 + [60] * 900, 60),
        ([15] * 4 + [60] * 190, 15),
        ([15] * 4 + [60] * 200, 60),
    ):
        time = np.cumsum([0, *steps])
        streams = SimpleNamespace(of_row=0 * time, site=0 * time)
        assert _steps(SimpleNamespace(good=time >= 0), time, streams).min() == shortest


@pins("importing.factors.growth_and_axles", Inline("growth_steps", 3))
def test_growth_looks_inverted_if_over_two_thirds_of_the_factors_fall():
    for falls, doubts in ((6, 0), (7, 1)):
        ratios, log = [0.99] * falls + [1.01] * (10 - falls), Log()
        entries = [Entry("", Period(2001 + at), each, np.nan, "") for at, each in enumerate(ratios)]
        growth_steps(entries, GrowthForm(0), range(0), log)
        assert len(log.warnings) == doubts


def test_published_factors_with_no_sigma_get_the_defaults():
    (found,) = _summaries({("A", None): np.ones((12, 7))}, {}, [])
    assert [found[f"sigma_{each}"] for each in ("c", "d", "holiday")] == [0.141, 0.179, 0.629]


def test_fewer_than_13_classes_are_fhwas_groupings():
    """Each column is named by the first of the 13 classes that it holds."""
    for columns in (
        (1, 4, 8),
        (1, 4, 8, 11),
        (1, 2, 4, 8, 11),
        (1, 2, 4, 5, 8, 11),
        (1, 2, 3, 4, 5, 8, 11),
        range(1, 14),
    ):
        firsts = {kind: columns[own][0] for kind, own in _grouping(len(columns)).items()}
        assert firsts == {"car": 1, "su_truck": 4, "cu_truck": 8}
