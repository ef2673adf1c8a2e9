"""The numbers in docs/methods/estimate.md and totals.md, each with a sum worked by hand."""

from datetime import datetime
from math import exp, hypot, log1p, sqrt
from types import SimpleNamespace

import numpy as np
from pytest import approx
from scipy.stats import nbinom

from aerial_aadt.core import api
from aerial_aadt.core.counts.rows import HOURS
from aerial_aadt.core.estimate import queues
from aerial_aadt.core.estimate._photo_times import read_photo_times
from aerial_aadt.core.estimate.ground import COUNT, OLD_AADT, WEAK_COUNT
from aerial_aadt.core.estimate.short_counts import _scale
from aerial_aadt.core.log import Log
from aerial_aadt.core.roads.road_classes import RoadClass
from aerial_aadt.core.simulation.world import simulate_year
from aerial_aadt.core.tables.dates import DateOrder
from support import engine
from support.flat_world import (
    Z_90,
    count,
    estimates,
    flat_factors,
    line,
    photo,
    quietly,
    road,
    variance,
    warned,
)
from support.pins import Inline, pins

GROUND = 0.08**2
FACTORS = 0.10**2 + 0.12**2  # σ_D² + σ_H²
CHANCE = 0.99 / 5  # equation 5, where an AADT of 12,000 expects five vehicles


def seen(*photos, method="recommended", factors=None, **fields):
    counted = road(**{"old": 12_000, "year": 2016, **fields})
    given = {"snapshots": photos, "method": method, "factors": factors or flat_factors()}
    return estimates([counted], **given)[0]


def photo_variance(*photos, **fields):
    """From the photos' weight, by equation 3."""
    return GROUND / seen(*photos, **fields)["w_img"] - GROUND


def hourly_flow(*photos, **fields):
    return seen(*photos, **fields)["aadt_img"] / 24


@pins("estimate.equations", "FIXED_PHOTO_SIGMA", "Z_90")
def test_a_photos_weight_and_the_90_percent_interval():
    assert photo_variance(photo()) == approx(FACTORS + CHANCE)
    assert photo_variance(photo(), method="report_fixed") == approx(0.20**2)
    assert seen()["aadt_hi"] == approx(12_000 * exp(1.644854 * sqrt(log1p(GROUND))))


@pins("estimate.sightings", "HOURLY_SPLIT_SIGMA", "ASSUMED_SPEED_SIGMA", "UNKNOWN_HOUR_SIGMA")
def test_one_direction_an_assumed_speed_a_detector_and_a_date_alone_each_add_their_error():
    assert photo_variance(photo(direction="N")) == approx(FACTORS + 2 * CHANCE + 0.20**2)
    assert photo_variance(photo(speed_src="assumed")) == approx(FACTORS + CHANCE + 0.10**2)
    assert photo_variance(photo(count_cv=0.15)) == approx(FACTORS + CHANCE + 0.15**2)
    assert photo_variance(photo(time="2016-05-17")) == approx(FACTORS + CHANCE + 0.15**2)


def test_a_date_alone_stands_for_the_hours_from_9_to_16():
    found = seen(photo(time="2016-05-17"), factors=flat_factors(daytime=0.8))
    assert found["aadt_img"] == approx(12_000 * 0.8)
    rows = engine.table([photo(time="2016-05-17")])
    hours = read_photo_times(rows, np.zeros(1, bool), DateOrder.DETECT, Log())
    assert hours == ([datetime(2016, 5, 17, 9)], [datetime(2016, 5, 17, 16)])


@pins("estimate.sightings", "SIGNALS_SIGMA", "_SIGNAL_CYCLES", "STREET_SPEED_KMH")
def test_signals_add_their_error_unless_the_flow_was_watched_for_three_minutes():
    for seconds, added in ((170, 0.30**2), (190, 0)):
        watched = photo(duration_s=seconds)
        extra = photo_variance(watched, signals="yes") - photo_variance(watched, signals="no")
        assert extra == approx(added)
    assert ["signals" in seen(photo(speed_kmh=kmh))["aadt_src"] for kmh in (60, 61)] == [
        True,
        False,
    ]


def test_a_video_weighs_as_a_roadside_count_of_its_effective_time():
    """72 s of video, of a road that takes 36 s, are worth 72 / (1 − 36 / 216) s or 0.024 hours."""
    assert photo_variance(photo(duration_s=72)) == approx(FACTORS + (1 - 0.024) / (500 * 0.024))


