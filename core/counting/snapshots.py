"""The rows of the snapshots table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from .._snapshot_table import snapshot_fields
from ..log import Log
from ..tables.table import Table, read_body
from ._photo_dates import taken_text
from .carriageways import as_carriageways
from .overlaps import near_one_another, uncovered
from .stretch import Stretch
from .tally import NO_STRETCH, Counter, Tally
from .vehicles import Vehicles


class SnapshotRow(NamedTuple):
    """One direction of one stretch. NaN stands for NULL."""

    site: str
    time: str | None
    photo: str
    direction: str
    cars: float
    trucks: float
    su_trucks: float
    cu_trucks: float
    length_m: float
    speed_kmh: float
    speed_src: str
    lanes: float
    from_m: float
    to_m: float
    count_cv: float
    dens_vpkm: float
    time_end: str | None = None
    false_km: float = nan
    junction: str | None = None


SNAPSHOT_FIELDS = snapshot_fields(SnapshotRow._fields)


class Counted(NamedTuple):
    """`on_stretch` and `near_miss` are by vehicle; `overlapping` and `paired` by stretch."""

    rows: list[SnapshotRow]
    on_stretch: np.ndarray
    near_miss: np.ndarray
    overlapping: np.ndarray
    paired: np.ndarray


def rows_of(stretch: Stretch, counts: np.ndarray, directions: tuple[str, str]) -> list[SnapshotRow]:
    """Recreational vehicles count as cars. Trucks of no known kind leave both kinds NULL."""
    ways = 1 if stretch.one_way else 2
    rows = []
    for direction, (cars, rvs, single, combination, other, _) in zip(
        directions, counts[:ways].tolist()
    ):
        cars, trucks = cars + rvs, single + combination + other
        rows.append(
            SnapshotRow(
                stretch.site,
                taken_text(stretch.time),
                stretch.photo,
                direction,
                cars,
                trucks,
                nan if other else single,
                nan if other else combination,
                stretch.length_m,
                stretch.speed_kmh,
                stretch.speed_src,
                stretch.lanes / ways,
                min(stretch.from_m, stretch.to_m),
                max(stretch.from_m, stretch.to_m),
                stretch.count_cv,
                (cars + trucks) / stretch.length_m * 1000,
                taken_text(stretch.time_end),
                stretch.false_km / ways,
                {True: "yes", False: "no", None: None}[stretch.junction],
            )
        )
    return rows


def rows_of_photo(stretches: Sequence[Stretch], tally: Tally) -> list[list[SnapshotRow]]:
    """For the length that was looked at. A stretch that is not counted has no rows."""
    return [
        rows_of(stretch.counted_part, counts, directions) if stretch.counted_part else []
        for stretch, counts, directions in zip(stretches, tally.counts, tally.directions)
    ]


def count_photos(
    stretches: Sequence[Stretch],
    vehicles: Vehicles,
    photos: Sequence[str],
    log: Log,
    *,
    left_hand: bool,
) -> Counted:
    """Every stretch's rows. `photos` names each vehicle's photo, as the stretches spell it."""
    stretches_of, vehicles_of = defaultdict(list), defaultdict(list)
    for at, stretch in enumerate(stretches):
        stretches_of[stretch.photo].append(at)
    for at, photo in enumerate(photos):
        vehicles_of[photo].append(at)
    counted = Counted([], *np.zeros((2, len(vehicles)), bool), *np.zeros((2, len(stretches)), bool))
    for done, (photo, members) in enumerate(stretches_of.items()):
        log.progress(done / len(stretches_of))
        kept = ready_to_count([stretches[at] for at in members], log, left_hand=left_hand)
        for place, at in enumerate(members):
            now, before = kept.get(place), stretches[at]
            counted.overlapping[at] = now is None or now.length_m < before.length_m - 0.01
            counted.paired[at] = now is not None and now.one_way != before.one_way
        ready = list(kept.values())
        own = np.array(vehicles_of[photo], int)
        tally = Counter(ready, left_hand=left_hand).tally(vehicles.take(own))
        counted.on_stretch[own], counted.near_miss[own] = (
            tally.stretch != NO_STRETCH,
            tally.near_miss,
        )
        counted.rows.extend(row for rows in rows_of_photo(ready, tally) for row in rows)
    return counted


def as_table(rows: Sequence[SnapshotRow], name: str) -> Table:
    """The rows that can give an AADT, as `estimate` would read them from a layer."""
    usable = (row for row in rows if is_usable(row))
    cells = ([None if value != value else value for value in row] for row in usable)
    fields = list(SnapshotRow._fields)
    return read_body(name, fields, enumerate(cells, 1), fields, "row")


def is_usable(row: SnapshotRow) -> bool:
    return bool(row.site and row.time) and not isnan(row.speed_kmh)


def ready_to_count(
    stretches: Sequence[Stretch], log: Log, *, left_hand: bool
) -> dict[int, Stretch]:
    """One photo's stretches, by their place in the list.

    Road under two of them counts once, and those side by side are one divided road.
    """
    kept: dict[int, Stretch] = {}
    for at, near in enumerate(near_one_another(stretches) if stretches else ()):
        log.progress(0)
        rest = uncovered(stretches[at], [kept[other] for other in near if other in kept])
        if rest is not None:
            kept[at] = rest
    return dict(zip(kept, as_carriageways(list(kept.values()), left_hand=left_hand)))
