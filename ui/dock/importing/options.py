"""The choices that belong to no one column."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QLabel, QLineEdit, QWidget

from ....core.importing.profile import ImportProfile
from ....core.language import tr
from ..widgets import ChoiceBox

_DETECT = tr("Automatic")
_CHOICES: dict[str, tuple[str, list[tuple[str, Any]]]] = {
    "header_rows": (tr("Header"), [(tr("None"), 0), (tr("One row"), 1), (tr("Two rows"), 2)]),
    "date_order": (
        tr("Date order"),
        [(_DETECT, 0), (tr("Day first"), 1), (tr("Month first"), 2), (tr("Year first"), 3)],
    ),
    "times_mark": (
        tr("Time stamps mark"),
        [(_DETECT, 0), (tr("The start"), 1), (tr("The end"), 2)],
    ),
    "volumes_are": (
        tr("Volumes are"),
        [(_DETECT, ""), (tr("Vehicles in the bin"), "counts"), (tr("Hourly rates"), "rates")],
    ),
}
_TEXTS = {
    "site": (tr("Site"), tr("If the file names none")),
    "first_day": (tr("First day"), tr("Such as 2024-05-14")),
    "time_zone": (tr("UTC to zone"), tr("Such as America/Denver")),
}


class OptionsForm(QWidget):
    """`changed` gives a field of the profile and its new value. `widgets` is by field."""

    changed = pyqtSignal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.widgets: dict[str, Any] = {}
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for name in _CHOICES:
            self.widgets[name] = ChoiceBox(partial(self.changed.emit, name))
        for name, (_, hint) in _TEXTS.items():
            edit = self.widgets[name] = QLineEdit()
            edit.setPlaceholderText(hint)
            edit.editingFinished.connect(partial(self._typed, name))
        for at, (name, (title, _)) in enumerate({**_CHOICES, **_TEXTS}.items()):
            label = QLabel(title)
            label.setBuddy(self.widgets[name])
            layout.addWidget(label, at // 4, at % 4 * 2)
            layout.addWidget(self.widgets[name], at // 4, at % 4 * 2 + 1)
            layout.setColumnStretch(at % 4 * 2 + 1, 1)
        axles = self.widgets["axle_pairs"] = QCheckBox(tr("Tube counts in axle pairs"))
        axles.clicked.connect(partial(self.changed.emit, "axle_pairs"))
        layout.addWidget(axles, 1, 6, 1, 2)

    def show_profile(self, profile: ImportProfile, header_rows: int) -> None:
        """Text that is being typed is left alone."""
        for name, (_, options) in _CHOICES.items():
            value = header_rows if name == "header_rows" else getattr(profile, name)
            self.widgets[name].offer(options, value)
        for name in _TEXTS:
            if not self.widgets[name].isModified():
                self.widgets[name].setText(getattr(profile, name))
        self.widgets["axle_pairs"].setChecked(profile.axle_pairs)

    def _typed(self, name: str) -> None:
        edit = self.widgets[name]
        if edit.isModified():
            edit.setModified(False)
            self.changed.emit(name, edit.text().strip())
