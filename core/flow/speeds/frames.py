"""The photos as a timed sequence, and the matches that the analyst has decided."""

from __future__ import annotations

import numpy as np

from ...arrays import runs
from ...errors import InputError
from ...language import tr
from ...log import Log
from ...tables.table import Layout
from ..columns import read_flags, words
from ..ground import lengths
from ..shapes import Shapes
from ..vehicles import Photos, StudyVehicles, same_photos
from .pair import FramePair, Rules

CORRECTIONS_LAYOUT = Layout(("photo", "next_photo", "same"), marks=())
MOST_SIGHTINGS, MOST_IN_A_PHOTO = 200_000, 3_000
_SNAP_M = 3.0


def timed(vehicles: StudyVehicles, photos: Photos, interval_s: float, log: Log) -> Photos:
    """With an interval, photos follow at that rate, unless their clock shows a longer break."""
    names = photos.in_order({*vehicles.photo, *photos.seconds})
    if len(set(vehicles.photo)) < 2:
        message = tr("Speeds need vehicles in two photos. {layer} has them in {n}: see “photo”.")
        raise InputError(message.format(layer=vehicles.table.name, n=len(set(vehicles.photo))))
    if interval_s:
        gaps = np.nan_to_num(np.diff([photos.seconds.get(name, np.nan) for name in names]))
        beats = np.where(gaps > interval_s + 1, np.maximum(np.round(gaps / interval_s), 1), 1)
        summary = tr("By the clock, photos are missing before these. The longer gap is kept:")
        log.warn_about(summary, [name for name, each in zip(names[1:], beats) if each > 1])
        seconds = dict(zip(names, (interval_s * np.cumsum([0, *beats])).tolist()))
        return Photos(seconds, photos.clock, photos.footprints)
    vehicles.table.refuse(
        np.array([name not in photos.seconds for name in vehicles.photo]),
        vehicles.table.find("photo"),
        tr(
            "These vehicles' photos have no time. Give a photos table or a time field, or set the "
            "seconds between photos."
        ),
    )
    return photos


def frame_pairs(
    vehicles: StudyVehicles, photos: Photos, used: np.ndarray, longest_s: float, log: Log
) -> list[FramePair]:
    names, code = np.unique(vehicles.photo[used], return_inverse=True)
    order = np.argsort(code, kind="stable")
    frames = {name: used[order[run]] for name, run in zip(names, runs(code[order]))}
    if len(used) > MOST_SIGHTINGS or max(map(len, frames.values())) > MOST_IN_A_PHOTO:
        message = tr("Speeds take up to {all:,} vehicles, and {one:,} in a photo. Select fewer.")
        raise InputError(message.format(all=MOST_SIGHTINGS, one=MOST_IN_A_PHOTO))
    pairs, apart, ordered = [], [], photos.in_order(frames)
    for one, other in zip(ordered, ordered[1:]):
        seconds = photos.seconds[other] - photos.seconds[one]
        if seconds < 1e-3:
            message = tr(
                "The photos {one} and {other} have the same time. Give times with fractions of a "
                "second, or set the seconds between photos."
            )
            raise InputError(message.format(one=one, other=other))
        if seconds <= longest_s:
            pairs.append(FramePair(frames[one], frames[other], seconds))
        else:
            apart.append(f"{one}, {other}: {seconds:,.1f} s")
    if not pairs:
        message = tr("No two photos with vehicles on the roads are within {n:g} s of each other.")
        raise InputError(message.format(n=longest_s))
    log.warn_about(tr("These photos are too far apart in time to be matched:"), apart)
    return pairs


def warn_of_whole_seconds(photos: Photos, pairs: list[FramePair], log: Log) -> None:
    """Cameras mostly keep whole seconds, so a gap written as 2 s may be anything from 1 to 3."""
    zero, gaps = photos.clock.zero, [pair.seconds for pair in pairs]
    if zero is None or any((zero + each) % 1 for each in photos.seconds.values()):
        return
    if sum(gaps) < 30 or max(gaps) == min(gaps) + 1:
        message = tr(
            "The photos' times are whole seconds. If the camera rounded them, a speed may be "
            "{percent:.0f}% out. If you know the seconds between photos, set them."
        )
        log.warn(message.format(percent=100 / min(gaps)))


def add_corrections(
    rules: Rules, corrections: Shapes, vehicles: StudyVehicles, pairs: list[FramePair], log: Log
) -> None:
    """A later row overrules an earlier one."""
    table = corrections.table
    firsts, seconds = (table.texts(table.require(name)) for name in ("photo", "next_photo"))
    names = same_photos([*firsts, *seconds], vehicles.photo)
    same = read_flags(table, "same") | (words(table, "same") == "")
    by_photos = {tuple(vehicles.photo[[each.first[0], each.second[0]]]): each for each in pairs}
    stray = np.ones(len(table), bool)
    for row, parts in enumerate(corrections.parts):
        pair = by_photos.get((names.get(firsts[row]), names.get(seconds[row])))
        if pair is None or not parts:
            continue
        start, end = vehicles.plane.to_metres(parts[0][[0, -1]])
        one, other = _nearest(vehicles, pair.first, start), _nearest(vehicles, pair.second, end)
        if min(one, other) < 0:
            continue
        stray[row] = False
        if same[row]:
            rules.same = {a: b for a, b in rules.same.items() if b != other} | {one: other}
            rules.different.discard((one, other))
        else:
            rules.same = {a: b for a, b in rules.same.items() if (a, b) != (one, other)}
            rules.different.add((one, other))
    summary = tr("These corrections do not join vehicles of successive photos, and are not used:")
    table.warn(log, stray, "photo", summary)


def _nearest(vehicles: StudyVehicles, among: np.ndarray, xy: np.ndarray) -> int:
    distance = lengths(vehicles.xy[among] - xy)
    return int(among[distance.argmin()]) if distance.min() <= _SNAP_M else -1
