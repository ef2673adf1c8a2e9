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
from .road_parameters import (
    add_class_field,
    add_facility_field,
    add_homes,
    add_lanes_field,
    add_one_way_field,
)

_METHODS = (
    tr("Recommended"),
    tr("2011 report, variance from the photo"),
    tr("2011 report, fixed σ of 0.20"),
)


def add_roads(algorithm: Algorithm) -> None:
    algorithm.add(
        QgsProcessingParameterFeatureSource("ROADS", tr("Roads"), [LINE]),
        tr("Centerlines as published, in any CRS. A selection limits only what is written."),
    )
    algorithm.add_field(
        "ID_FIELD",
        tr("Road id field"),
        "ROADS",
        tr("Matches site in the ground and photo counts. Lines with one id share their evidence."),
        optional=False,
    )


def add_roads_and_evidence(algorithm: Algorithm) -> None:
    add_roads(algorithm)
    algorithm.add(
        QgsProcessingParameterNumber(
            "YEAR", tr("Year"), defaultValue=date.today().year, minValue=1900, maxValue=2100
        ),
        tr("The year to estimate. Evidence from other years is grown to it."),
    )
    algorithm.add(
        QgsProcessingParameterVectorLayer("FACTORS", tr("Factors"), [ANY_TABLE], optional=True),
        tr(
            "The GeoPackage from Factors from continuous counts, or any of its tables in the "
            "project."
        ),
    )
    add_group_and_counts(algorithm)
    algorithm.add_table(
        "SNAPSHOTS", tr("Photo counts"), tr("The vehicles on a photographed segment of road.")
    )
    add_old_aadt(algorithm)
    algorithm.add(
        QgsProcessingParameterEnum("METHOD", tr("Method"), _METHODS, defaultValue=0),
        tr(
            "The recommended method scales counts and photos by what similar ATRs saw at the time, "
            "and weighs every source by its error. The others are the 2011 report's."
        ),
    )
    algorithm.add(
        QgsProcessingParameterBoolean("FILL", tr("Fill in roads with no evidence"), True),
        tr(
            "The recommended method starts every road from its class, its lanes, the trips routed "
            "over it and the counted roads around it. Off, a road has only its own evidence."
        ),
    )
    add_route_and_class(algorithm)
    add_homes(algorithm)


def add_group_and_counts(algorithm: Algorithm) -> None:
    group = tr("The road's group, as the factors name it.")
    algorithm.add_field("GROUP_FIELD", tr("Factor group field"), "ROADS", group)
    counts = tr("A table by road id or with latitude and longitude, or points near their roads.")
    algorithm.add_table("COUNTS", tr("Short-duration counts"), counts)


def add_old_aadt(algorithm: Algorithm) -> None:
    algorithm.add_field(
        "AADT_FIELD",
        tr("Prior-year AADT field"),
        "ROADS",
        tr("An AADT that was published earlier."),
    )
    algorithm.add_field(
        "AADT_YEAR_FIELD", tr("Prior-year AADT's year field"), "ROADS", tr("Growth starts there.")
    )


def add_route_and_class(algorithm: Algorithm) -> None:
    help_text = tr(
        "Helps to fill in roads, and to pair the two lines of a divided highway. Without it, a "
        "field called route, ref or name is used."
    )
    algorithm.add_field("ROUTE_FIELD", tr("Route field"), "ROADS", help_text)
    add_class_field(algorithm)


def add_advanced(algorithm: Algorithm) -> None:
    add_advanced_road_fields(algorithm)
    algorithm.add_date_order()


def add_advanced_road_fields(algorithm: Algorithm) -> None:
    signals = tr("yes, no, or the number of traffic signals. They slow the vehicles on a photo.")
    algorithm.add_field("SIGNAL_FIELD", tr("Signals field"), "ROADS", signals, advanced=True)
    add_one_way_field(algorithm)
    recorder = tr("Puts a station on a road by its id.")
    algorithm.add_field(
        "RECORDER_FIELD",
        tr("Continuous count station (ATR) id field"),
        "ROADS",
        recorder,
        advanced=True,
    )
    for name, title, default, help_text in (
        (
            "SNAP_DISTANCE",
            tr("Snapping distance (meters)"),
            50,
            tr(
                "A continuous count station or count point goes to the road that fits it best "
                "within this distance."
            ),
        ),
        (
            "DIVIDED_DISTANCE",
            tr("Widest divided highway (meters)"),
            100,
            tr(
                "Unmarked lines of one id or route that run side by side within this distance "
                "share the two-way traffic. 0 takes every line as a whole road."
            ),
        ),
    ):
        distance = QgsProcessingParameterNumber(name, title, REAL, default, False, 0, 1000)
        algorithm.add(distance, help_text, advanced=True)
    algorithm.add(
        QgsProcessingParameterBoolean("AADT_TWO_WAY", tr("Prior-year AADT is two-way"), False),
        tr(
            "Turn this on if both lines of a divided highway hold the AADT of the whole road. "
            "Otherwise this is worked out where the layer shows it."
        ),
        advanced=True,
    )
    add_facility_field(algorithm)
    add_lanes_field(algorithm)
