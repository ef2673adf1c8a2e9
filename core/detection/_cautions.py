"""Settings of a search that do not do what their user may think."""

from __future__ import annotations

from ..language import tr
from ..log import Log
from .photo import Photo
from .search import DetectionMethod


def warn_of_settings(photo: Photo, given_pixel_m: float, method: DetectionMethod, log: Log) -> None:
    if photo.is_placed and given_pixel_m:
        message = tr("The photo is georeferenced, so its own pixel size of {size:.3g} m is used.")
        log.warn(message.format(size=photo.pixel_m))
    if method == DetectionMethod.BACKGROUND:
        log.warn(
            tr(
                "Stopped and parked vehicles vanish into a background, so this method misses "
                "them. The recommended method finds them."
            )
        )