@pins("estimate.sightings", "RED_LIGHT_SIGMA")
def test_one_phase_of_a_signal_adds_error_by_the_share_that_waits():
    """500 m at 50 km/h take 36 s, and the signal adds 20."""
    street, hours = photo(length_m=500, speed_kmh=50, speed_src="assumed"), 56 / 3600
    allowances = 0.10**2 + 0.30**2 + (0.8 * 20 / 56) ** 2
    expected = FACTORS + (1 - hours) / (500 * hours) + allowances
    assert photo_variance(street, signals="yes") == approx(expected)


@pins(
    "estimate.queues", "SIGNAL_DELAY_S", "OTHER_JUNCTION_DELAY_S", "SIGNAL_SPACING_M", "APPROACHING"
)
def test_delay_at_intersections_adds_to_the_36_seconds_that_a_kilometer_takes():
    for junction, signals, delay_s in (
        ("yes", "yes", 20 / 2),
        ("yes", "no", 3 / 2),
        ("yes", None, 11.5 / 2),
        (None, "yes", 2 * 20),
        ("no", "yes", 0),
    ):
        flow = hourly_flow(photo(speed_src="assumed", junction=junction), signals=signals)
        assert flow == approx(5 * 3600 / (36 + delay_s))


@pins("estimate.queues", "CAPACITY")
@pins("estimate.sightings", "QUEUE_SIGMA")
def test_a_measured_speed_is_cut_to_capacity_and_a_queue_adds_its_error():
    """40 vehicles on a kilometer of lane pass at 2,400 an hour if they move at 60 km/h."""
    dense = photo(40, lanes=1)
    assert hourly_flow(dense) == approx(2400)
    assert photo_variance(dense) == approx(FACTORS + (1 - 1 / 60) / (500 / 60) + 0.50**2)


@pins("estimate.queues", "DENSEST_FREE_FLOW", "JAM", "LEAST_FLOW")
def test_at_an_assumed_speed_flow_falls_in_a_line_from_28_to_125_vehicles_a_kilometer():
    for cars, kmh, flow in (
        (28, 80, 28 * 80),
        ((28 + 125) / 2, 80, 28 * 80 / 2),
        (125, 80, 200),
        ((56 + 125) / 2, 32.5, 56 * 32.5 / 2),  # at half of 65 km/h, the 28 doubles
        ((84 + 125) / 2, 10, 84 * 10 / 2),  # and it at most triples
    ):
        assert hourly_flow(photo(cars, lanes=1, speed_kmh=kmh, speed_src="assumed")) == approx(flow)


@pins("estimate.queues", "_ENOUGH_TO_CAP")
def test_a_bunch_on_a_short_segment_is_no_queue():
    """At capacity, 400 m of lane hold 9.6 vehicles, and 450 m hold 10.8."""
    assert hourly_flow(photo(12, lanes=1, length_m=400)) == approx(3000)
    assert hourly_flow(photo(12, lanes=1, length_m=450)) == approx(2400)


@pins("estimate.queues", Inline("slowed", 3))
def test_a_bunch_is_within_three_sigmas_of_chance():
    """9.6 + 3 √9.6 is 18.9 vehicles."""
    flows = [hourly_flow(photo(cars, lanes=1, length_m=400)) for cars in (18, 19)]
    assert flows == approx([4500, 2400])


@pins("estimate._placed_snapshots", "_LONGEST_VIEW")
def test_a_segment_over_a_quarter_longer_than_its_road_is_doubted():
    for meters, doubted in ((1250, False), (1280, True)):
        given = {"id_field": "id", "factors": flat_factors(), "snapshots": [photo(length_m=meters)]}
        assert warned("longer than", api.estimate_aadt, [road()], year=2016, **given) == doubted


@pins("estimate.queues", "AADT_OF_A_LANE", "UNKNOWN_LANES")
def test_unknown_lanes_are_one_more_than_the_aadt_needs_or_else_four():
    """20,000 vehicles each way need two lanes, so the road is given six in all."""
    assert hourly_flow(photo(300), old=40_000) == approx(6 * 2400)
    assert queues.lanes_of(SimpleNamespace(lanes=np.nan, direction="N"), None, True) == 4


