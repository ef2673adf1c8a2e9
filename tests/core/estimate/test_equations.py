"""Check values from McCord and Goel (2011)."""

from statistics import fmean, stdev

import numpy as np
import pytest

from aerial_aadt.core.estimate import equations

MILE_KM = 1.609344
# Table 1, two photos a site: miles, vehicles, mph, the photo's AADT; then the true AADT.
TABLE_1 = [
    ((0.698, 11, 70, 20615), (0.713, 18, 70, 33004), 31926),
    ((0.655, 15, 75, 32896), (0.657, 15, 75, 32781), 30424),
    ((0.686, 34, 70, 65090), (0.705, 59, 70, 109850), 94867),
    ((0.685, 49, 70, 93903), (0.707, 46, 70, 85377), 94301),
    ((0.655, 64, 70, 128170), (0.663, 64, 70, 126810), 123992),
    ((0.683, 36, 70, 69235), (0.681, 24, 70, 46263), 58712),
]


def hours(miles, mph):
    return equations.hours_observed(1000 * miles * MILE_KM, mph * MILE_KM)


def test_table_1_follows_from_the_factors_that_each_first_photo_implies():
    ratios = []
    for first, second, truth in TABLE_1:
        factor = first[3] / (first[1] / first[0] * first[2] * 24)
        for miles, vehicles, mph, printed in (first, second):
            aadt = equations.photo_aadt(vehicles, hours(miles, mph), factor, 1)
            assert aadt == pytest.approx(printed, rel=0.002)
            ratios.append(aadt / truth)
    assert fmean(ratios) == pytest.approx(0.967, abs=0.001)
    assert stdev(ratios) == pytest.approx(0.175, abs=0.001)


def test_sigma_t_of_the_first_photo():
    assert equations.sampling_variance(11, hours(0.698, 70)) ** 0.5 == pytest.approx(
        0.300, abs=5e-4
    )


def test_the_weight_of_a_photo():
    assert equations.photo_weight(0.08**2 + 0.06**2, 0.20**2) == pytest.approx(0.2)


def test_an_empty_photo_has_the_poisson_upper_limit():
    assert equations.few_vehicles_interval(0, 100, 0) == pytest.approx((0, -100 * np.log(0.05)))


@pytest.mark.parametrize("expected", [1, 5, 60])
def test_photo_intervals_hold_a_simulated_truth_at_least_nine_times_in_ten(expected):
    random = np.random.default_rng(expected)
    seen = random.poisson(expected * random.lognormal(0, 0.15, 4000))
    limits = [equations.few_vehicles_interval(each, 1, 0.15**2) for each in seen]
    assert 0.89 < fmean(low <= expected <= high for low, high in limits) < 0.995
