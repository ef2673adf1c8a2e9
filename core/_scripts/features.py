"""What the functions of core/api.py return: lists of plain rows."""

from __future__ import annotations

import csv
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import shape

from .._formulas import mark_as_text
from ..files import drafted
from ..language import tr
from . import checks
from .shapes import Geometry

Row = dict[str, Any]
GEOMETRY = "geometry"


class Features(list[Row]):
    """A dict for each row, with None for NULL.

    A row's "geometry", if it has one, is a GeoJSON geometry in degrees of WGS 84. The list has
    `__geo_interface__`, so `geopandas.GeoDataFrame.from_features(rows, crs=4326)` takes it.
    """

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        features = [
            {
                "type": "Feature",
                "properties": {name: value for name, value in row.items() if name != GEOMETRY},
                "geometry": row.get(GEOMETRY),
            }
            for row in self
        ]
        return {"type": "FeatureCollection", "features": features}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .geojson file, or a .csv file with the geometry in a column WKT.

        An earlier file is replaced only once the new one is whole. In a CSV file, text that a
        spreadsheet would run as a formula gets an apostrophe before it.
        """
        file = checks.path("path", path)
        if file.suffix.lower() not in (".csv", ".geojson", ".json"):
            checks.refuse("path", str(file), tr("a file that ends with .geojson or .csv"))
        with drafted(file) as draft:
            if file.suffix.lower() == ".csv":
                self._write_csv(draft)
            else:
                rows = Features({name: plain(each) for name, each in row.items()} for row in self)
                text = json.dumps(rows.__geo_interface__, ensure_ascii=False, default=str)
                draft.write_text(text, encoding="utf-8")

    def _write_csv(self, path: Path) -> None:
        names = field_names(self)
        has_shapes = any(row.get(GEOMETRY) for row in self)
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file)
            writer.writerow([*map(_cell, names), *["WKT"] * has_shapes])
            for row in self:
                text = shape(row[GEOMETRY]).wkt if row.get(GEOMETRY) else None
                writer.writerow([*(_cell(row.get(name)) for name in names), *[text] * has_shapes])


class ImportedCounts(Features):
    """The counts table, with the `stations` that the files place, and the `rejected` rows."""

    stations: Features
    rejected: Features


class StreetEstimates(Features):
    """The local streets, with the sums by `communities`, the `entrances`, and the `problems`."""

    communities: Features
    entrances: Features
    problems: Features


def field_names(rows: Iterable[Row]) -> list[str]:
    return [name for name in dict.fromkeys(chain.from_iterable(rows)) if name != GEOMETRY]


def plain(value: Any) -> Any:
    """Python's own number for numpy's, and None for NaN and for pandas' NaT and NA."""
    if isinstance(value, (np.number, np.bool_)):
        value = value.item()
    if isinstance(value, float):
        return None if value != value else value
    return None if type(value).__name__ in ("NaTType", "NAType") else value


def new_features(
    fields: Mapping[str, type],
    values: Iterable[Sequence[Any]],
    geometries: Iterable[Geometry] | None = None,
) -> Features:
    """From rows of the engine's, in the order of `fields`, where NaN stands for NULL."""
    rows = Features(
        {
            name: None if value is None or value != value else kind(value)
            for (name, kind), value in zip(fields.items(), row)
        }
        for row in values
    )
    for row, geometry in zip(rows, () if geometries is None else geometries):
        row[GEOMETRY] = geometry
    return rows


def of_columns(
    fields: Mapping[str, type],
    columns: Mapping[str, np.ndarray],
    geometries: Iterable[Geometry] | None = None,
) -> Features:
    return new_features(fields, zip(*(columns[name].tolist() for name in fields)), geometries)


def with_results(rows: Iterable[Row], results: Features) -> Features:
    """A field that an earlier run left under a result's name is replaced."""
    return Features(
        {name: value for name, value in row.items() if name.lower() not in result} | result
        for row, result in zip(rows, results)
    )


def _cell(value: Any) -> Any:
    return mark_as_text(value) if isinstance(value, str) else plain(value)
