"""Aerial AADT: annual average daily traffic from recorders, counts and air photos."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .plugin import AerialAadtPlugin


def classFactory(iface: QgisInterface | None) -> AerialAadtPlugin:
    from .core.language import use_language
    from .ui.layers.compat import qgis_language

    use_language(qgis_language())  # first, as modules translate their labels when imported
    from .core.units import use_units
    from .plugin import AerialAadtPlugin
    from .ui.layers.units import remembered_units

    use_units(remembered_units())
    return AerialAadtPlugin(iface)
