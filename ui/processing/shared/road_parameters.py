"""The fields of a road layer, and its homes, as every tool that reads roads asks for them."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFeatureSource

from ....core.language import tr
from ..base import POINT, POLYGON, Algorithm


def add_class_field(algorithm: Algorithm, *, advanced: bool = False) -> None:
    help_text = tr(
        "Any labels. FHWA's codes and names, OpenStreetMap's highway and TIGER's MTFCC are "
        "understood, and a field with a usual name is found without being chosen."
    )
    algorithm.add_field(
        "CLASS_FIELD", tr("Road class field"), "ROADS", help_text, advanced=advanced
    )


def add_one_way_field(algorithm: Algorithm) -> None:
    help_text = tr(
        "yes, no, or -1 against the line's direction. Without it, a field called oneway or "
        "one_way is used, or OpenStreetMap's tag."
    )
    algorithm.add_field("ONE_WAY_FIELD", tr("One-way field"), "ROADS", help_text, advanced=True)


def add_facility_field(algorithm: Algorithm) -> None:
    help_text = tr(
        "The HPMS facility type (1 one-way, 2 two-way, 4 ramp, 5 non-mainline, 6 non-inventory "
        "direction), or those words. It overrules every guess, as does a field called set_role."
    )
    title = tr("Facility type field")
    algorithm.add_field("FACILITY_FIELD", title, "ROADS", help_text, advanced=True)


def add_lanes_field(algorithm: Algorithm) -> None:
    help_text = tr("The through lanes on that line. Without it, a field called lanes is used.")
    algorithm.add_field("LANES_FIELD", tr("Lanes field"), "ROADS", help_text, advanced=True)


def add_homes(algorithm: Algorithm) -> None:
    homes = QgsProcessingParameterFeatureSource(
        "HOMES", tr("Homes"), [POINT, POLYGON], optional=True
    )
    algorithm.add(homes, tr("Address points, buildings or census areas."))
    help_text = tr("The dwellings of each. Without it, each is one home.")
    algorithm.add_field("HOMES_FIELD", tr("Households field of the homes"), "HOMES", help_text)
