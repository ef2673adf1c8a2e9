"""From the evidence on a road to the traffic on one of its lines.

A road's figure is worked out for both directions and then shared between its carriageways, so
that one line or two give the same VMT.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import cos, exp, hypot, isnan, log, radians

from ..directions import BEARINGS, Split
from ..roads.divided import Carriageway
from .combine import DAILY_SPLIT_SIGMA, Figure, Setting, estimate_road
from .equations import interval
from .evidence import Evidence
from .ground import OLD_AADT, RECORDER, Ground, best_ground, from_count, from_recorder
from .photos import SAME_PASS

ONE_DIRECTION = Split(share=1)
NO_EVIDENCE = "no recorder, count, old AADT or photo"
DOUBLED = "one direction doubled"
SHARED = "its share of a divided road"


def with_twin(own: Evidence, twin: Evidence) -> Evidence:
    """The evidence for a carriageway whose twin has another id.

    Of each kind it takes its twin's if it has none. Where both have their own, from the same
    year or the same pass and not merely copies, each is of its own carriageway alone.
    """
    counts = [
        replace(count, split=ONE_DIRECTION)
        if count.split == Split()
        and any(each.year == count.year and not each.is_copy_of(count) for each in twin.counts)
        else count
        for count in own.counts
    ]
    photos = [
        replace(photo, one_direction=True)
        if photo.undirected
        and any(abs(each.time - photo.time) <= SAME_PASS for each in twin.photos)
        else photo
        for photo in own.photos
    ]
    return Evidence(
        own.recorders or twin.recorders, counts or twin.counts, photos or twin.photos, own.rejected
    )


@dataclass
class Line:
    """`old` is the line's old AADT, which is its own traffic unless `old_is_two_way`."""

    evidence: Evidence
    old: Ground | None
    carriageway: Carriageway | None
    old_is_two_way: bool


def estimate_line(line: Line, setting: Setting) -> Figure:
    evidence, lookup, group = line.evidence, setting.lookup, setting.group
    grounds = [from_recorder(each) for each in evidence.recorders]
    grounds += [from_count(each, lookup, group) for each in evidence.counts]
    if setting.two_way:
        grounds = [_both_ways(each) for each in grounds]
    if line.old and line.carriageway and not line.old_is_two_way:
        whole = line.old.aadt / _share(line.carriageway, Split())
        grounds.append(replace(line.old, aadt=whole, split=ONE_DIRECTION))
    elif line.old:
        grounds.append(line.old)
    ground = best_ground(grounds, lookup, group, setting.year) if grounds else None
    figure = estimate_road(ground, evidence.photos, setting)
    if isnan(figure.aadt):
        reason = f"its count was excluded ({evidence.rejected})" if evidence.rejected else ""
        figure.notes = figure.notes[:1] or [f"no estimate: {reason or NO_EVIDENCE}"]
        return figure
    figure.notes[:0] = _sources(ground, evidence, figure, setting)
    if line.carriageway:
        _apply_share(figure, line.carriageway, ground)
    elif setting.two_way and _rests_on_one_direction(ground, evidence):
        figure.notes.insert(1, DOUBLED)
    return figure


def _both_ways(ground: Ground) -> Ground:
    if not ground.split.one_direction:
        return ground
    variance = ground.extra_variance + DAILY_SPLIT_SIGMA**2
    return replace(ground, aadt=2 * ground.aadt, extra_variance=variance)


def _rests_on_one_direction(ground: Ground | None, evidence: Evidence) -> bool:
    in_photos = any(photo.one_direction for photo in evidence.photos)
    return in_photos or (ground is not None and ground.split.one_direction)


def _sources(
    ground: Ground | None, evidence: Evidence, figure: Figure, setting: Setting
) -> list[str]:
    """What the figure rests on, and whose factors."""
    parts = []
    if ground:
        parts.append(ground.label + ("" if ground.year == setting.year else ", grown"))
    photos = len(evidence.photos)
    if figure.weight > 0:
        parts.append("1 photo" if photos == 1 else f"{photos} photos")
    by_recorder = ground is not None and (ground.kind, ground.year) == (RECORDER, setting.year)
    return [" + ".join(parts), *([] if by_recorder else [setting.lookup.name(setting.group)])]


def _share(carriageway: Carriageway, split: Split) -> float:
    """The line's share of the two-way figure, averaged along its length."""
    share = 0.5
    if _split_is_known(carriageway, split):
        share = split.share if _alignment(carriageway, split) > 0 else 1 - split.share
    return 1 - carriageway.divided * (1 - share)


def _alignment(carriageway: Carriageway, split: Split) -> float:
    if carriageway.bearing is None or split.direction not in BEARINGS:
        return 0
    return cos(radians(carriageway.bearing - BEARINGS[split.direction]))


def _split_is_known(carriageway: Carriageway, split: Split) -> bool:
    return not split.one_direction and abs(_alignment(carriageway, split)) > 0.25


def _apply_share(figure: Figure, carriageway: Carriageway, ground: Ground | None) -> None:
    split = ground.split if ground else Split()
    if not split.one_direction and not _split_is_known(carriageway, split):
        halving = log(interval(1, DAILY_SPLIT_SIGMA**2)[1])
        if figure.low > 0:
            figure.low = figure.aadt / exp(hypot(log(figure.aadt / figure.low), halving))
            figure.high = figure.aadt * exp(hypot(log(figure.high / figure.aadt), halving))
    figure.scale(_share(carriageway, split))
    if not (ground and ground.kind == OLD_AADT and split.one_direction and not figure.weight):
        figure.notes.insert(1, SHARED)
