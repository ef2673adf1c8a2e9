"""Giving photos their times: typed, from the camera, from a flight log, or by mosaic frame."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, datetime, timedelta

from qgis.core import QgsVectorLayer

from ...core.counting._photo_dates import (
    DATED_LOG_LAYOUT,
    day_of,
    read_typed_taken,
    taken_from_text,
    taken_of_photos,
    taken_text,
)
from ...core.counting.seams import MosaicFrame
from ...core.errors import InputError
from ...core.imagery.gdal_calls import open_image
from ...core.language import tr
from ...core.log import Log
from ...core.photos.clock import read_zone, time_from_tags
from ...core.photos.flight_log import PhotoClock
from ...core.photos.tags import Tags
from ..layers.detached import detached
from ..layers.geometry.degrees import from_shapely, to_shapely
from ..layers.sources import Source, TextFile, read_table
from ..layers.topics.detections import read_frames
from .rows import Row
from .stretches import lay
from .workbench import Workbench

TYPED, LOGGED = "typed", "flight log"
_FROM_UTC = ", converted from UTC"


def set_time(bench: Workbench, photo: Row, text: str, *, is_utc: bool) -> None:
    log = Log()
    if is_utc and text == photo["time"] and (photo["time_src"] or "").endswith(_FROM_UTC):
        raise InputError(tr("This time has been converted from UTC already. Undo takes that back."))
    time = read_typed_taken(text, bench.clock(is_utc=is_utc), log)
    if time and day_of(time) > date.today() + timedelta(days=2):
        raise InputError(tr("{time} is in the future. Check the year.").format(time=time))
    with bench.need_study().gesture(tr("Set a photo's time")) as edit:
        source = TYPED + _FROM_UTC * (is_utc and isinstance(time, datetime)) if time else None
        edit.update(photo, {"time": taken_text(time), "time_src": source})
    bench.warn_of(log.warnings)


def confirm_single_time(bench: Workbench, photo: Row, confirmed: bool) -> None:
    with bench.need_study().gesture(tr("Confirm a single time")) as edit:
        edit.update(photo, {"single_time": confirmed})


def set_zone(bench: Workbench, name: str) -> None:
    """Cameras' times are read again. Others that were converted cannot be, and get a warning."""
    study, zone = bench.need_study(), read_zone(name)
    if name == study.setting("time_zone"):
        return
    stale = []
    with study.gesture(tr("Set the time zone")) as edit:
        edit.set_setting("time_zone", name)
        for photo in study.rows("photos"):
            source, path = photo["time_src"] or "", study.path.parent / (photo["source"] or "")
            if source.startswith((TYPED, LOGGED)):
                stale += [photo["photo"]] * source.endswith(_FROM_UTC)
            elif source and path.is_file():
                taken = time_from_tags(Tags.of(open_image(path)), zone)
                edit.update(photo, {"time": taken_text(taken.local), "time_src": taken.source})
    stale += sorted({row["photo"] for row in study.rows("frames")})
    log = Log()
    log.warn_about(tr("These times were read under the earlier zone. Give them again:"), stale)
    bench.warn_of(log.warnings)


def apply_flight_log(bench: Workbench, source: Source | TextFile, clock: PhotoClock) -> None:
    study, log = bench.need_study(), Log()
    table, photos = read_table(source, DATED_LOG_LAYOUT, log), study.rows("photos")
    times = taken_of_photos(table, [row["photo"] for row in photos], clock, log)
    as_written = taken_of_photos(table, list(times), replace(clock, zone=read_zone("UTC")), Log())
    with study.gesture(tr("Read a flight log")) as edit:
        for photo in photos:
            if time := times.get(photo["photo"]):
                origin = LOGGED + _FROM_UTC * (as_written[photo["photo"]] != time)
                edit.update(photo, {"time": taken_text(time), "time_src": origin, "single_time": 1})
    missing = [row["photo"] for row in photos if row["photo"] not in times]
    log.warn_about(tr("The flight log has no time for these photos:"), missing)
    bench.warn_of(log.warnings)


def set_frames(
    bench: Workbench, layer: QgsVectorLayer | None, time_field: str, clock: PhotoClock
) -> None:
    """The stretches that the photo has are split again. With no layer it is no longer a mosaic."""
    (study, photo), log = bench.need_photo(), Log()
    found = [] if layer is None else _read_frames(layer, time_field, photo, clock, log)
    with study.gesture(tr("Set a mosaic's frames")) as edit:
        for row in study.rows("frames", photo["photo"]):
            edit.delete(row)
        for values, geometry in found:
            edit.add("frames", {**values, "photo": photo["photo"]}, geometry)
        frames = [
            MosaicFrame(values["frame"], taken_from_text(values["time"]), to_shapely(shape))
            for values, shape in found
        ]
        for row in study.rows("stretches", photo["photo"]):
            if row.stretch:
                edit.delete(row)
                lay(edit, replace(row.stretch, frame=""), frames)
    bench.warn_of(log.warnings)


def _read_frames(
    layer: QgsVectorLayer, time_field: str, photo: Row, clock: PhotoClock, log: Log
) -> list[tuple]:
    source = detached(layer)
    found = []
    for frame in read_frames(source, time_field, clock, log):
        if photo.area is None or frame.footprint.intersects(photo.area):
            shape = from_shapely(frame.footprint)
            shape.convertToMultiType()
            found.append(({"frame": frame.name, "time": taken_text(frame.time)}, shape))
    if not found:
        raise InputError(
            tr("No frame of {name} lies on this photo. Check its CRS.").format(name=source.name)
        )
    log.warn_about(
        tr("These frames have no time:"),
        [str(values["frame"]) for values, _ in found if not values["time"]],
    )
    return found
