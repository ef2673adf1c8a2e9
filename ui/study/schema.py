"""The tables of a study. docs/reference/workbench.md describes them for users."""

from __future__ import annotations

from pathlib import Path

from ...core._geopackage import NewTable, write_tables
from ...core.errors import InputError
from ...core.language import tr
from ...core.log import Log
from ..layers.study_format import STUDY as STUDY


def _fields(text: str = "", real: str = "", whole: str = "") -> dict[str, type]:
    kinds = ((text, str), (real, float), (whole, int))
    return {name: kind for names, kind in kinds for name in names.split()}


# From the top of the layer tree down. Geometries are in WGS 84.
TABLES: dict[str, tuple[str, dict[str, type]]] = {
    "vehicles": (
        "point",
        _fields(
            text="photo veh_class status direction",
            real="position_m score length_m",
            whole="parked counted stretch lane",
        ),
    ),
    "stretches": (
        "lines",
        _fields(
            text="photo site road_class oneway speed_src time frame cnt_state cnt_part",
            real="speed_kmh lanes width_m length_m from_m to_m count_cv false_km",
        ),
    ),
    "control_points": (
        "point",
        _fields(text="photo", real="pixel_x pixel_y residual_m", whole="enabled"),
    ),
    "photos": (
        "polygons",
        _fields(
            text="photo time time_src source raster layer_id fit placement notes",
            real="rmse_m false_km",
            whole="single_time",
        ),
    ),
    "frames": ("polygons", _fields(text="photo frame time")),
    "events": ("point", _fields(text="time photo event place movement", whole="lane vehicles")),
    "matches": ("line", _fields(text="photo next_photo", whole="same")),
    "lots": ("polygon", _fields(text="lot", whole="spaces")),
    "settings": ("", _fields(text="key value")),
}
MAIN_TABLES = ("vehicles", "stretches", "control_points", "photos")


def create_study(path: Path) -> None:
    if path.exists():
        message = tr("{name} exists already, and was left as it is. Open it, or choose a new name.")
        raise InputError(message.format(name=path.name))
    tables = {name: NewTable(fields, [], geometry) for name, (geometry, fields) in TABLES.items()}
    write_tables(path, STUDY, tables, Log())
