"""The lists from which the analyst chooses a study's layers and their fields."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from qgis.core import QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QMessageBox

from ...core._geopackage import read_tables
from ...core.errors import InputError
from ...core.factors.schema import TABLES as FACTOR_TABLES
from ...core.language import tr
from ..layers.factors_file import FACTORS
from ..layers.paths import table_of
from ..study.data_layers import add_input_layer
from ..study.inputs import ROLES, layer_of_field
from ..study.runs import ROLES_RESULT
from ..study.schema import TABLES
from ..study.workbench import Workbench
from .widgets import ChoiceBox, DockPage

_FROM_A_FILE, _LOST = "file", "lost"
_SHAPES = QgsWkbTypes.GeometryType
_TABLE = (_SHAPES.PointGeometry, _SHAPES.NullGeometry)
_SHAPES_OF = {
    "roads": (_SHAPES.LineGeometry,),
    "homes": (_SHAPES.PointGeometry, _SHAPES.PolygonGeometry),
    "areas": (_SHAPES.PolygonGeometry,),
    "counts": (*_TABLE, _SHAPES.PolygonGeometry),
}
_NONE = {"roads": tr("None: I will draw them"), "factors": tr("Generic: wide intervals")}


class InputPage(DockPage):
    """`choices` holds its lists, by the name of the input that each sets."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.choices: dict[str, ChoiceBox] = {}

    def choice(self, name: str, tip: str = "", picked: Callable | None = None) -> ChoiceBox:
        usual = self._set_layer if name in ROLES else self.set_input
        self.choices[name] = ChoiceBox(self.guarded(picked or partial(usual, name)))
        self.choices[name].setToolTip(tip)
        return self.choices[name]

    def set_input(self, name: str, value: str) -> None:
        self.bench.set_inputs(self.bench.inputs.changed(**{name: value}))

    def offer_inputs(self, blanks: dict[str, str] | None = None) -> None:
        """Fills the lists of layers and of fields. `blanks` says what no field would mean."""
        bench, layers = self.bench, usable_layers(self.bench)
        lost = bench.kept.lost(bench.inputs) if bench.kept else {}
        for name, choice in self.choices.items():
            chosen = getattr(bench.inputs, name, "")
            if name in ROLES:
                fitting = [each for each in layers if _fits(name, each) or each.id() == chosen]
                options = [(_NONE.get(name, ""), ""), *sorted((x.name(), x.id()) for x in fitting)]
                if name in lost:
                    options.append((tr("Missing: {name}").format(name=lost[name]), chosen := _LOST))
                choice.offer([*options, (tr("From a file…"), _FROM_A_FILE)], chosen)
            elif role := layer_of_field(name):
                layer = bench.layer(role)
                names = [] if layer is None else layer.fields().names()
                choice.offer([((blanks or {}).get(name, ""), ""), *zip(names, names)], chosen)
                choice.setEnabled(layer is not None)

    def _set_layer(self, role: str, value: str) -> None:
        if value == _FROM_A_FILE:
            if (layer := self._layer_from_a_file(role)) is not None:
                self.bench.choose_layer(role, layer)
        elif value != _LOST and (not value or value != getattr(self.bench.inputs, role)):
            self.bench.choose_layer(role, self.bench.project.mapLayer(value))

    def _layer_from_a_file(self, role: str) -> QgsVectorLayer | None:
        study, registry = self.bench.need_study(), QgsProviderRegistry.instance()
        kinds = tr("Factors (*.gpkg)") if role == "factors" else registry.fileVectorFilters()
        name = QFileDialog.getOpenFileName(self, ROLES[role], str(study.path.parent), kinds)[0]
        if not name:
            return None
        path = Path(name)
        if role == "factors":
            read_tables(path, FACTORS, {})
            sources = {path.stem: f"{path}|layername=day_factors"}
        else:
            found = (each for each in registry.querySublayers(name) if each.providerKey() == "ogr")
            sources = {each.name(): each.uri() for each in found}
        layers = {title: QgsVectorLayer(source, title, "ogr") for title, source in sources.items()}
        titles = [title for title, each in layers.items() if each.isValid() and _fits(role, each)]
        if not titles:
            message = tr("{name} has no layer that can serve as {role}.")
            raise InputError(message.format(name=path.name, role=ROLES[role]))
        title, is_chosen = titles[0], True
        if len(titles) > 1:
            title, is_chosen = QInputDialog.getItem(self, ROLES[role], path.name, titles, 0, False)
        return add_input_layer(study, layers[title]) if is_chosen else None


def may_replace(page: DockPage, name: str) -> bool:
    """Asks first if the analyst has edited this result."""
    result = page.bench.need_kept().results.get(name)
    if result is None or not result.edits:
        return True
    question = tr("You have edited “{name}”. Make it again, without those edits?")
    box = QMessageBox(QMessageBox.Icon.Question, "Aerial AADT", "", parent=page)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question.format(name=result.title))
    box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.No)
    return bool(box.exec() == QMessageBox.StandardButton.Yes)


def usable_layers(bench: Workbench) -> list[QgsVectorLayer]:
    """Not a study's marks, nor its results, apart from those that can serve as roads or factors."""
    ids = bench.layer_ids() if bench.kept else {}
    serving = (*ROLES, ROLES_RESULT, "aadt")
    results = {
        each for name, each in ids.items() if name not in ROLES and not name.startswith(serving)
    }
    return [
        each
        for each in bench.project.mapLayers().values()
        if isinstance(each, QgsVectorLayer) and each.isValid()
        if each.id() not in results and not _is_of_a_study(each)
    ]


def _fits(role: str, layer: QgsVectorLayer) -> bool:
    if role == "factors":
        return _is_factors(layer)
    is_other_factors = _is_factors(layer) and table_of(layer) != "stations"
    return layer.geometryType() in _SHAPES_OF.get(role, _TABLE) and not is_other_factors


def _is_factors(layer: QgsVectorLayer) -> bool:
    table = table_of(layer) if layer.providerType() == "ogr" and ".gpkg" in layer.source() else ""
    names = set(layer.fields().names())
    return (
        table in FACTOR_TABLES and table != "stations" and bool(names & set(FACTOR_TABLES[table]))
    )


def _is_of_a_study(layer: QgsVectorLayer) -> bool:
    """Of any format version."""
    if layer.providerType() != "ogr" or ".gpkg" not in layer.source():
        return False
    table = table_of(layer)
    return table in TABLES and set(layer.fields().names()) >= set(list(TABLES[table][1])[:2])
