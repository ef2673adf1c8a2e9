"""Each recorder is hidden from the factors, and its AADT is estimated from emulated evidence."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...counts.station_years import StationYear
from ...errors import InputError
from ...factors.build import Recorded, factor_records
from ...factors.in_memory import factor_set_of
from ...factors.lookup import FactorLookup
from ...factors.schema import ALL_RECORDERS, LEAST_RECORDERS
from ...language import tr
from ...log import Log
from ...roads.lines import in_space
from ..evidence import Evidence
from ..line import Line, estimate_line
from ..photos import PhotoOfRoad
from ..setting import Method, Setting
from ..short_counts import ShortCount
from .emulation import Design, count_at, count_starts, photo_at, photo_days

MOST_ROUNDS = 150  # with more recorders than this, several are hidden at a time
# Each: its name, its method, and whether it has the count and the photo. The first is the rival.
ESTIMATES = (
    ("count × group factors × growth", Method.REPORT, True, False),
    ("method 0, count", Method.RECOMMENDED, True, False),
    ("method 0, count and photo", Method.RECOMMENDED, True, True),
    ("method 1, count and photo", Method.REPORT, True, True),
    ("method 2, count and photo", Method.REPORT_FIXED, True, True),
    ("method 0, photo alone", Method.RECOMMENDED, False, True),
)

Pair = tuple[StationYear, StationYear]  # the count's year and the photo's


@dataclass
class Trial:
    """An entry for each draw. `figures` has, for each of ESTIMATES, the AADT and its interval."""

    design: Design
    years: list[tuple[int, int]]
    site: np.ndarray
    truth: np.ndarray
    figures: np.ndarray


def run_trial(recorded: Recorded, design: Design, log: Log) -> Trial:
    design, pairs = _pairs(recorded, design, log)
    sites = list(pairs)
    rounds = [sites[at::MOST_ROUNDS] for at in range(min(len(sites), MOST_ROUNDS))]
    rng, rows = np.random.default_rng(design.seed), []
    for done, hidden in enumerate(rounds):
        log.progress(done / len(rounds))
        lookup = hiding(recorded, hidden)
        for site in hidden:
            for pair in pairs[site]:
                log.progress(done / len(rounds))
                setting = setting_at(recorded, lookup, site, pair[1].year)
                for figures in _draws(pair, recorded, setting, design, rng):
                    rows.append((site, pair[1].aadt, figures))
    years = sorted({(then.year, now.year) for each in pairs.values() for then, now in each})
    site_of, truth, found = map(np.array, zip(*rows))
    return Trial(design, years, site_of, truth, found)


def hiding(recorded: Recorded, hidden: list[str]) -> FactorLookup:
    """The factors that the other recorders give."""
    factors = factor_set_of(factor_records(recorded, Log(), hidden), Log())
    return FactorLookup(factors, recorded.groups)


def setting_at(recorded: Recorded, lookup: FactorLookup, site: str, year: int) -> Setting:
    station = recorded.stations[site]
    place_km = in_space(np.array([station.lon_lat or (np.nan, np.nan)]))[0] / 1000
    group = station.group or ALL_RECORDERS
    return Setting(lookup, group, year, Method.RECOMMENDED, True, place_km, signals=False)


def _pairs(recorded: Recorded, design: Design, log: Log) -> tuple[Design, dict[str, list[Pair]]]:
    """By site. A year whose volume steps has no one true AADT, and is not scored."""
    usable = {(each.site, each.year): each for each in recorded.years if each.usable}
    whole = {key: each for key, each in usable.items() if not each.borrowed}
    if len({site for site, _ in whole}) > LEAST_RECORDERS:
        usable = whole
    elif len(whole) < len(usable):
        log.warn(
            tr(
                "Too few continuous count stations have a whole year, so provisional AADTs serve "
                "as truth."
            )
        )
    if len({site for site, _ in usable}) <= LEAST_RECORDERS:
        message = tr(
            "This test needs {least} continuous count stations with an AADT. Add more counts."
        )
        raise InputError(message.format(least=LEAST_RECORDERS + 1))
    steady = {key: each for key, each in usable.items() if not each.steps}
    log.warn_about(
        tr("The volume steps suddenly in these years, so they are not scored:"),
        [f"{site}, {year}" for site, year in usable if (site, year) not in steady],
    )
    for age in range(design.age, -1, -1):
        pairs: dict[str, list[Pair]] = {}
        for (site, year), now in steady.items():
            then = steady.get((site, year - age))
            if then and len(count_starts(then, recorded.holidays)) * len(
                photo_days(now, recorded.holidays)
            ):
                pairs.setdefault(site, []).append((then, now))
        if len(pairs) > (LEAST_RECORDERS if age else 0):
            if age != design.age:
                message = tr(
                    "Too few continuous count stations span {wanted} years, so the count's age is "
                    "{age}."
                )
                log.warn(message.format(wanted=design.age, age=age))
            return replace(design, age=age), pairs
    raise InputError(
        tr("No continuous count station has the hourly counts from which to emulate a photo.")
    )


def _draws(
    pair: Pair, recorded: Recorded, setting: Setting, design: Design, rng: np.random.Generator
) -> Iterator[list[tuple[float, float, float]]]:
    then, now = pair
    starts = rng.choice(count_starts(then, recorded.holidays), design.draws)
    days = rng.choice(photo_days(now, recorded.holidays), design.draws)
    for start, day in zip(starts.tolist(), days.tolist()):
        yield estimates_of(count_at(then, start), photo_at(now, day, design, rng), setting)


def estimates_of(
    count: ShortCount, photo: PhotoOfRoad, setting: Setting
) -> list[tuple[float, float, float]]:
    """For each of ESTIMATES, by the very code that estimates a road."""
    found = []
    for _, method, has_count, has_photo in ESTIMATES:
        evidence = Evidence(counts=[count] * has_count, photos=[photo] * has_photo)
        figure = estimate_line(Line(evidence, None, False), replace(setting, method=method))
        found.append((figure.aadt, figure.low, figure.high))
    return found
