"""Step 1: the study's file, and the roads, counts, factors and homes that go with it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from qgis.core import QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QFileDialog, QSizePolicy, QToolButton, QWidget

from ...core.language import tr
from ..study import runs
from ..study.causes import Cause, by_cause
from ..study.data_layers import add_input_layer
from ..study.imported_counts import is_imported, keep_imported
from ..study.inputs import KMH, MPH, ROLES, likely_prior_aadt
from ..study.workbench import Workbench
from .cause_list import CauseList, Select
from .importing.dialog import ImportDialog
from .input_choices import InputPage, may_replace, usable_layers
from .widgets import Text, as_tip, form, row

_FILES = tr("Studies (*.gpkg)")


class StudyPage(InputPage):
    TITLE = tr("Study")

    def __init__(self, bench: Workbench, iface: QgisInterface, select: Select) -> None:
        super().__init__(bench)
        self._iface = iface
        self._path, self._checked, self.causes = Text(), Text(), CauseList(bench, select)
        self._reopen = self.button(
            tr("Reopen"), tr("Read the study and its inputs again"), bench.restore
        )
        self._use_prior = self.button(
            tr("Use"), "", self._use_likely_prior_aadt, "/symbologyAdd.svg"
        )
        self._check = self._small(
            tr("Check"), tr("Show what each line is taken for, and the doubts"), self._check_roads
        )
        self._compute = self._small(
            tr("Compute"), tr("From the continuous counts"), self._compute_factors
        )
        new = tr("A study keeps its marks, counts, choices and results on disk")
        files = row(
            self.button(tr("New study…"), new, self._new, "/mActionFileNew.svg"),
            self.button(tr("Open study…"), "", self._open, "/mActionFileOpen.svg"),
            self._reopen,
        )
        self._forms = [self._roads_form(), self._use_prior, self._ground_form(), self._more_form()]
        for widget in (files, self._path, *self._forms, self._checked, self.causes):
            self.column.addWidget(widget)
        self.column.addStretch()

    def _roads_form(self) -> QWidget:
        choice = self.choice
        group = tr("The road's factor group, as the factors name it")
        return form(
            [
                (tr("Roads"), row(choice("roads"), self._check)),
                (tr("Road id"), choice("id_field", tr("Counts name their road by it"))),
                (tr("Factor group"), choice("class_field", group)),
                (tr("Speed limit"), row(choice("speed_field"), choice("speed_unit"))),
            ]
        )

    def _ground_form(self) -> QWidget:
        choice = self.choice
        prior = choice("aadt_field", tr("A prior-year AADT in the road layer"), self._set_prior)
        short = choice("counts", tr("Short-duration counts, by road id or with positions"))
        continuous = choice("station_counts", tr("Hourly counts of continuous count stations"))
        homes = choice("homes", tr("Address points, buildings or census areas"))
        households = choice("homes_field", tr("The field of dwellings. Without it, each is one"))
        return form(
            [
                (tr("Prior AADT"), row(prior, choice("aadt_year_field", tr("Its year")))),
                (tr("Short-duration"), row(short, self._import_button("counts"))),
                (tr("ATR counts"), row(continuous, self._import_button("station_counts"))),
                (tr("Factors"), row(choice("factors"), self._compute)),
                (tr("Homes"), row(homes, households)),
            ],
            tr("What you have (all optional)"),
        )

    def _more_form(self) -> QWidget:
        choice = self.choice
        stations = tr("The continuous count stations, with their positions and groups")
        return form(
            [
                (tr("Functional class"), choice("road_class_field")),
                (tr("Lanes"), choice("lanes_field")),
                (tr("Route"), choice("route_field")),
                (tr("One-way"), choice("one_way_field")),
                (tr("Facility type"), choice("facility_field", tr("As in HPMS"))),
                (tr("Prior AADT is"), choice("aadt_two_way", tr("On a divided highway"))),
                (tr("Traffic keeps"), choice("side", "", self._set_side)),
                (tr("Stations"), choice("stations", stations)),
                (tr("Their factor group"), choice("station_group_field")),
            ],
            tr("More fields, and stations"),
            collapsed=True,
        )

    def _small(self, text: str, tip: str, action: Callable[[], None]) -> QToolButton:
        button = self.button(text, tip, action)
        button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        return button

    def _import_button(self, role: str) -> QToolButton:
        tip = tr("{role}: add a count file, with a preview").format(role=ROLES[role])
        return self._small(tr("Import…"), tip, partial(self._import, role))

    def missing(self) -> str:
        inputs = self.bench.inputs
        if problem := self.bench.input_problem() or self.bench.ground.problem:
            return problem
        if inputs.station_counts and not inputs.factors:
            return tr("Press Compute to make factors from the continuous counts.")
        return self.bench.why_factors_lag()

    def refresh(self) -> None:
        bench, inputs, choices = self.bench, self.bench.inputs, self.choices
        self._path.say(bench.study.path.name if bench.study else "")
        self._path.setToolTip(as_tip(str(bench.study.path) if bench.study else ""))
        is_whole = bench.kept and not (bench.ground.problem or bench.kept.lost(inputs))
        self._reopen.setVisible(bool(bench.remembered_study and not is_whole))
        for widget in self._forms:
            widget.setEnabled(bench.study is not None)
        found = "" if inputs.road_class_field else bench.road_class_field
        blanks = {"aadt_year_field": tr("(its year)"), "homes_field": tr("(households)")}
        blanks["one_way_field"] = tr("(a field called oneway, if any)")
        blanks["road_class_field"] = found and tr("Found: {name}").format(name=found)
        self.offer_inputs(blanks)
        choices["speed_unit"].offer([(tr("km/h"), KMH), (tr("mph"), MPH)], inputs.speed_unit)
        choices["speed_unit"].setEnabled(bool(inputs.speed_field))
        sides = [(tr("to the right"), False), (tr("to the left"), True)]
        choices["side"].offer(sides, bench.left_hand)
        ways = [(tr("as the layer shows"), ""), (tr("two-way, on both roadways"), "1")]
        choices["aadt_two_way"].offer(ways, inputs.aadt_two_way)
        is_idle = not bench.jobs.is_running()
        self._check.setEnabled(is_idle and bool(inputs.roads and inputs.id_field))
        self._compute.setEnabled(is_idle and bool(inputs.station_counts))
        self._offer_prior_aadt()
        self._show_warnings()

    def _offer_prior_aadt(self) -> None:
        roads = self.bench.layer("roads")
        field = "" if roads is None or self.bench.inputs.aadt_field else likely_prior_aadt(roads)
        text = tr("Use {field} as the prior-year AADT").format(field=field.replace("&", "&&"))
        self._use_prior.setText(text)
        self._use_prior.setVisible(bool(field))

    def _show_warnings(self) -> None:
        bench, text = self.bench, ""
        causes: list[Cause] = []
        if bench.kept:
            results = bench.kept.results
            causes = by_cause(bench.ground.warnings, bench.layer_ids())
            checked, factors = results.get(runs.ROLES_RESULT), results.get("factors")
            if checked and results.is_made_from(runs.ROLES_RESULT, runs.check_made_from(bench)):
                causes += checked.causes
                text = self._about_the_check()
            if factors and results.holds("factors", bench.layer("factors")):
                causes += factors.causes
        self._checked.say(text)
        self.causes.show_causes(causes)

    def _about_the_check(self) -> str:
        places = self.bench.need_kept().results.layer(runs.PLACES_RESULT)
        if places is None:
            return ""
        if not places.featureCount():
            return tr("The roads are checked, and nothing is in doubt.")
        message = tr(
            "The roads are checked. Places to look at: {count:,}. To overrule a guess, fill in "
            "set_role in “Checked roads”, and choose that layer as the roads."
        )
        return message.format(count=places.featureCount())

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
        """For a study that has made no choice yet: the only line layer, or the active one."""
        line, active = QgsWkbTypes.GeometryType.LineGeometry, self._iface.mapCanvas().currentLayer()
        lines = [each for each in usable_layers(self.bench) if each.geometryType() == line]
        lines = [each for each in lines if "aadt_src" not in each.fields().names()] or lines
        lines = [each for each in lines if each is active] or lines
        if len(lines) == 1 and not self.bench.need_kept().has_choices:
            self.bench.choose_layer("roads", lines[0])

    def _set_prior(self, field: str) -> None:
        self.bench.set_inputs(self.bench.inputs.with_prior_aadt(field, self.bench.layer("roads")))

    def _use_likely_prior_aadt(self) -> None:
        self._set_prior(likely_prior_aadt(self.bench.layer("roads")))

    def _set_side(self, left_hand: bool) -> None:
        self.bench.need_study().set_setting("left_hand", str(int(left_hand)))

    def _check_roads(self) -> None:
        if may_replace(self, runs.ROLES_RESULT):
            runs.check_roads(self.bench)

    def _compute_factors(self) -> None:
        if may_replace(self, "factors"):
            runs.compute_factors(self.bench)

    def _import(self, role: str) -> None:
        self.bench.refuse_unsaved_edits(role, "stations")
        dialog = ImportDialog(self._iface, self.guarded(partial(self._keep_imported, role)))
        dialog.setWindowTitle(tr("Import: {role}").format(role=ROLES[role]))
        dialog.exec()
        dialog.deleteLater()

    def _keep_imported(
        self, role: str, layers: dict[str, QgsVectorLayer], warnings: list[str]
    ) -> None:
        """A table of stations that the analyst chose stays. New ATR counts make new factors."""
        bench, is_continuous = self.bench, role == "station_counts"
        if "REJECTED" in layers:
            add_input_layer(bench.need_study(), layers["REJECTED"])
        wanted = {"OUTPUT": role}
        if is_continuous and (not bench.inputs.stations or is_imported(bench, "stations")):
            wanted["STATIONS"] = "stations"

        def done(more: list[str]) -> None:
            bench.warn_of([*warnings, *more])
            is_computed = bench.need_kept().results.holds("factors", bench.layer("factors"))
            if is_continuous and (is_computed or not bench.inputs.factors):
                self._compute_factors()

        keep_imported(bench, {v: layers[k] for k, v in wanted.items() if k in layers}, done)
