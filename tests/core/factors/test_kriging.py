from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from aerial_aadt.core.counts.calendar import days_of_year
from aerial_aadt.core.factors.kriging import StationKriging, traits_of
from aerial_aadt.core.factors.recorder_hours import pack, unpack
from support.inputs import SHAPE

SEEDS = st.integers(0, 10_000)


def simulated(random, count):
    volumes = random.poisson(SHAPE * random.lognormal(2, 1, (count, 1))) + 1.0
    return traits_of(volumes, random.uniform(0, 300, (count, 3)), random.choice(["a", "b"], count))


def fitted(random, logs):
    count = len(logs)
    return StationKriging(
        list(map(str, range(count))), simulated(random, count), logs, np.ones(count, bool)
    )


@given(SEEDS, st.integers(3, 30))
def test_the_ratio_is_a_weighted_mean_within_what_the_recorders_saw(seed, count):
    random = np.random.default_rng(seed)
    logs = random.normal(-0.2, 0.1, count)
    scaling = fitted(random, logs).scaling(simulated(random, 1), 0.01)
    assert scaling.weights().sum() == approx(1, abs=0.005)
    assert logs.min() - 1e-9 <= np.log(scaling.ratio) <= logs.max() + 1e-9
    assert scaling.variance > 0


def test_recorders_that_differ_by_noise_alone_do_no_harm_and_give_its_variance():
    random = np.random.default_rng(1)
    found = [
        fitted(random, random.normal(0, 0.05, 20)).scaling(simulated(random, 1), 0.05**2)
        for _ in range(200)
    ]
    # A plain mean of ten, which is the road's group, would miss by a tenth of the variance.
    assert np.mean([np.log(each.ratio) ** 2 for each in found]) < 0.2 * 0.05**2
    assert np.mean([each.variance for each in found]) == approx(1.1 * 0.05**2, rel=0.2)


def test_a_closure_at_one_recorder_is_not_passed_on():
    random = np.random.default_rng(1)
    logs = np.append(random.normal(0, 0.02, 11), np.log(0.2))
    assert fitted(random, logs).scaling(simulated(random, 1), 0.01).ratio == approx(1, abs=0.03)


@given(SEEDS)
def test_packed_hours_come_back_as_they_were(seed):
    random = np.random.default_rng(seed)
    kept = np.flatnonzero(random.random(366) < 0.8)
    hours = np.where(random.random((len(kept), 24)) < 0.05, np.nan, random.poisson(900, 24))
    day, volume = days_of_year(2016)[kept], hours.sum(axis=1)
    found = unpack(pack(SimpleNamespace(year=2016, day=day, hours=hours, volume=volume)), "1", 2016)
    assert np.array_equal(found[kept], np.column_stack([hours, volume]), equal_nan=True)
    assert np.isnan(np.delete(found, kept, axis=0)).all()