@pins("estimate.photos", "SAME_PASS")
@pins("estimate.photo_estimate", "REPEATING")
def test_a_second_photo_helps_after_five_minutes_and_more_on_another_day():
    for time, expected in (
        ("2016-05-17 12:34", FACTORS + CHANCE),
        ("2016-05-17 12:36", FACTORS + CHANCE / 2),
        ("2016-05-18 12:30", FACTORS * (0.5 + 0.5 / 2) + CHANCE / 2),
    ):
        assert photo_variance(photo(), photo(6, time)) == approx(expected)


@pins("estimate.combine", "FLAT_CONTRADICTION")
def test_a_photo_that_would_come_once_in_2000_times_asks_for_a_recount():
    size = 1 / (GROUND + FACTORS)
    rare = nbinom(size, size / (size + 50)).isf(1 / 2000) + 1  # 10 km expect 50 vehicles
    notes = [seen(photo(cars, length_m=10_000))["aadt_src"] for cars in (rare - 1, rare)]
    assert ["recount" in each for each in notes] == [False, True]


@pins("estimate.ground", "PUBLISHED_SIGMA", "UNDATED_SIGMA")
def test_a_prior_year_aadt_with_generic_factors_or_with_no_year():
    assert variance(estimates([road(old=9000, year=2016)], factors=None)[0]) == approx(
        0.10**2, 1e-5
    )
    assert variance(estimates([road(old=9000)])[0]) == approx(GROUND + 0.20**2, 1e-5)


@pins("estimate.short_counts", "LASTING_PART", "LEAST_SIGMA")
@pins("estimate.line", "DAILY_SPLIT_SIGMA")
def test_a_longer_count_errs_less_and_one_direction_more():
    def of(counts):
        return variance(estimates([road()], counts=counts)[0])

    assert of(count(9000, days=7)) == approx(GROUND * (0.4 + 1.2 / 7) * 359 / 364, 1e-5)
    assert of(count(9000, direction="N")) == approx(GROUND + 0.06**2, 1e-5)
    year = [{**day, "total": 9000 + at % 9} for at, day in enumerate(count(0, "2016-01-01", 360))]
    assert of(year) == approx(0.02**2, 1e-5)


def part_day(hours, day):
    """At 12,000 vehicles a day."""
    volumes = {name: 500 + (-1) ** at * (at < hours) for at, name in enumerate(HOURS[:hours])}
    return [{"site": 1, "date": day, **dict.fromkeys(HOURS), **volumes}]


@pins("estimate.short_counts", Inline("from_count", 20))
def test_a_count_of_20_hours_comes_before_a_surer_prior_year_aadt():
    for hours, best in ((19, 9000), (20, 12_000)):
        given = {"counts": part_day(hours, "2016-05-17"), "method": "report_fixed"}
        assert estimates([road(old=9000, year=2016)], **given)[0]["aadt_est"] == approx(best)


@pins("estimate.short_counts", Inline("from_count", 24))
def test_a_holiday_is_left_out_if_24_other_hours_remain():
    for hours, left_out in ((23, False), (24, True)):
        counts = [*part_day(24, "2015-07-07"), *part_day(hours, "2015-07-08")]
        assert ("holiday left out" in estimates([road()], counts=counts)[0]["aadt_src"]) == left_out


@pins("estimate.short_counts", "DAYS_AT_ONCE")
def test_a_count_is_scaled_by_similar_stations_a_week_at_a_time():
    """The stations say that each run of days was as many times too busy as it is long."""
    setting = SimpleNamespace(
        lookup=SimpleNamespace(similar=True),
        profile=lambda days, _: SimpleNamespace(hours=len(days)),
        volume_scaling=lambda _, days, *__: SimpleNamespace(ratio=days, variance=0.01),
    )
    for days, run in ((7, 7), (8, 4)):
        ground, ones = SimpleNamespace(variance=GROUND, extra_variance=0), np.ones(days)
        each_day = dict.fromkeys(("day", "share_of_day", "vehicles", "day_factor"), ones)
        _scale(ground, SimpleNamespace(**each_day, scalings=[], profile=None), ones, setting, [])
        assert ground.aadt == approx(1 / run)


