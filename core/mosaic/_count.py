"""From imagery and a road layer to snapshots, with an account of all that was left out."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ..arrays import runs
from ..counting.chain import Span, common, joined, outside
from ..counting.snapshots import SnapshotRow
from ..counting.stretch import SHORTEST_M
from ..counting.tally import direction_names
from ..detection.quality import count_error, false_per_km
from ..errors import InputError
from ..language import tr
from ..log import Log
from ..units import units
from ._approaches import zones_of
from ._counted_roads import CountedRoads
from ._cutouts import Cover
from ._flight_times import FlightTimes
from ._meetings import Meetings
from ._owners import Pavements, within
from ._rows import APPROACH, COUNTED, ImageryCount, RowWriter, WholePart
from ._search import Findings
from ._sections import JOINT_M

_EMPTY_ROAD_KM = 5.0  # with no vehicle on so much road, the imagery is suspect


def count_roads(
    found: Findings,
    counted: CountedRoads,
    times: FlightTimes,
    name: str,
    log: Log,
    *,
    left_hand: bool = False,
) -> ImageryCount:
    """The rows of every road that the imagery `name` shows. No vehicle is on two of them."""
    lengths = counted.roads.lines.part_lengths
    parts = sorted(part for part in found.cover if lengths[part] > SHORTEST_M)
    if not found.measured:
        message = tr("{photo} is blank along these roads. Check its CRS and its no-data value.")
        raise InputError(message.format(photo=name))
    meetings = Meetings(counted, parts, log)
    sightings = _cut_by_the_layer(found, counted, meetings, log, left_hand=left_hand)
    on_part = {int(sightings["part"][at.start]): sightings[at] for at in runs(sightings["part"])}
    wholes = [WholePart.of(counted, part, left_hand=left_hand) for part in parts]
    errors = count_error(found.pixel_m), false_per_km(found.pixel_m, curb_parking=False)
    writer = RowWriter(name, times, *errors, left_hand=left_hand)
    for whole, directions in zip(wholes, direction_names([each.stretch for each in wholes])):
        log.progress(whole.part / len(lengths))
        line, cover = counted.map.line_of(whole.part), found.cover[whole.part]
        for kind in sorted(cover.keys() - {Cover.NONE}):
            writer.add_coverage(whole, kind.name.lower().replace("_", " "), cover[kind])
        own = on_part.get(whole.part, sightings[:0])
        is_directed = counted.roads.is_one_way[line] or line in counted.map.carriageways
        travel = (-1 if whole.is_reversed else 1) * bool(counted.one_way[line] and is_directed)
        moving, crossed = own[own["parked"] == 0], joined(cover[Cover.OVERPASS])
        zones = zones_of(counted, meetings, whole.part, travel, moving, crossed)
        visible = joined(cover[Cover.NONE])
        writer.add_counts(whole, visible, zones, own, directions, str(counted.lanes_src[line]))
    _report(writer.count, counted, name, log)
    return writer.count


def _cut_by_the_layer(
    found: Findings, counted: CountedRoads, meetings: Meetings, log: Log, *, left_hand: bool
) -> np.ndarray:
    """Adds bridges, tunnels and repeats to the cover. Returns each vehicle once, in part order."""
    pavements = Pavements(counted, found.measured, left_hand=left_hand)
    repeats, cut = pavements.repeats(log), {}
    for part, cover in found.cover.items():
        length = counted.map.chain(part).length
        is_tunnel = counted.roads.is_covered[counted.map.line_of(part)]
        own = {
            Cover.TUNNEL: [(0.0, length)] if is_tunnel else [],
            Cover.OVERPASS: meetings.bridged[part],
            Cover.REPEAT: repeats.get(part, []),
        }
        for kind, spans in own.items():
            if spans:
                _lay_over(cover, kind, common(joined(spans), [(0, length)]), length)
        cut[part] = [span for spans in own.values() for span in spans]
    pavements.leave_out({part: spans for part, spans in cut.items() if spans})
    sightings = found.sightings[np.argsort(found.sightings["part"], kind="stable")]
    kept = np.ones(len(sightings), bool)
    for at in runs(sightings["part"]):
        part, along = int(sightings["part"][at.start]), sightings["along"][at]
        # Or a vehicle on the joint of two lines could fall past the end of both.
        inside = along.clip(0, counted.map.chain(part).length - 0.001)
        kept[at] = (np.abs(inside - along) <= JOINT_M) & ~within(inside, cut[part])
        sightings["along"][at] = inside
    return pavements.once_each(sightings[kept], log)


def _lay_over(
    cover: dict[Cover, list[Span]], kind: Cover, spans: list[Span], length: float
) -> None:
    """What is off the imagery stays so."""
    for other in cover.keys() - {kind, Cover.NO_DATA}:
        before = joined(cover[other])
        cover[kind] += common(before, spans)
        cover[other] = common(before, outside(spans, length))


def _report(count: ImageryCount, counted: CountedRoads, name: str, log: Log) -> None:
    metres: dict[str, float] = defaultdict(float)
    for each in count.coverage:
        metres[each.state] += each.length_m
    seen = metres.pop(COUNTED, 0) + metres[APPROACH]
    approaches = metres.pop(APPROACH, 0)
    text = units().length.text
    cut = ", ".join(f"{state} {text(length)}" for state, length in sorted(metres.items()))
    if not count.snapshots:
        message = tr("{photo} shows no road from edge to edge. Cut out: {cut}.")
        raise InputError(message.format(photo=name, cut=cut))
    message = tr("Road counted: {seen}, of which {approaches} is at intersections.")
    log.info(message.format(seen=text(seen), approaches=text(approaches)))
    if cut:
        log.info(tr("Cut out: {cut}.").format(cut=cut))
    if skipped := int((~counted.is_road).sum()):
        message = tr(
            "Footpaths, driveways and repeated lines, which get no photo count: {count:,}."
        )
        log.info(message.format(count=skipped))
    rows = [SnapshotRow(*each[:-1]) for each in count.snapshots]
    sites = {row.site for row in rows}
    is_seen = np.array([site in sites for site in counted.roads.ids]) & counted.is_counted
    counted.report(is_seen, log)
    log.warn_about(
        tr("These roads have no date, so they give a density but no AADT. Give the flight's date:"),
        sorted({row.site for row in rows if row.time is None}),
    )
    if seen > _EMPTY_ROAD_KM and not count.vehicles:
        log.warn(
            tr(
                "No vehicle was found on any road. Check that the imagery is a photo with true "
                "detail of 0.6 m or finer, and that its vehicles have not been retouched away."
            )
        )
