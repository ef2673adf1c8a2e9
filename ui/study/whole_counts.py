"""The photos on which every road was counted by the detector, and the rows that they give."""

from __future__ import annotations

import re
from math import nan
from typing import Any

from qgis.core import QgsVectorLayer

from ...core.counting._photo_dates import taken_text
from ...core.counting.snapshots import SNAPSHOT_FIELDS, SnapshotRow
from ...core.language import tr
from ..layers.compat import plain_value
from .contents import Contents
from .counts import photo_time
from .inputs import Inputs
from .records import fingerprint
from .results import Results
from .rows import Row
from .store import Study

EDITS_DO_NOT_COUNT = tr(
    "Your edits to the detected vehicles of {photo} change no count. To correct a road, click it "
    "under Count and count it yourself."
)


def result_names(photo: Row) -> dict[str, str]:
    """The name of each output of aadt:countimagery."""
    name = photo["photo"] or ""
    own = f"{re.sub(r'[^a-z0-9]+', '_', name.lower())[:40]}_{fingerprint(name)[:4]}"
    kinds = {"OUTPUT": "snapshots", "COVERAGE": "coverage", "VEHICLES": "vehicles"}
    return {output: f"{kind}_{own}" for output, kind in kinds.items()}


class WholeCounts:
    """A count holds while its photo keeps its place and time, and the roads stay as they are.

    `outdated` names the photos for which that is no longer so. They give no rows.
    """

    def __init__(self, study: Study, results: Results, contents: Contents) -> None:
        self._study, self._results, self._contents = study, results, contents
        self._read: dict[str, tuple[Any, list[SnapshotRow]]] = {}
        self.rows: dict[str, list[SnapshotRow]] = {}
        self._shown: str | None = None
        self.outdated: list[str] = []
        self.fingerprints: list[str] = []

    def made_from(self, photo: Row, inputs: Inputs) -> str:
        frames = self._study.rows("frames", photo["photo"])
        fields = inputs.changed(aadt_field="", aadt_year_field="").road_fields
        return fingerprint(
            (photo["placement"], photo["layer_id"], taken_text(photo_time(photo))),
            [(frame["frame"], frame["time"]) for frame in frames],
            (fields, inputs.speed_field, inputs.speed_unit, self._contents.of("roads")),
            self._study.setting("left_hand") == "1",
        )

    def update(self, inputs: Inputs) -> None:
        self.rows, self.outdated, self.fingerprints = {}, [], []
        counted = set(self._results.names()) if self._contents.is_ready else set()
        for photo in self._study.rows("photos") if counted else ():
            name = result_names(photo)["OUTPUT"]
            if name not in counted or (result := self._results.get(name)) is None:
                continue
            if result.made_from != self.made_from(photo, inputs) or not self._results.exists(name):
                self.outdated.append(photo["photo"])
                continue
            if name not in self._read or self._read[name][0] is not result:
                self._read[name] = result, _rows_of(self._results.source(name), photo["photo"])
            self.rows[photo["photo"]] = self._read[name][1]
            self.fingerprints.append(result.made_from)

    def edited(self) -> list[str]:
        """The photos whose detected vehicles the analyst has edited, which changes no count."""
        photos = (each for each in self._study.rows("photos") if each["photo"] in self.rows)
        found = {x["photo"]: self._results.get(result_names(x)["VEHICLES"]) for x in photos}
        return [photo for photo, result in found.items() if result and result.edits]

    def show_only(self, photo: Row | None) -> None:
        """The detector's vehicles look like marks, so they must not lie over other counting."""
        name = result_names(photo)["VEHICLES"] if photo else ""
        if name != self._shown:
            self._shown = name
            self._results.hide("vehicles", "coverage")
            if name and self._results.layer(name) is not None:
                self._results.show(name)

    def beside(self, marked: list[SnapshotRow], sites: set[str] | None) -> list[SnapshotRow]:
        """Where the analyst has counted a road on a photo, that count stands alone."""
        taken = {(row.photo, row.site) for row in marked}
        rows = (row for own in self.rows.values() for row in own)
        wanted = (row for row in rows if sites is None or row.site in sites)
        return [row for row in wanted if (row.photo, row.site) not in taken]


def _rows_of(source: str, photo: str) -> list[SnapshotRow]:
    layer = QgsVectorLayer(source, "", "ogr")
    blanks = {name: None if kind is str else nan for name, kind in SNAPSHOT_FIELDS.items()}
    rows = []
    for feature in layer.getFeatures():
        values = dict(zip(layer.fields().names(), map(plain_value, feature.attributes())))
        known = {k: v for k, v in values.items() if k in blanks and v is not None}
        rows.append(SnapshotRow(**{**blanks, **known, "photo": photo}))
    return rows
