"""One simulated year on one class of roads, and what a counting programme sees of it."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil

import numpy as np

from ..counts.calendar import month_of, weekday_of
from ..errors import InputError
from ..language import tr

DAYS = 365
_YEAR = np.arange(np.datetime64("2018-01-01"), np.datetime64("2019-01-01")).astype(np.int64)
MONTH, WEEKDAY = month_of(_YEAR), weekday_of(_YEAR)
LENGTHS_MI = (0.5, 5.0)
MOST_DRAWS = 2_000_000_000


@dataclass(frozen=True)
class Scenario:
    """The defaults are the paper's. The σ are of the log of a day's volume."""

    segments: int = 100
    recorders: int = 1
    counts: int = 30
    coverage: float = 1.0
    revisit_days: float = 35.17
    aadt_range: tuple[float, float] = (10_000, 90_000)
    sigma_day: float = 0.2**0.5
    sigma_photo: float = 0.4**0.5
    unscaled_noise: bool = False
    runs: int = 1000
    seed: int = 1

    @property
    def most_counts(self) -> int:
        """How far to look for the number of counts that does as well as the photos."""
        return max(10 * self.segments, 4 * self.counts)

    def check(self) -> None:
        if self.recorders >= self.segments:
            raise InputError(tr("There must be fewer continuous count stations than segments."))
        if self.aadt_range[0] > self.aadt_range[1]:
            raise InputError(tr("The lowest AADT is above the highest."))
        photos = ceil(DAYS / self.revisit_days) * self.segments
        if self.runs * (photos + 10 * self.most_counts + DAYS * self.recorders) > MOST_DRAWS:
            raise InputError(tr("That would take too long. Ask for fewer runs or segments."))


@dataclass
class Volumes:
    """A day's volume on a segment, as counted or as worked out from a photo."""

    segment: np.ndarray
    day: np.ndarray
    volume: np.ndarray

    def first(self, count: int) -> Volumes:
        return Volumes(self.segment[:count], self.day[:count], self.volume[:count])


@dataclass
class World:
    """The recorders are on the first segments. `counts` holds each count's two days in turn."""

    lengths: np.ndarray
    aadt: np.ndarray
    recorded: np.ndarray
    counts: Volumes
    photos: Volumes


def year_pattern(day_factors: np.ndarray) -> np.ndarray:
    """Each day's volume over AADT, as a month's part times a weekday's (equation 3-2)."""
    levels = 1 / day_factors
    pattern = levels.mean(axis=1)[MONTH] * levels.mean(axis=0)[WEEKDAY]
    return pattern / pattern.mean()


def simulate_year(scenario: Scenario, pattern: np.ndarray, rng: np.random.Generator) -> World:
    segments, recorders = scenario.segments, scenario.recorders
    lengths = rng.uniform(*LENGTHS_MI, segments)
    aadt = rng.uniform(*scenario.aadt_range, segments)

    def seen(segment: np.ndarray, day: np.ndarray, sigma: float) -> Volumes:
        centre = 0 if scenario.unscaled_noise else -(sigma**2) / 2
        noise = np.exp(rng.normal(centre, sigma, len(day)))
        return Volumes(segment, day, aadt[segment] * pattern[day] * noise)

    recorded = pattern * np.exp(rng.normal(0, scenario.sigma_day, (recorders, DAYS)))
    recorded *= (aadt[:recorders] / recorded.mean(axis=1))[:, None]
    counted = rng.integers(recorders, segments, scenario.most_counts).repeat(2)
    days = (rng.integers(DAYS - 1, size=(scenario.most_counts, 1)) + np.arange(2)).ravel()
    counts = seen(counted, days, scenario.sigma_day)
    passes = np.arange(rng.uniform(0, scenario.revisit_days), DAYS, scenario.revisit_days)
    # Rounded at random, so that a small coverage is right on average.
    imaged = int(segments * scenario.coverage + rng.random())
    chosen = rng.random((len(passes), segments)).argsort(axis=1)[:, :imaged]
    photos = seen(chosen.ravel(), passes.astype(int).repeat(imaged), scenario.sigma_photo)
    return World(lengths, aadt, recorded, counts, photos)
