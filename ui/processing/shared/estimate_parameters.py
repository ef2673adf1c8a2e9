"""The inputs of aadt:estimate, which aadt:report shares."""

from __future__ import annotations

from datetime import date

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterVectorLayer,
)

from ....core.language import tr
from ..base import ANY_TABLE, LINE, REAL, Algorithm

_METHODS = (
    tr("Recommended"),
    tr("2011 report, variance from the photo"),
    tr("2011 report, fixed σ of 0.20"),
)


def add_roads_and_evidence(algorithm: Algorithm) -> None:
    algorithm.add(
        QgsProcessingParameterFeatureSource("ROADS", tr("Roads"), [LINE]),
        tr("Centrelines, in any CRS."),
    )
    algorithm.add_field(
        "ID_FIELD",
        tr("Road id field"),
        "ROADS",
        tr("Matches site in the counts and snapshots. Lines with one id share their evidence."),
        optional=False,
    )
    algorithm.add(
        QgsProcessingParameterNumber(
            "YEAR", tr("Year"), defaultValue=date.today().year, minValue=1900, maxValue=2100
        ),
        tr("The year to estimate. Evidence from other years is grown to it."),
    )
    algorithm.add(
        QgsProcessingParameterVectorLayer("FACTORS", tr("Factors"), [ANY_TABLE], optional=True),
        tr("The GeoPackage from Factors from recorders, or any of its tables in the project."),
    )
    algorithm.add_field(
        "GROUP_FIELD",
        tr("Factor group field"),
        "ROADS",
        tr("The road's group, as the factors name it."),
    )
    algorithm.add_table(
        "COUNTS", tr("Short counts"), tr("A table by road id, or points near their roads.")
    )
    algorithm.add_table(
        "SNAPSHOTS", tr("Snapshots"), tr("The vehicles on a stretch of road in a photo.")
    )
    algorithm.add_field(
        "AADT_FIELD", tr("Old AADT field"), "ROADS", tr("A figure published earlier.")
    )
    algorithm.add_field(
        "AADT_YEAR_FIELD", tr("Old AADT's year field"), "ROADS", tr("Growth starts there.")
    )
    algorithm.add(
        QgsProcessingParameterEnum("METHOD", tr("Method"), _METHODS, defaultValue=0),
        tr(
            "The recommended method scales counts and photos by what similar recorders "
            "saw at the time, and weighs every source by its error. The others are the "
            "2011 report's."
        ),
    )
    algorithm.add(
        QgsProcessingParameterBoolean("FILL", tr("Fill in roads with no evidence"), True),
        tr(
            "The recommended method gives them a rough figure from counted roads on "
            "their route, connected to them, or of their class nearby."
        ),
    )
    algorithm.add_field(
        "ROUTE_FIELD",
        tr("Route field"),
        "ROADS",
        tr("Helps to fill in roads, and to pair the two lines of a divided road."),
    )
    algorithm.add_field(
        "CLASS_FIELD",
        tr("Road class field"),
        "ROADS",
        tr("The functional class, for filling in roads. Without it, the factor group is used."),
    )


def add_advanced(algorithm: Algorithm) -> None:
    for name, title, help_text in (
        (
            "SIGNAL_FIELD",
            tr("Signals field"),
            tr("yes, no, or the number of traffic signals. Photos weigh less where there are any."),
        ),
        (
            "ONE_WAY_FIELD",
            tr("One-way field"),
            tr(
                "yes, no, or -1 against the line's direction. Without it, a field called "
                "oneway or one_way is used."
            ),
        ),
        ("RECORDER_FIELD", tr("Recorder id field"), tr("Puts a recorder on a road by its id.")),
    ):
        algorithm.add_field(name, title, "ROADS", help_text, advanced=True)
    for name, title, default, help_text in (
        (
            "SNAP_DISTANCE",
            tr("Snapping distance (metres)"),
            50,
            tr("A recorder or count point belongs to the nearest road within this distance."),
        ),
        (
            "DIVIDED_DISTANCE",
            tr("Widest divided road (metres)"),
            100,
            tr(
                "Lines of one id or route that run side by side within this distance share "
                "the two-way traffic. 0 takes every line as a whole road."
            ),
        ),
    ):
        distance = QgsProcessingParameterNumber(name, title, REAL, default, False, 0, 1000)
        algorithm.add(distance, help_text, advanced=True)
    algorithm.add(
        QgsProcessingParameterBoolean("AADT_TWO_WAY", tr("Old AADT is two-way"), False),
        tr("Tick if both lines of a divided road hold the figure for the whole road."),
        advanced=True,
    )
    algorithm.add_date_order()
