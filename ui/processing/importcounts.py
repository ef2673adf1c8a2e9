"""aadt:importcounts"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
)

from ...core.errors import InputError
from ...core.language import tr
from ..layers.paths import replaces
from .base import ANY_TABLE, Algorithm

if TYPE_CHECKING:
    from .run import Run

_COLUMN_PARAMETERS = {
    "site": ("SITE_COLUMN", tr("Site column")),
    "date": ("DATE_COLUMN", tr("Date column")),
    "time": ("TIME_COLUMN", tr("Time column")),
    "direction": ("DIRECTION_COLUMN", tr("Direction column")),
    "lane": ("LANE_COLUMN", tr("Lane column")),
    "class": ("CLASS_COLUMN", tr("Vehicle class column")),
    "volume": ("VOLUME_COLUMNS", tr("Volume columns")),
}


class ImportCountsAlgorithm(Algorithm):
    NAME = "importcounts"
    TITLE = tr("Import counts")
    GROUP = "counts"
    TAGS = tr(
        "TMG, TMAS, FHWA, ATR, CCS, tube, volume, classification, short-duration, coverage, Excel, "
        "CSV"
    )
    HELP = tr(
        "Turns count files, as an agency or a counter gives them, into the counts table that "
        "<i>Factors from continuous counts</i> and <i>Estimate AADT</i> read.\n"
        "It reads FHWA volume, classification and station records, and tables in CSV, text, xlsx, "
        "xls and ods: an hour a column, a time a row, 5- and 15-minute bins, a vehicle a row, "
        "monthly reports, and weeks with the hours down the side. They may be in a zip or a .gz.\n"
        "The log says which columns were taken as what. If a file is refused or misread, set its "
        "layout in <i>Import counts with a preview</i>, and give the saved profile here. Rows that "
        "cannot be used are listed in <b>Rejected rows</b>, with file, line and reason."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add(
            QgsProcessingParameterFile("INPUT", tr("Count file, zip or .gz"), optional=True),
            tr("Give this, a folder, or both."),
        )
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.add(
            QgsProcessingParameterFile(
                "FOLDER", tr("Folder of count files"), folder, optional=True
            ),
            tr("Every file in it and in its subfolders is read. They may differ in layout."),
        )
        self.add(
            QgsProcessingParameterString(
                "SITE", tr("Site, for files that name none"), optional=True
            ),
            tr(
                "A continuous count station's id, or the road's id for a short-duration count. "
                "Empty: the file's name."
            ),
        )
        self.add(
            QgsProcessingParameterBoolean("AXLE_PAIRS", tr("Tube counts in axle pairs"), False),
            tr("Marks the counts so that Estimate AADT applies an axle factor to them."),
        )
        self._add_advanced()
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Counts"), ANY_TABLE),
            tr("A row for each site, day, direction and vehicle class."),
        )
        points = QgsProcessing.SourceType.TypeVectorPoint
        self.add(
            QgsProcessingParameterFeatureSink("STATIONS", tr("Stations"), points, optional=True),
            tr("A point for each site, from station records or columns of latitude and longitude."),
        )
        self.add(
            QgsProcessingParameterFeatureSink(
                "REJECTED", tr("Rejected rows"), ANY_TABLE, optional=True
            ),
            tr("What was not imported: file, line and reason. No line means the whole file."),
        )
        self.add(
            QgsProcessingParameterFile(
                "PROFILE", tr("Import profile"), extension="json", optional=True
            ),
            tr("A layout saved from “Import counts with a preview”. Empty: it is recognized."),
        )

    def _add_advanced(self) -> None:
        self.add_date_order()
        marks = [
            tr("Automatic"),
            tr("The start of each interval"),
            tr("The end of each interval"),
        ]
        self.add(
            QgsProcessingParameterEnum("TIMES_MARK", tr("Time stamps mark"), marks, defaultValue=0),
            tr("Left to itself, it takes times as starts, unless they run from 1 to 24."),
            advanced=True,
        )
        self.add(
            QgsProcessingParameterBoolean("KEEP_PART_HOURS", tr("Keep part-hours"), False),
            tr(
                "Keeps hours that were counted only in part, to check totals against the "
                "counter's own report. They pass for whole hours, so AADT comes out too low."
            ),
            advanced=True,
        )
        for role, (name, title) in _COLUMN_PARAMETERS.items():
            several = tr("Their headings, or positions from 1, with commas between.")
            one = tr("Its heading, or its position from 1. Needed only if the guess fails.")
            parameter = QgsProcessingParameterString(name, title, optional=True)
            self.add(parameter, several if role in ("site", "volume") else one, advanced=True)

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.importing.count_files import import_counts
        from ...core.importing.found import ImportOptions, TimesMark
        from ...core.importing.profile import read_profile
        from ..layers.topics.imported import CountsLayer, RejectedLayer, stations_layer
        from .destination import Destination

        paths = _input_paths(run)
        names = [name for name in ("OUTPUT", "STATIONS", "REJECTED") if run.is_given(name)]
        _refuse_to_replace(run, names, paths)
        outputs = {name: Destination(run, name) for name in names}
        columns = {role: run.text(name).strip() for role, (name, _) in _COLUMN_PARAMETERS.items()}
        options = ImportOptions(
            site=run.text("SITE").strip(),
            date_order=run.date_order(),
            times_mark=TimesMark(run.choice("TIMES_MARK")),
            axle_pairs=run.flag("AXLE_PAIRS"),
            keep_part_hours=run.flag("KEEP_PART_HOURS"),
            columns={role: name for role, name in columns.items() if name},
        )
        if run.is_given("PROFILE"):
            path = Path(self.parameterAsFile(run.parameters, "PROFILE", run.context))
            options = options.following(read_profile(path))
        run.stage(tr("Reading the files"), 50)
        imported = import_counts(paths, options, run)
        if imported.stations and "STATIONS" not in outputs:
            run.warn(
                tr("The files place their stations. Ask for the output “Stations” to get them.")
            )
        run.stage(tr("Writing the counts"), 100)
        layers = {
            "OUTPUT": (CountsLayer(imported), tr("Counts")),
            "STATIONS": (stations_layer(imported.stations), tr("Stations")),
            "REJECTED": (RejectedLayer(imported), tr("Rejected rows")),
        }
        results = {name: outputs[name].write(*layers[name]) for name in outputs}
        empty = {results[name] for name in results if not layers[name][0].size}
        to_load = run.context.layersToLoadOnCompletion()
        run.context.setLayersToLoadOnCompletion(
            {output: details for output, details in to_load.items() if output not in empty}
        )
        return results


def _input_paths(run: Run) -> dict[str, Path]:
    from ...core.importing._paths import named_files

    given = filter(run.is_given, ("INPUT", "FOLDER"))
    return named_files(
        Path(run.algorithm.parameterAsFile(run.parameters, name, run.context)) for name in given
    )


def _refuse_to_replace(run: Run, outputs: list[str], paths: dict[str, Path]) -> None:
    """The files in a folder are no parameter's own value."""
    from .outputs.place import place_of

    files = (place_of(run, name).file for name in outputs)
    for output in (each for each in files if each and each.exists()):
        if any(replaces(output, path) for path in paths.values()):
            message = tr(
                "The output would replace {name}, which is among the inputs. Save it elsewhere."
            )
            raise InputError(message.format(name=output.name))
