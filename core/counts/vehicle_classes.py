"""Adding vehicle classes up to all vehicles, once."""

from __future__ import annotations

import numpy as np

from ..arrays import first_known, mean_by, ratio, run_of_row, run_starts
from ..language import tr
from ..log import Log
from .calendar import weekday_of
from .exclusions import MISSING_CLASS, ZERO_RUN, Exclusions
from .rows import (
    ALL,
    CAR,
    CU_TRUCK,
    SU_TRUCK,
    TOTAL,
    TRUCK,
    CountRows,
    at_odds,
    day_volumes,
    prefer_hours,
)

DAILY_VEHICLES_THAT_RULE_OUT_ZERO = 50


def add_classes(
    counts: CountRows, excluded: Exclusions, log: Log
) -> tuple[CountRows, np.ndarray, np.ndarray | None]:
    """All vehicles, from their own row where there is one and from their classes where not;
    each row's shares of all, single-unit and combination trucks; and its trucks by hour."""
    if not counts.veh_class.any():
        return counts, np.full((len(counts), 3), np.nan), None
    excluded.remove(counts, _class_not_counted(counts)[:, None], ZERO_RUN)
    starts = run_starts(counts.site, counts.direction, counts.day)
    by_class = np.full((5, len(starts), TOTAL + 1), np.nan)
    by_class[counts.veh_class, run_of_row(starts, len(counts))] = counts.volumes
    by_class[TRUCK] = first_known(by_class[TRUCK], by_class[SU_TRUCK] + by_class[CU_TRUCK])
    streams = counts.take(starts)
    streams.volumes = first_known(by_class[ALL], by_class[CAR] + by_class[TRUCK])
    prefer_hours(streams.volumes)
    whole_day = day_volumes(streams.volumes)
    unused = np.isnan(streams.volumes) & ~np.isnan(by_class).all(axis=0)
    excluded.note(streams, unused & np.isnan(whole_day)[:, None], MISSING_CLASS)
    trucks = by_class[TRUCK:] + 0 * streams.volumes  # NaN unless both are known
    shares = ratio(np.nansum(trucks, axis=2), np.nansum(streams.volumes + 0 * trucks, axis=2))
    daily = np.array([day_volumes(volumes) for volumes in by_class])
    shares = first_known(shares, ratio(daily[TRUCK:], whole_day)).T
    exceeds = (shares > 1).any(axis=1)
    for parts, whole in (((CAR, TRUCK), ALL), ((SU_TRUCK, CU_TRUCK), TRUCK)):
        added = np.nansum(daily[list(parts)], axis=0)
        exceeds |= (added > daily[whole]) & at_odds(added, daily[whole])
    shares[exceeds] = np.nan
    summary = tr("On these days the classes add up to more than their total, and are not used:")
    counts.table.warn(log, streams.in_table(exceeds), None, summary)
    return streams, shares, np.where(exceeds[:, None], np.nan, by_class[TRUCK, :, :TOTAL])


def _class_not_counted(counts: CountRows) -> np.ndarray:
    """Days of zeros in a class that has traffic on that weekday, which the total would hide."""
    keys = np.column_stack(
        [counts.site, counts.direction, counts.veh_class, weekday_of(counts.day)]
    )
    alike = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    volume = day_volumes(counts.volumes)
    usual = mean_by(alike, volume, alike.max() + 1)[alike]
    return (counts.veh_class != ALL) & (volume == 0) & (usual > DAILY_VEHICLES_THAT_RULE_OUT_ZERO)
