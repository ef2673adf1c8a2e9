"""Step 1: the study's file, and the roads, counts and factors that go with it."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtWidgets import QFileDialog

from ...core.factors.schema import TABLES as FACTOR_TABLES
from ...core.language import tr
from ...core.log import headline
from ..layers.paths import table_of
from ..study.inputs import KMH, MPH
from ..study.schema import TABLES
from ..study.workbench import Workbench
from .widgets import Choice, Page, Text, as_tip, form, row

_FILES = tr("Studies (*.gpkg)")
_FIELDS = ("id", "class", "speed", "lanes", "route", "one_way", "aadt", "aadt_year")


class StudyPage(Page):
    TITLE = tr("Study")

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._path, self._notes = Text(), Text(is_warning=True)
        self._reopen = self.button(
            tr("Reopen"), tr("Read the study and its inputs again"), bench.restore
        )
        self.choices = {
            name: Choice(self.guarded(partial(self._set, name)))
            for name in ("factors", "counts", "speed_unit", *(f"{each}_field" for each in _FIELDS))
        }
        self.choices["roads"] = Choice(self.guarded(self._set_roads))
        self.choices["side"] = Choice(self.guarded(self._set_side))
        choices = self.choices
        for widget in (
            row(
                self.button(
                    tr("New study…"),
                    tr("One GeoPackage holds all that you mark"),
                    self._new,
                    "/mActionFileNew.svg",
                ),
                self.button(tr("Open study…"), "", self._open, "/mActionFileOpen.svg"),
                self._reopen,
            ),
            self._path,
            form(
                [
                    (tr("Roads"), choices["roads"]),
                    (tr("Road id"), choices["id_field"]),
                    (tr("Class"), choices["class_field"]),
                    (tr("Speed limit"), row(choices["speed_field"], choices["speed_unit"])),
                    (tr("Traffic keeps"), choices["side"]),
                ]
            ),
            form(
                [
                    (tr("Factors"), choices["factors"]),
                    (tr("Short counts"), choices["counts"]),
                    (tr("Old AADT"), choices["aadt_field"]),
                    (tr("Its year"), choices["aadt_year_field"]),
                ],
                tr("From the ground (optional)"),
            ),
            form(
                [
                    (tr("Lanes"), choices["lanes_field"]),
                    (tr("Route"), choices["route_field"]),
                    (tr("One-way"), choices["one_way_field"]),
                ],
                tr("More road fields"),
                collapsed=True,
            ),
            self._notes,
        ):
            self.column.addWidget(widget)
        self.column.addStretch()
        choices["class_field"].setToolTip(tr("The road's factor group, as the factors name it"))

    def missing(self) -> str:
        inputs = self.bench.inputs
        if self.bench.study is None:
            return tr("Start a new study, or open one.")
        if inputs.roads and not inputs.id_field:
            return tr("Choose the field that holds each road's id.")
        if inputs.speed_field and not inputs.speed_unit:
            return tr("Choose the unit of the speed limit.")
        return self.bench.ground.problem

    def refresh(self) -> None:
        bench, inputs, choices = self.bench, self.bench.inputs, self.choices
        self._path.say(bench.study.path.name if bench.study else "")
        self._path.setToolTip(str(bench.study.path) if bench.study else "")
        self._reopen.setVisible(
            bool(bench.remembered_study and (not bench.study or bench.ground.problem))
        )
        layers = self._layers()
        lines = [
            each for each in layers if each.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
        ]
        choices["roads"].offer_layers(lines, inputs.roads, tr("None: I will draw them"))
        factors = [each for each in layers if each.id() == inputs.factors or _is_factors(each)]
        choices["factors"].offer_layers(factors, inputs.factors, tr("Generic: wide intervals"))
        tables = [each for each in layers if each not in lines and each not in factors]
        choices["counts"].offer_layers(tables, inputs.counts, "")
        roads = bench.project.mapLayer(inputs.roads)
        names = ["", *([] if roads is None else roads.fields().names())]
        for name in (f"{each}_field" for each in _FIELDS):
            choices[name].offer(list(zip(names, names)), getattr(inputs, name))
            choices[name].setEnabled(roads is not None)
        choices["speed_unit"].offer([(tr("km/h"), KMH), (tr("mph"), MPH)], inputs.speed_unit)
        choices["side"].offer(
            [(tr("to the right"), False), (tr("to the left"), True)], bench.left_hand
        )
        choices["side"].setEnabled(bench.study is not None)
        warnings = [headline(text) for text in bench.ground.warnings]
        self._notes.say("\n".join(warnings[:3]))
        self._notes.setToolTip(as_tip("\n".join(bench.ground.warnings)))

    def _layers(self) -> list[QgsVectorLayer]:
        layers = self.bench.project.mapLayers().values()
        return [
            each
            for each in layers
            if isinstance(each, QgsVectorLayer) and each.isValid() and not _is_of_a_study(each)
        ]

    def _new(self) -> None:
        start = str(Path(self.bench.project.homePath() or Path.home(), "study.gpkg"))
        name, _ = QFileDialog.getSaveFileName(
            self, tr("New study"), start, _FILES, options=QFileDialog.Option.DontConfirmOverwrite
        )
        if name:
            self.bench.new_study(Path(name if name.lower().endswith(".gpkg") else f"{name}.gpkg"))
            self._guess_roads()

    def _open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self, tr("Open study"), self.bench.project.homePath(), _FILES
        )
        if name:
            self.bench.open_study(Path(name))
            self._guess_roads()

    def _guess_roads(self) -> None:
        lines = [
            each
            for each in self._layers()
            if each.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
        ]
        if len(lines) == 1 and not self.bench.inputs.roads:
            self._set_roads(lines[0].id())

    def _set(self, name: str, value: str) -> None:
        self.bench.set_inputs(self.bench.inputs.changed(**{name: value}))

    def _set_roads(self, layer_id: str) -> None:
        if layer_id != self.bench.inputs.roads:
            self.bench.set_inputs(
                self.bench.inputs.with_roads(self.bench.project.mapLayer(layer_id))
            )

    def _set_side(self, left_hand: bool) -> None:
        self.bench.need_study().set_setting("left_hand", str(int(left_hand)))


def _is_factors(layer: QgsVectorLayer) -> bool:
    return (
        layer.providerType() == "ogr"
        and ".gpkg" in layer.source()
        and table_of(layer) in FACTOR_TABLES
    )


def _is_of_a_study(layer: QgsVectorLayer) -> bool:
    names = set(layer.fields().names())
    return ".gpkg" in layer.source() and any(names >= set(fields) for _, fields in TABLES.values())
