"""The plugin's icon."""

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

ICON_PATH = str(Path(__file__).parents[1] / "resources" / "icon.svg")


def plugin_icon() -> QIcon:
    return QIcon(ICON_PATH)
