"""What the input layers hold, as fingerprints that tell whether a result is still up to date."""

from __future__ import annotations

import hashlib
import secrets
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProject, QgsVectorLayer

from ...core._geopackage import read_tables
from ...core.counts.calendar import year_of
from ...core.estimate._count_points import SHORT_COUNTS_LAYOUT
from ...core.factors.schema import TABLES
from ...core.language import tr
from ...core.log import Log
from ...core.review.choices import read_choices
from ...core.review.days import read_verdicts
from ...core.tables.dates import DateOrder, read_days
from ..layers.compat import plain_value
from ..layers.detached import detached, detached_table
from ..layers.factors.day_choices import stored_choices
from ..layers.factors_file import FACTORS
from ..layers.paths import file_of
from ..layers.sources import Source, TextFile, each_feature, read_table
from .inputs import Inputs
from .jobs import Jobs
from .records import fingerprint

_READ_BY_RESULTS = ("roads", "counts", "factors", "homes", "areas")


class _Content(NamedTuple):
    fingerprint: str = ""
    newest_year: int = 0
    waiting_days: int = 0


class Contents:
    """Read in the background. Files' dates would not do: they change when a folder is copied."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._layer_ids: dict[str, str] = {}
        self._read: dict[str, _Content] = {}

    @property
    def is_ready(self) -> bool:
        return len(self._read) == len(_READ_BY_RESULTS)

    @property
    def newest_count_year(self) -> int:
        """0 if there is no short count."""
        return self._read.get("counts", _Content()).newest_year

    @property
    def waiting_days(self) -> int:
        """Excluded or restored since the factors were computed."""
        return self._read.get("factors", _Content()).waiting_days

    def of(self, *roles: str) -> list[str]:
        return [self._read.get(role, _Content()).fingerprint for role in roles]

    def forget(self) -> None:
        self._layer_ids.clear()

    def update(self, inputs: Inputs) -> None:
        for role in _READ_BY_RESULTS:
            if self._layer_ids.get(role) != getattr(inputs, role):
                self._layer_ids[role] = getattr(inputs, role)
                self._start(role, QgsProject.instance().mapLayer(getattr(inputs, role)))

    def _start(self, role: str, layer: QgsVectorLayer | None) -> None:
        name, keep = f"contents of {role}", partial(self._read.__setitem__, role)
        self._jobs.cancel(name)
        if layer is None:
            keep(_Content())
            return
        self._read.pop(role, None)
        self._jobs.start(
            name,
            tr("Reading “{name}”").format(name=layer.name()),
            _reader(role, layer),
            lambda content, _: keep(content),
            # Whatever uses the layer says what is wrong. No earlier result can match this.
            lambda _: keep(_Content(secrets.token_hex())),
        )


def _reader(role: str, layer: QgsVectorLayer) -> Callable[[Log], _Content]:
    if role == "factors":
        return partial(_of_factors, file_of(layer.source()))
    if role == "counts":
        return partial(_of_counts, detached_table(layer))
    return partial(_of_features, detached(layer))


def _of_factors(path: Path, _: Log) -> _Content:
    wanted = {name: tuple(fields) for name, fields in TABLES.items()}
    del wanted["about"]  # a choice of days rewrites it
    tables = read_tables(path, FACTORS, wanted)
    verdicts = read_verdicts(tables)
    waiting = verdicts.waiting(read_choices(stored_choices(path)))
    days = sum((site, int(year_of(day))) in verdicts.years for site, day in waiting)
    figures = [(x.columns, x.lon_lat) for name, x in tables.items() if name != "exclusions"]
    return _Content(fingerprint(figures), waiting_days=days)


def _of_counts(source: Source | TextFile, log: Log) -> _Content:
    table = read_table(source, SHORT_COUNTS_LAYOUT, log, positions=True)
    years = year_of(read_days(table, "date", DateOrder.DETECT, log)) if len(table) else []
    return _Content(fingerprint(table.columns, table.lon_lat), int(np.max(years, initial=0)))


def _of_features(source: Source, log: Log) -> _Content:
    """Without `fid`, which a layer gains when it is copied to a GeoPackage."""
    digest = hashlib.sha256(source.features.sourceCrs().authid().encode())
    own = [at for at, name in enumerate(source.features.fields().names()) if name != "fid"]
    for feature in each_feature(source, log, geometry=True):
        values = feature.attributes()
        digest.update(ascii([plain_value(values[at]) for at in own]).encode())
        digest.update(bytes(feature.geometry().asWkb()))
    return _Content(digest.hexdigest())
