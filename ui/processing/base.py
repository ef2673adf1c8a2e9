"""What every algorithm shares. The engine is imported when one runs, not when QGIS starts."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ...core.errors import Cancelled, InputError
from ...core.language import tr
from ..icon import ICON_PATH, plugin_icon
from ..layers.paths import is_text_file
from ..layers.storage import Storage, unsaved_edits

if TYPE_CHECKING:
    from qgis.PyQt.QtWidgets import QWidget

    from .run import Run

ANY_TABLE = QgsProcessing.SourceType.TypeVector
POINT = QgsProcessing.SourceType.TypeVectorPoint
LINE = QgsProcessing.SourceType.TypeVectorLine
POLYGON = QgsProcessing.SourceType.TypeVectorPolygon
REAL = QgsProcessingParameterNumber.Type.Double
_LIBRARIES = ("numpy", "scipy", "pyproj", "osgeo", "shapely", "networkx", "matplotlib")
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
DATE_ORDERS = [
    tr("Automatic"),
    tr("Day, month, year"),
    tr("Month, day, year"),
    tr("Year, month, day"),
]
# In the order of the work.
GROUPS = {
    "roads": tr("Roads"),
    "counts": tr("Counts and factors"),
    "photos": tr("Photos"),
    "estimate": tr("AADT"),
    "reports": tr("Hand in"),
    "accuracy": tr("Accuracy checks"),
    "studies": tr("Traffic studies"),
}


def missing_library(error: ModuleNotFoundError) -> str:
    """What to tell the user. Any other missing module is a fault, and is raised again."""
    library = (error.name or "").partition(".")[0]
    if library not in _LIBRARIES:
        raise error
    message = tr("Aerial AADT needs the Python package {name}. Install it for QGIS's Python.")
    return message.format(name=library)


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """Python would otherwise search a large layer's features for garbage over and over."""
    usual = gc.get_threshold()
    if usual[0] >= _OBJECTS_BETWEEN_COLLECTIONS:  # another run is under way, and will put it back
        yield
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class Algorithm(QgsProcessingAlgorithm):
    """Subclasses set NAME, TITLE, GROUP, TAGS and HELP, and write `initAlgorithm` and `execute`.

    TAGS are the words, with commas between, that find it in the toolbox. ADVANCED names the
    inputs that it folds away, though other algorithms show them: a dialog shows eight at most.
    """

    NAME = TITLE = GROUP = TAGS = HELP = ""
    ADVANCED: tuple[str, ...] = ()
    _unsaved: list[tuple[str, Storage]] | None = None

    def execute(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        """Numbered, as the toolbox sorts its groups by name."""
        return f"{list(GROUPS).index(self.GROUP) + 1}. {GROUPS[self.GROUP]}"

    def tags(self) -> list[str]:
        return [tr("traffic"), *(each.strip() for each in self.TAGS.split(","))]

    def createCustomParametersWidget(self, parent: QWidget | None = None) -> QWidget | None:
        """With None, QGIS opens its plain dialog, and a run names any library that is missing."""
        try:
            from .dialog.tool_dialog import ToolDialog
        except ModuleNotFoundError:
            return None
        return ToolDialog(self, parent)

    def shortHelpString(self) -> str:
        """QGIS colours <b> dark grey in every theme, which hides it in a dark one."""
        return self.HELP.replace("<b>", "<strong>").replace("</b>", "</strong>")

    def icon(self) -> QIcon:
        return plugin_icon()

    def svgIconPath(self) -> str:
        return ICON_PATH

    def createInstance(self) -> Algorithm:
        return type(self)()

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """The engine reads text files that QGIS would turn down, so a blank table stands in."""
        blank = QgsVectorLayer("None", "", "memory")
        stand_ins = {
            name: blank
            for name, value in parameters.items()
            if isinstance(
                table := self.parameterDefinition(name), QgsProcessingParameterFeatureSource
            )
            and table.dataTypes() == [ANY_TABLE]
            and isinstance(value, str)
            and is_text_file(Path(value))
        }
        return super().checkParameterValues({**parameters, **stand_ins}, context)

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> bool:
        """QGIS calls this on the main thread, and on a copy of the algorithm for each run."""
        self._unsaved = unsaved_edits(context.project())
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        try:
            from .outputs.checks import check_outputs
            from .run import Run

            run = Run(self, parameters, context, feedback or QgsProcessingFeedback(), self._unsaved)
            check_outputs(run)
            with run.staging.together(), _seldom_collecting():
                return self.execute(run)
        except InputError as error:
            message = str(error)
        except Cancelled:
            message = tr("Canceled. Nothing was written.")
        except ModuleNotFoundError as error:
            message = missing_library(error)
        # Raised out here, or QGIS would show the user a traceback above the message.
        raise QgsProcessingException(message)

    def add(
        self, parameter: QgsProcessingParameterDefinition, help_text: str, *, advanced: bool = False
    ) -> None:
        parameter.setHelp(help_text)
        if isinstance(parameter, QgsProcessingParameterNumber):
            decimals = 3 if parameter.maximum() <= 100 else 2
            parameter.setMetadata({"widget_wrapper": {"decimals": decimals}})
        if advanced or parameter.name() in self.ADVANCED:
            flag = QgsProcessingParameterDefinition.Flag.FlagAdvanced
            parameter.setFlags(parameter.flags() | flag)
        self.addParameter(parameter)

    def add_table(self, name: str, title: str, help_text: str, *, optional: bool = True) -> None:
        table = QgsProcessingParameterFeatureSource(name, title, [ANY_TABLE], optional=optional)
        self.add(table, help_text)

    def add_field(
        self,
        name: str,
        title: str,
        parent: str,
        help_text: str,
        *,
        optional: bool = True,
        advanced: bool = False,
    ) -> None:
        field = QgsProcessingParameterField(name, title, None, parent, optional=optional)
        self.add(field, help_text, advanced=advanced)

    def add_date_order(self) -> None:
        self.add(
            QgsProcessingParameterEnum("DATE_ORDER", tr("Date order"), DATE_ORDERS, defaultValue=0),
            tr("Needed only when dates such as 03/04/2016 could be read more than one way."),
            advanced=True,
        )

    def add_time_zone(self) -> None:
        """With `add_date_order`, the parameters that `Run.clock` reads."""
        self.add(
            QgsProcessingParameterString("TIME_ZONE", tr("The road's time zone"), optional=True),
            tr("Like America/Chicago or UTC-5. Needed when any time is in UTC."),
        )
        self.add(
            QgsProcessingParameterBoolean("UTC", tr("Times that name no zone are in UTC"), False),
            tr("Otherwise they are the road's local clock, unless their column's name says UTC."),
            advanced=True,
        )
