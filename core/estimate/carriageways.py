"""Sharing a divided road's evidence and its two-way figure between its lines."""

from __future__ import annotations

from dataclasses import replace
from math import cos, radians

from ..directions import BEARINGS, ONE_DIRECTION, Split
from ..roads.divided import Carriageway
from .evidence import Counted, Evidence


def with_twin(own: Evidence, twin: Evidence, has_old_aadt: bool) -> Evidence:
    """The evidence for a carriageway whose twin has another id.

    Of each kind it takes its twin's if it has none. Where each id has its own, and they are
    not copies, each is of its own carriageway alone.
    """
    recorders, counts, photos = own.recorders, own.counts, own.photos
    if not (own.by_position or twin.by_position):
        if twin.recorders and {one.site for one in recorders} != {
            one.site for one in twin.recorders
        }:
            recorders = _of_one_side(recorders)
        if twin.counts and not any(a.repeats(b) for a in counts for b in twin.counts):
            counts = _of_one_side(counts)
    copies = [a for a in photos if any(a.repeats(b) for b in twin.photos)]
    if twin.photos and not copies:
        photos = [replace(each, one_direction=True) if each.undirected else each for each in photos]
    changed = any(
        new is not old
        for new, old in zip(
            (*recorders, *counts, *photos), (*own.recorders, *own.counts, *own.photos)
        )
    )
    # The other direction's count says less about this one than a figure of its own does.
    has_ground = bool(has_old_aadt or recorders or counts)
    return Evidence(
        recorders=recorders or _borrowed(twin.recorders, has_ground),
        counts=counts or _borrowed(twin.counts, has_ground),
        photos=photos or twin.photos,
        rejected=own.rejected,
        each_two_way=own.by_position
        and twin.by_position
        and all(any(each.split == Split() for each in side.counts) for side in (own, twin)),
        own_side=own.own_side or changed,
        same_photo=any(each.undirected and each.vehicles for each in copies),
    )


def _of_one_side(found: list[Counted]) -> list[Counted]:
    return [replace(each, split=ONE_DIRECTION) if each.split == Split() else each for each in found]


def _borrowed(found: list[Counted], has_ground: bool) -> list[Counted]:
    return [each for each in found if not (has_ground and each.split.one_direction)]


def share_of(carriageway: Carriageway, split: Split) -> float:
    """The line's share of the two-way figure, averaged along its length."""
    share = 0.5
    if split_is_known(carriageway, split):
        share = split.share if _alignment(carriageway, split) > 0 else 1 - split.share
    return 1 - carriageway.divided * (1 - share)


def split_is_known(carriageway: Carriageway, split: Split) -> bool:
    return not split.one_direction and abs(_alignment(carriageway, split)) > 0.25


def _alignment(carriageway: Carriageway, split: Split) -> float:
    if carriageway.bearing is None or split.direction not in BEARINGS:
        return 0
    return cos(radians(carriageway.bearing - BEARINGS[split.direction]))
