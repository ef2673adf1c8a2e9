"""The counts that were imported into a study. Each import adds to those before it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer

from ...core._geopackage import Format, NewTable, check_writable, read_tables, write_tables
from ...core.language import tr
from ...core.log import Log
from ..layers.compat import plain_value
from ..layers.detached import detached
from ..layers.paths import file_of, same_file
from ..layers.sources import Source, each_feature
from .data_layers import add_input_layer, repoint
from .inputs import ROLES
from .records import DATA, own_folder
from .workbench import Workbench

COUNTS = Format("aerial_aadt counts", 1)
_SAME_ROW = ("site", "date", "direction", "veh_class", "unit", "xy")
_Record = dict[str, Any]


def keep_imported(
    bench: Workbench, layers: Mapping[str, QgsVectorLayer], done: Callable[[list[str]], None]
) -> None:
    """`layers` are outputs of aadt:importcounts, by the role of each. `done` gets the warnings."""
    study = bench.need_study()
    path = _path(bench)
    check_writable(path, COUNTS)
    bench.refuse_unsaved_edits(*layers)
    sources = {role: [*_earlier(path, role), detached(each)] for role, each in layers.items()}

    def work(log: Log) -> None:
        write_tables(path, COUNTS, {role: _merged(own, log) for role, own in sources.items()}, log)

    def use(_: None, warnings: list[str]) -> None:
        inputs = bench.inputs
        for role in layers:
            source, layer = f"{path}|layername={role}", bench.layer(role)
            if is_imported(bench, role):
                repoint(layer, source)
                continue
            if layer is not None:
                message = tr("The study now uses what was imported, and no longer “{name}”.")
                warnings.append(message.format(name=layer.name()))
            layer = add_input_layer(study, QgsVectorLayer(source, ROLES[role], "ogr"))
            inputs = inputs.with_layer(role, layer)
        bench.set_inputs(inputs)
        bench.read_again()
        done(warnings)

    bench.jobs.start("import", tr("Saving the counts"), work, use, commits=True)


def is_imported(bench: Workbench, role: str) -> bool:
    layer = bench.layer(role)
    return layer is not None and same_file(file_of(layer.source()), _path(bench))


def _path(bench: Workbench) -> Path:
    return own_folder(bench.need_study().path, DATA) / "counts.gpkg"


def _earlier(path: Path, role: str) -> list[Source]:
    if not (path.exists() and read_tables(path, COUNTS, {role: ()})):
        return []
    return [detached(QgsVectorLayer(f"{path}|layername={role}", ROLES[role], "ogr"))]


def _merged(sources: list[Source], log: Log) -> NewTable:
    """A file can be imported twice, and a day can come in two files. The later value stands."""
    fields = {
        field.name(): float if field.isNumeric() else str
        for source in sources[::-1]
        for field in source.features.fields()
        if field.name() != "fid"
    }
    merged: dict[tuple, _Record] = {}
    changed = []
    for source in sources:
        for record in _records(source, log):
            names = _SAME_ROW if "date" in fields else ("site",)
            earlier = merged.setdefault(tuple(map(record.get, names)), {"xy": None})
            if any(earlier.get(name) not in (None, value) for name, value in record.items()):
                changed.append(f"{record.get('site', '')} {record.get('date', '')}".strip())
            earlier.update(record)
    log.warn_about(tr("The study had other values for these. The new ones stand:"), changed)
    records = list(merged.values())
    return NewTable(fields, records, "point" if any(each["xy"] for each in records) else "")


def _records(source: Source, log: Log) -> Iterator[_Record]:
    names = source.features.fields().names()
    for feature in each_feature(source, log, geometry=True):
        values = zip(names, map(plain_value, feature.attributes()))
        record = {name: value for name, value in values if value is not None and name != "fid"}
        if feature.hasGeometry():
            record["xy"] = tuple(feature.geometry().asPoint())
        yield record
