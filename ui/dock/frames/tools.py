"""Map tools that step through the frames with the arrow keys."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from qgis.PyQt.QtCore import Qt

from ....core.language import tr
from ...study.workbench import Workbench
from ...tools.vehicles import VehicleTool
from .sequence import finish_frame, step

Keys = Mapping[Qt.Key, Callable[[], None]]
_STEPS = {
    Qt.Key.Key_Left: -1,
    Qt.Key.Key_Right: 1,
    Qt.Key.Key_Down: -10,
    Qt.Key.Key_Up: 10,
    Qt.Key.Key_Home: -(10**9),
    Qt.Key.Key_End: 10**9,
}


def stepping_keys(bench: Workbench) -> Keys:
    return {key: partial(step, bench, steps) for key, steps in _STEPS.items()}


class FrameVehicleTool(VehicleTool):
    HINT = tr("Click each vehicle. Keys 1 to 4: class. P: parked. Enter: frame done.")

    def keys(self) -> Keys:
        finish = dict.fromkeys(
            (Qt.Key.Key_Return, Qt.Key.Key_Enter), partial(finish_frame, self.bench)
        )
        return {**super().keys(), **stepping_keys(self.bench), **finish}
