"""The .points files of QGIS's georeferencer, in which rows count downwards as negative y."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._gdal import gdal
from ..errors import InputError
from ..files import drafted
from ..language import tr
from ..log import Log
from ..tables._flags import read_yes_or_no
from ..tables.numbers import read_numbers
from ..tables.table import Layout, Table, read_rows
from .crs import Crs

MOST_POINTS = 10_000
_MOST_BYTES = 5 * 2**20
_LAYOUT = Layout(
    ("mapX", "mapY", "pixelX", "pixelY", "sourceX", "sourceY", "enable"), marks=("mapX",)
)
_EDGE_PIXELS = 2


@dataclass
class ControlPoints:
    """`crs` is None if the file does not name one."""

    pixels: np.ndarray
    xy: np.ndarray
    enabled: np.ndarray
    crs: Crs | None


def read_points(path: Path, image: gdal.Dataset, log: Log) -> ControlPoints:
    if not path.is_file():
        raise InputError(tr("{path} does not exist.").format(path=path))
    too_many = tr("{name} is too large: the limit is {most:,} control points.")
    if path.stat().st_size > _MOST_BYTES:
        raise InputError(too_many.format(name=path.name, most=MOST_POINTS))
    content = path.read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    lines = content.decode("utf-16" if is_wide else "utf-8-sig", "replace").splitlines()
    table = _table(path.name, lines)
    if len(table) > MOST_POINTS:
        raise InputError(too_many.format(name=path.name, most=MOST_POINTS))
    names = [table.require("mapX"), table.require("mapY")]
    names += [table.require("sourceX", "pixelX"), table.require("sourceY", "pixelY")]
    numbers = read_numbers(table, names)
    for name, column in zip(names, numbers.T):
        table.refuse(np.isnan(column), name, tr("Each control point needs all four coordinates."))
    advice = tr("Write 1 to use a point, or 0 not to.")
    enabled = read_yes_or_no(table, "enable", advice, blank=True)
    pixels = _as_pixels(numbers[:, 2:], enabled, image, table, log)
    return ControlPoints(pixels, numbers[:, :2], enabled, _named_crs(lines))


def write_points(path: Path, points: ControlPoints) -> None:
    lines = [f"#CRS: {points.crs.wkt}"] if points.crs else []
    lines.append("mapX,mapY,sourceX,sourceY,enable")
    for (x, y), (column, row), on in zip(
        points.xy.tolist(), points.pixels.tolist(), points.enabled
    ):
        lines.append(f"{x!r},{y!r},{column!r},{-row!r},{int(on)}")
    with drafted(path) as draft:
        draft.write_bytes("\n".join([*lines, ""]).encode("utf-8"))


def _table(name: str, lines: list[str]) -> Table:
    """Not by a CSV reader, which would stumble on the quotes in the #CRS line."""
    lines = [re.sub('["\x1a]', "", line).strip() for line in lines]
    header = next(
        (found for line in lines if (found := re.search(r"(?i)map_?x *(\W)", line))), None
    )
    separator = "," if header is None else " +" if header[1] == " " else re.escape(header[1])
    rows = [
        (number, re.split(separator, line))
        for number, line in enumerate(lines, 1)
        if line
        and not re.match(
            r"#(?!(N/A|[A-Z/0]+[!?])\W)", line
        )  # comments, but not a spreadsheet's errors
    ]
    heading = next((cells for _, cells in rows if _LAYOUT.is_header(cells)), [])
    for number, cells in rows:
        if heading and "".join(cells[len(heading) :]).strip():
            message = tr("{name}, line {number}, has more values than the header has columns.")
            raise InputError(message.format(name=name, number=number))
    padded = ((number, cells + [""] * (len(heading) - len(cells))) for number, cells in rows)
    return read_rows(name, padded, _LAYOUT, "line").without_empty_rows()


def _named_crs(lines: list[str]) -> Crs | None:
    for line in lines:
        label, _, text = line.strip().partition(":")
        if label.upper().replace(" ", "") == "#CRS" and text.strip(" ,;"):
            return Crs(text.strip(" ,;"))
    return None


def _as_pixels(
    source: np.ndarray, enabled: np.ndarray, image: gdal.Dataset, table: Table, log: Log
) -> np.ndarray:
    """On an image that has a georeference, QGIS writes positions in that, and not in pixels."""
    size = np.array([image.RasterXSize, image.RasterYSize])

    def outside(pixels: np.ndarray) -> np.ndarray:
        return enabled & ((pixels < -_EDGE_PIXELS) | (pixels > size + _EDGE_PIXELS)).any(axis=1)

    pixels = source * [1, -1]
    old = image.GetGeoTransform(can_return_null=True)
    inverse = gdal.InvGeoTransform(old) if old and enabled.any() else None
    if inverse:
        matrix = np.reshape(inverse, (2, 3))
        through_old = source @ matrix[:, 1:].T + matrix[:, 0]
        spans = [np.ptp(each[enabled], axis=0).max() for each in (pixels, through_old)]
        if not outside(through_old).any():
            if outside(pixels).any() or spans[0] < size.min() / 100:
                log.info(tr("The points' positions on the photo are in its old georeference."))
                return through_old
            if np.abs(through_old - pixels)[enabled].max() > _EDGE_PIXELS:
                return _either(pixels, through_old, spans[1] >= spans[0], log)
    if outside(pixels).any() and not outside(source).any():
        log.warn(tr("The points' y values are positive, and are read as rows from the top."))
        return source
    message = tr(
        "These points lie outside the photo's {width} × {height} pixels. Is it their photo?"
    )
    table.refuse(outside(pixels), None, message.format(width=size[0], height=size[1]))
    return pixels


def _either(
    pixels: np.ndarray, through_old: np.ndarray, old_is_wider: bool, log: Log
) -> np.ndarray:
    """Both readings fit on the photo. Points are usually spread out, so the wider one is taken."""
    message = tr(
        "The points' positions on the photo could be in pixels or in its old georeference. They "
        "are read in {units}, which spreads them wider. Compare the result with the map."
    )
    log.warn(message.format(units=tr("the old georeference") if old_is_wider else tr("pixels")))
    return through_old if old_is_wider else pixels
