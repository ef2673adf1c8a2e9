"""A road's estimate in brief: the answer, and a line each for photos, ground and their weights."""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan
from typing import NamedTuple

from ...language import tr
from ...units import aadt_text, percent_text, units
from .._source_kinds import in_analysts_words
from ..figure import Working
from ..photo_estimate import PhotoEstimate
from ..photos import PhotoOfRoad
from .line_steps import Explanation
from .photo_steps import time_taken

_LONG_M = 400  # from here up, a length reads better in miles or kilometers


class Brief(NamedTuple):
    answer: str
    lines: list[str]


def road_figure(roadways: Sequence[Explanation], field: str) -> float:
    """A result field for the whole road, from both roadways of a divided one, or from one line."""
    values = [getattr(each.result, field) for each in roadways]
    share = roadways[0].result.road_share
    return values[0] / share if len(values) == 1 and share > 0 else sum(values)


def brief_of(roadways: Sequence[Explanation]) -> Brief:
    """`roadways` is one line, or both roadways of a divided highway."""
    result = roadways[0].result
    aadt, low, high, photos, ground, network = (
        road_figure(roadways, f"aadt_{each}") for each in ("est", "lo", "hi", "img", "gnd", "net")
    )
    if isnan(aadt):
        reason = in_analysts_words(result.aadt_src)
        return Brief(tr("No AADT"), [f"{reason[:1].upper()}{reason[1:]}."])
    answer = tr("AADT {aadt}, with a 90% interval of {low} to {high}")
    if len(roadways) > 1 or result.road_share < 1:
        answer = tr("Two-way AADT {aadt}, with a 90% interval of {low} to {high}")
    working = roadways[0].working
    lines = [
        _of_photos(working.seen if working else None, photos),
        _of_ground(working, ground, network, result.aadt_src),
        _of_weights(result.w_img, photos, ground, network),
    ]
    figures = {"aadt": aadt_text(aadt), "low": aadt_text(low), "high": aadt_text(high)}
    return Brief(answer.format(**figures), lines)


def _of_photos(seen: PhotoEstimate | None, aadt: float) -> str:
    if isnan(aadt):
        return tr("Photo count: none.")
    if seen is None:
        return tr("Photo count: {aadt} a day.").format(aadt=aadt_text(aadt))
    photos = [each.photo for each in seen.sightings]
    vehicles = sum(row.on_stretch for photo in photos for row in photo.rows)
    facts = {"vehicles": _vehicles(vehicles), "aadt": aadt_text(aadt)}
    if len(photos) > 1:
        text = tr("Photo counts: {vehicles} on {photos} photos, or {aadt} a day by the factors.")
        return text.format(photos=len(photos), **facts)
    (photo,) = photos
    text = tr(
        "Photo count: {vehicles} on {length} at {speed}, a flow of {flow} an hour. The factors for "
        "{when} make that {aadt} a day."
    )
    if seen.sightings[0].doubled:
        text = tr(
            "Photo count: {vehicles} on {length} at {speed}, a flow of {flow} an hour in one "
            "direction. The factors for {when} make that {aadt} a day in both."
        )
    return text.format(
        length=_length(photo),
        speed=_speed(photo),
        flow=aadt_text(photo.vehicles / photo.hours),
        when=time_taken(photo.rows[0]).replace("-", "\u2011"),  # a date stays on one line
        **facts,
    )


def _vehicles(count: float) -> str:
    number = f"{count:,.1f}".removesuffix(".0")
    return tr("1 vehicle") if number == "1" else tr("{count} vehicles").format(count=number)


def _length(photo: PhotoOfRoad) -> str:
    directions = {row.direction for row in photo.rows}
    meters = max(sum(x.length_m for x in photo.rows if x.direction == way) for way in directions)
    return (units().length if meters >= _LONG_M else units().short).text(meters)


def _speed(photo: PhotoOfRoad) -> str:
    speeds, unit = sorted(row.speed_kmh for row in photo.rows), units().speed
    slowest, fastest = unit.number(speeds[0]), unit.number(speeds[-1])
    return unit.text(speeds[0]) if slowest == fastest else f"{slowest}–{unit.text(speeds[-1])}"


def _of_ground(working: Working | None, ground: float, network: float, source: str) -> str:
    if not isnan(ground):
        parts = working.ground.parts if working and working.ground else []
        labels = [each.ground.label for each in parts if each.weight] or source.split("; ")[:1]
        text = tr("Ground counts: {aadt} a day, from the {sources}.")
        if working and any(each.ground.year != working.year for each in parts):
            text = tr("Ground counts: {aadt} a day, from the {sources}, with growth.")
        sources = in_analysts_words(tr(" and the ").join(labels))
        return text.format(aadt=aadt_text(ground), sources=sources)
    if not isnan(network):
        text = tr("Ground counts: none. For such a road, the network model expects {aadt} a day.")
        return text.format(aadt=aadt_text(network))
    return tr("Ground counts: none.")


def _of_weights(weight: float, photos: float, ground: float, network: float) -> str:
    if isnan(photos):
        alone = tr("the network model") if isnan(ground) else tr("the ground counts")
        return tr("The estimate rests on {source} alone.").format(source=alone)
    if isnan(ground) and isnan(network):
        return tr("The estimate rests on the photos alone.")
    if not weight > 0:
        return tr("The photos get no weight, as the ground counts are far surer.")
    text = tr("Each is weighed by its error: the photos get {photos}, and {other} {rest}.")
    other = tr("the network model") if isnan(ground) else tr("the ground counts")
    return text.format(photos=percent_text(weight), other=other, rest=percent_text(1 - weight))