@pins("directions", Inline("Split.lopsided", 0.9))
def test_one_direction_is_nearly_empty_if_over_90_percent_goes_the_other_way():
    for east, doubted in ((8900, False), (9100, True)):
        counts = [*count(east, direction="E"), *count(10_000 - east, direction="W")]
        assert ("nearly empty" in estimates([road()], counts=counts)[0]["aadt_src"]) == doubted


@pins("estimate.blend", Inline("_weigh", 4))
def test_sources_over_two_sigmas_apart_widen_the_interval():
    """Two years' counts differ with a σ of 0.1, and the older has 32% of the weight."""
    for older, widened in ((12_000, 1), (13_000, (3000 / 10_960 / 0.2) ** 2)):
        (row,) = estimates([road()], counts=[*count(10_000), *count(older, "2015-05-19")])
        assert variance(row) == approx(widened * GROUND * (1 - 0.32 / 2), 1e-5)


def older_weight(counts=(), sigma_g=0.06, older=11_000, **fields):
    """Of a source of 2015 beside a count of 10,000 in 2016."""
    given = {"counts": [*count(10_000), *counts], "factors": flat_factors(sigma_g)}
    return (estimates([road(**fields)], **given)[0]["aadt_est"] - 10_000) / (older - 10_000)


def least_variance_weight(own, shared, sigma_g=0.06):
    """For a source with a variance of its `own`, of which it shares a part with the count."""
    covariance = sqrt(0.5 * GROUND * shared * own)
    return (GROUND - covariance) / (GROUND + own + sigma_g**2 - 2 * covariance)


@pins("estimate.blend", ("REPEATING", COUNT), ("REPEATING", WEAK_COUNT), ("REPEATING", OLD_AADT))
def test_sources_of_one_road_share_a_part_of_their_error():
    assert older_weight(count(11_000, "2015-05-19")) == approx(0.32)
    holiday = count(11_000, "2015-07-07", days=1)
    assert older_weight(holiday) == approx(least_variance_weight(0.12**2, 0.25))
    assert older_weight(old=11_000, year=2015) == approx(least_variance_weight(GROUND, 0.8))


@pins("estimate.blend", "LEAST_WEIGHT")
@pins("estimate.ground", "DISAGREEMENT")
def test_a_source_is_left_out_under_2_percent_of_the_weight_or_at_over_twice_the_best():
    assert older_weight(old=11_000, year=2015, sigma_g=0.30) == approx(0.0248, abs=1e-4)
    assert older_weight(old=11_000, year=2015, sigma_g=0.36) == 0  # it would be 0.0175
    weights = [older_weight(old=old, older=old, year=2015) for old in (19_000, 21_000)]
    assert weights == approx([least_variance_weight(GROUND, 0.8), 0])


CLASSES = {"": 0.08, "freeway": 0.15, "principal arterial": 0.09, "local": 0.04}
KINDS = (RoadClass.UNKNOWN, RoadClass.FREEWAY, RoadClass.PRINCIPAL_ARTERIAL, RoadClass.LOCAL)


@pins("estimate.layer._truck_shares", "CLASS_TRUCKS", *(("USUAL_TRUCKS", each) for each in KINDS))
def test_a_photos_trucks_are_added_to_two_of_the_usual_share():
    roads = [road(at, 5000 * at, old=12_000, kind=name) for at, name in enumerate(CLASSES)]
    photos = [photo(4, site=at, trucks=1) for at in range(4)]
    found = estimates(roads, snapshots=photos, class_field="kind")
    shares = [row["aadt_trk"] / row["aadt_est"] for row in found]
    assert shares == approx([(2 + 1) / (2 / usual + 5) for usual in CLASSES.values()])


@pins("estimate.layer._truck_shares", "ROUTE_TRUCKS", "COUNTED_SHARE_SIGMA")
def test_a_counted_share_of_trucks_stands_and_weighs_as_eight_on_its_route():
    counts = [*count(9200, veh_class="car"), *count(800, veh_class="truck")]  # the usual 8%
    roads = [road(1, route="A", old=None), road(2, 5000, route="A", old=12_000)]
    counted, other = estimates(roads, counts=counts, snapshots=[photo(4, site=2, trucks=1)])
    assert counted["trk_hi"] == approx(800 * exp(Z_90 * hypot(0.12, sqrt(log1p(GROUND)))))
    assert other["aadt_trk"] / other["aadt_est"] == approx((8 + 1) / (8 / 0.08 + 5))


