"""The main sample: a simulated town with its recorders, counts, subdivision and photos."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ...core._geopackage import read_tables
from ...core.counts.holidays import US_CALENDAR
from ...core.counts.rows import COUNTS_LAYOUT, read_counts, read_sites
from ...core.factors.build import build_factors
from ...core.factors.stations import read_stations, stations_layout
from ...core.imagery.crs import Crs
from ...core.language import tr
from ...core.log import Log
from ...core.photos.clock import time_text
from ...core.sample.network import EPSG
from ...core.sample.scenes import street_scene
from ...core.tables.dates import DateOrder
from ..layers import sample
from ..layers.factors_file import write_factors
from ..layers.states import STATE_CODES
from ..processing.factors import LOADED_LAYER_NAME
from ..study import photos as study_photos
from ..study.inputs import Inputs
from ..study.times import LOGGED
from ..study.workbench import Workbench
from . import photos, subdivision

_FILE, _FACTORS, _STUDY = "sample.gpkg", "factors.gpkg", "sample_study.gpkg"
_INPUTS = {
    **{role: role for role in ("roads", "factors", "stations")},
    "counts": "short_counts",
    "station_counts": "recorder_counts",
}
_TITLE = tr("Traffic in the simulated town")
_STATE = STATE_CODES["Kansas"]  # where the town's coordinates fall
_HPMS = {
    "ROUTE_FIELD": "route_id",
    "BEGIN_FIELD": "begin_mp",
    "END_FIELD": "end_mp",
    "STATE": int(_STATE),
}


def write(folder: Path) -> None:
    sample.write_sample(folder / _FILE)
    subdivision.write(folder)
    photos.write(folder)
    _write_factors(folder)


def layers(folder: Path) -> dict[str, QgsMapLayer]:
    factors = QgsVectorLayer(f"{folder / _FACTORS}|layername=station_years", tr("Sample factors"))
    return {
        **sample.sample_layers(folder / _FILE),
        "factors": factors,
        **subdivision.layers(folder),
    }


def parameters(layers: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Factors that the user has just made come before the sample's own."""
    factors = [layers["factors"], *QgsProject.instance().mapLayersByName(LOADED_LAYER_NAME)][-1]
    estimate = {**sample.estimate_parameters(layers), "FACTORS": factors}
    recorders = sample.factors_parameters(layers)
    return {
        **dict.fromkeys(("aadt:factors", "aadt:validate"), recorders),
        **dict.fromkeys(("aadt:checkroads", "aadt:estimate", "aadt:plan"), estimate),
        "aadt:hpms": _HPMS,
        "aadt:report": {**estimate, "TITLE": _TITLE},
        **subdivision.parameters(layers),
    }


def open_study(bench: Workbench, folder: Path, layers: dict[str, Any]) -> None:
    """A study with both photos in it, and nothing marked yet."""
    path = folder / _STUDY
    is_new = not path.exists()
    bench.new_study(path) if is_new else bench.open_study(path)
    if is_new:
        inputs = Inputs()
        for role, name in _INPUTS.items():
            inputs = inputs.with_layer(role, layers[name])
        prior = {"aadt_field": "old_aadt", "aadt_year_field": "old_year"}
        bench.set_inputs(inputs.changed(**prior, state=_STATE, title=_TITLE))
        raw, placed = (
            study_photos.examine(folder / name, path, None, Log())
            for name in (photos.RAW, photos.PLACED)
        )
        placed.values.update(time=time_text(street_scene().time), time_src=LOGGED, single_time=1)
        study_photos.add_photos(bench, [raw, placed])


def _write_factors(folder: Path) -> None:
    wanted = {"recorder_counts": COUNTS_LAYOUT, "stations": stations_layout("site", "factor_group")}
    tables = read_tables(
        folder / _FILE, sample.SAMPLE, {name: each.columns for name, each in wanted.items()}
    )
    table, log = tables["recorder_counts"], Log()
    counts = read_counts(table, read_sites(table), DateOrder.DETECT, log)
    listed = tables["stations"]
    if listed.lon_lat is not None:  # read as stored, and the sample is stored in metres
        listed.lon_lat = Crs(f"EPSG:{EPSG}").to_degrees(listed.lon_lat)
    stations = read_stations(listed, counts.sites, "site", "factor_group", log)
    write_factors(folder / _FACTORS, build_factors(counts, stations, US_CALENDAR, log), log)
