"""A lane, direction or class that is really the sum of the others, whatever its label says."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...arrays import sum_by
from ...directions import BEARINGS
from ...language import tr
from .._recognition.relations import is_sum
from ..found import Days, FoundCounts, Stream, take
from ..kinds import CLASSES, CLASSIFIED_TOTAL, CU_TRUCK, SU_TRUCK, TRUCK, class_of, is_numbered


def relabel_wholes(days: Days, found: FoundCounts) -> Days:
    """Give such a part the stream of its whole. `days` is in order of stream and day."""
    streams = list(found.streams)
    groups: dict[tuple[str, Stream], list[int]] = defaultdict(list)
    for code, each in enumerate(streams):
        if each.lane:
            groups["lane", each._replace(lane="")].append(code)
        if each.kind not in (*CLASSES, CLASSIFIED_TOTAL):
            groups["kind", each._replace(kind="")].append(code)
        if each.direction:
            groups["direction", each._replace(direction="")].append(code)
        if class_of(each.kind) in (TRUCK, SU_TRUCK, CU_TRUCK) and each.kind != "bus":
            groups["trucks", each._replace(kind=TRUCK)].append(code)
    groups = {key: codes for key, codes in groups.items() if len(codes) > 2}
    if not groups:
        return days
    totals = np.bincount(days.stream, np.nansum(days.volumes, axis=1), len(streams))
    bounds = np.searchsorted(days.stream, np.arange(len(streams) + 1))
    becomes, told = np.arange(len(streams)), []
    for (part, whole), codes in groups.items():
        top = max(codes, key=lambda code: totals[code])
        if part == "trucks":  # beside named sizes, all trucks would be added to them
            is_open = any(":" in streams[code].kind for code in codes)
        else:
            is_open = whole not in found.streams or not totals[found.streams[whole]]
        if not is_open or (part == "direction" and streams[top].direction in BEARINGS):
            continue
        if not 0.4 < totals[top] / max(totals[codes].sum(), 1) < 0.9:
            continue
        others = np.concatenate([np.arange(*bounds[at : at + 2]) for at in codes if at != top])
        if _is_their_sum(take(days, slice(*bounds[top : top + 2])), take(days, others)):
            if part == "trucks":
                becomes[top] = -1
                continue
            # Classes that are numbered along with their total are not FHWA's.
            becomes[codes] = -1 if part == "kind" and is_numbered(streams[top].kind) else codes
            becomes[top] = found.code(whole)
            told.append(f"{whole.site}: {getattr(streams[top], part).rpartition(':')[2]}")
    summary = tr(
        "These lanes, directions or classes are the sum of the others, and are taken as the total:"
    )
    found.log.warn_about(summary, list(dict.fromkeys(told)))
    if (becomes == np.arange(len(streams))).all():
        return days
    days.stream = becomes[days.stream].astype(np.int32)
    order = np.lexsort((days.day, days.stream))
    return take(days, order[days.stream[order] >= 0])


def _is_their_sum(whole: Days, parts: Days) -> bool:
    shared = np.isin(parts.day, whole.day)
    places = np.searchsorted(whole.day, parts.day[shared])
    added = sum_by(places, parts.volumes[shared], len(whole.day))
    cells = (added > 0) & (whole.volumes > 0)
    return cells.sum() >= 6 and is_sum(whole.volumes[cells], [added[cells]])
