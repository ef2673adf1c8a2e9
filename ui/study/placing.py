"""Writing a placed photo beside the study, and keeping its marks on their vehicles."""

from __future__ import annotations

import json
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsGeometry
from shapely.geometry import MultiPolygon, Polygon

from ...core.files import drafted
from ...core.imagery.crs import Crs
from ...core.imagery.gdal_calls import open_image
from ...core.imagery.placement import Placement
from ...core.imagery.transforms import Transform
from ...core.imagery.warp import write_geotiff
from ...core.language import tr
from ...core.log import Log
from ..layers.geometry.degrees import from_shapely, to_shapely
from .photo_paths import stored_path
from .rows import Row, point_geometry, stretch_row
from .store import Gesture, Study
from .workbench import Workbench

Placed = tuple[dict[str, Any], QgsGeometry]  # a photo's values and its outline


def write_placed(source: Path, placement: Placement, study_path: Path, log: Log) -> Placed:
    """For a worker thread. Always a new file, so that an undo finds the earlier one."""
    folder = study_path.with_name(f"{study_path.stem}_photos")
    paths = (
        folder / f"{source.stem}{f'_{number}' if number > 1 else ''}.tif" for number in count(1)
    )
    path = next(each for each in paths if not each.exists())
    with drafted(path) as draft:
        write_geotiff(open_image(source), placement, draft, log)
    values = {
        "raster": stored_path(path, study_path),
        "layer_id": None,
        "fit": placement.method,
        "rmse_m": placement.rmse_m,
        "placement": json.dumps([placement.crs.wkt, placement.transform.as_text()]),
        "notes": "\n".join(placement.warnings),
    }
    return values, from_shapely(MultiPolygon([Polygon(placement.footprint())]))


def place(bench: Workbench, photo: Row, placement: Placement) -> None:
    study = bench.need_study()
    source, study_path = study.path.parent / photo["source"], study.path

    def done(placed: Placed, _: list[str]) -> None:
        with study.gesture(tr("Georeference a photo")) as edit:
            record_placed(study, edit, photo, placement, placed)

    title = tr("Georeferencing {name}").format(name=photo["photo"])
    bench.jobs.start(
        f"place {photo.fid}",
        title,
        lambda log: write_placed(source, placement, study_path, log),
        done,
    )


def record_placed(
    study: Study, edit: Gesture, photo: Row, placement: Placement, placed: Placed
) -> None:
    """Vehicles move with the picture. Stretches that follow a road of the road layer stay on it."""
    now = study.row("photos", photo.fid)
    if now is None:
        return
    edit.update(now, *placed)
    earlier = mapping_of(study, now)
    if earlier is None:
        return
    crs, transform = earlier

    def moved(lon_lat: np.ndarray) -> np.ndarray:
        return placement.to_degrees(transform.to_pixels(crs.from_degrees(lon_lat)))

    for row in study.rows("vehicles", now["photo"]):
        (lon_lat,) = moved(np.array([row.lon_lat]))
        if not np.isnan(lon_lat).any():
            edit.update(row, {}, point_geometry(lon_lat))
    for row in study.rows("stretches", now["photo"]):
        stretch = row.stretch
        if stretch and row["from_m"] is None:
            parts = [moved(part) for part in stretch.parts]
            stretch = stretch if np.isnan(np.concatenate(parts)).any() else stretch.moved_to(parts)
        if stretch := stretch and stretch.within(to_shapely(placed[1])):
            edit.update(row, *stretch_row(stretch))
        else:
            edit.delete(row)


def mapping_of(study: Study, photo: Row) -> tuple[Crs, Transform] | None:
    """From the pixels of the photo's source file to the map. None if it is not placed."""
    if photo["placement"]:
        crs, transform = json.loads(photo["placement"])
        return Crs(crs), Transform.from_text(transform)
    image = open_image(study.path.parent / photo["raster"]) if photo["raster"] else None
    if image is None or not image.GetProjection():
        return None
    x, a, b, y, c, d = image.GetGeoTransform()
    return Crs(image.GetProjection()), Transform.projective(
        np.array([[a, b, x], [c, d, y], [0, 0, 1]])
    )