@pins("factors.schema", "WIDER", "GENERIC_WIDER")
def test_the_shared_error_of_three_stations_of_a_borrowed_group_and_of_generic_factors():
    assert estimates([road()], counts=count(9000))[0]["cv_shared"] == approx(0.08 / sqrt(3 + 1))
    (borrowed,) = estimates([road(group="another")], counts=count(9000))
    assert variance(borrowed) == approx((1.25 * 0.08) ** 2, 1e-5)
    (generic,) = estimates([road()], counts=count(9000), factors=None)
    assert generic["cv_shared"] ** 2 == approx(0.75 * variance(generic), 1e-5)


def total(rows, **given):
    return quietly(api.total_vmt, rows, unit="km", **given)


@pins("vmt.interval", "BETWEEN_GROUPS")
def test_two_groups_errors_have_a_correlation_of_a_half():
    """Each kilometer carries 1,000 vehicles with a σ of 100, all of it shared with its group."""
    spread = exp(Z_90 * sqrt(log1p(0.1**2)))
    known = {"aadt_est": 1000, "aadt_lo": 1000 / spread, "aadt_hi": 1000 * spread, "cv_shared": 0.1}
    (row,) = total([road(at, 5000 * at, err_group=at, err_road=at, **known) for at in (1, 2)])[-1:]
    relative = (100**2 + 100**2 + 2 * 0.5 * 100 * 100) / 2000**2
    assert row["vmt_lo"] == approx(2000 / exp(Z_90 * sqrt(log1p(relative))), 1e-5)


@pins("roads.overlaps", "LEAST_M")
def test_lines_that_run_together_for_30_meters_count_once_there():
    for together_m, km in ((25, 2), (35, 1.965)):
        second = line((1000 - together_m, 0), (2000 - together_m, 0))
        rows = [road(aadt_est=1), {"aadt_est": 1, "geometry": second}]
        assert total(rows)[-1]["length"] == approx(km, abs=0.002)


def test_a_short_line_counts_once_where_half_of_it_runs_with_another():
    for together_m, km in ((18, 1.040), (22, 1.018)):
        second = line((1000 - together_m, 0), (1040 - together_m, 0))
        rows = [road(aadt_est=1), {"aadt_est": 1, "geometry": second}]
        assert total(rows)[-1]["length"] == approx(km, abs=0.002)


@pins("vmt.totals", Inline("_Adder._total", 365))
def test_a_year_has_365_days_of_travel():
    assert total([road(aadt_est=10)])[-1]["vmt_year"] == approx(3650)


def test_a_road_is_cut_at_a_boundary_to_10_centimeters():
    ring = line((-50, -50), (333.33, -50), (333.33, 50), (-50, 50), (-50, -50))["coordinates"]
    areas = [{"name": "west", "geometry": {"type": "Polygon", "coordinates": [ring]}}]
    rows = total([road(aadt_est=1)], areas=areas, area_field="name")
    assert 1000 * rows[0]["length"] == approx(333.33, abs=0.1)


@pins("vmt.areas", "SIDE_M")
def test_a_road_within_a_meter_of_a_boundary_gives_half_to_each_area():
    def area(name, north):
        ring = line((-50, 0), (1050, 0), (1050, north), (-50, north), (-50, 0))["coordinates"]
        return {"name": name, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    areas = [area("north", 500), area("south", -500)]
    for north, km in ((0.9, 0.5), (1.1, 1)):
        rows = total([road(north=north, aadt_est=1)], areas=areas, area_field="name")
        assert (rows[0]["area"], rows[0]["length"]) == ("north", approx(km, abs=0.001))


@pins("simulation.world", ("LENGTHS_MI", 0), ("LENGTHS_MI", 1))
def test_simulated_segments_are_half_a_mile_to_5_miles_long():
    traffic = {"aadt_range": (1, 2), "sigma_day": 0, "sigma_photo": 0, "unscaled_noise": False}
    seen = {"recorders": 1, "most_counts": 1, "revisit_days": 365, "coverage": 0}
    scenario = SimpleNamespace(segments=5000, **traffic, **seen)
    miles = simulate_year(scenario, np.ones(365), np.random.default_rng(0)).lengths
    assert np.percentile(miles, [0, 100]) == approx([0.5, 5], abs=0.01)
