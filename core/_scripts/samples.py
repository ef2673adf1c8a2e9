"""The simulated samples as GeoJSON and CSV files."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..errors import InputError
from ..language import tr
from ..sample import study, subdivision
from ..sample.network import EPSG
from .features import new_features
from .projections import in_degrees
from .shapes import line_through, point_at

_FILES = {
    "roads": "roads.geojson",
    "stations": "stations.geojson",
    "recorder_counts": "continuous.csv",
    "short_counts": "short.csv",
    "snapshots": "photo_counts.csv",
    "streets": "streets.geojson",
    "homes": "homes.geojson",
}


def write_files(folder: Path) -> None:
    if taken := [name for name in _FILES.values() if (folder / name).exists()]:
        message = tr("{folder} has {names} already. Choose another folder.")
        raise InputError(message.format(folder=folder, names=", ".join(taken)))
    records = {**study.simulate_study(), **subdivision.simulate_subdivision()}
    for table, name in _FILES.items():
        fields, own = {**study.TABLES, **subdivision.TABLES}[table], records[table]
        places = [np.asarray(each["xy"], float) for each in own if "xy" in each]
        shapes = [line_through(xy) if xy.ndim == 2 else point_at(xy) for xy in places]
        values = ([each.get(field) for field in fields] for each in own)
        new_features(fields, values, in_degrees(shapes, f"EPSG:{EPSG}")).save(folder / name)
