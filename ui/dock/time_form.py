"""When the photo in hand was taken, and by which clock."""

from __future__ import annotations

from qgis.PyQt.QtCore import QTimeZone
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLineEdit,
)

from ...core.errors import InputError
from ...core.language import tr
from ..study import times
from ..study.workbench import Workbench
from .time_dialogs import FlightLogDialog, FramesDialog
from .widgets import ChoiceBox, DockPage, Text, form, row


class TimeForm(DockPage):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._source = Text()
        self._shown_time: tuple = ()
        self.time = QLineEdit()
        self.time.setPlaceholderText(tr("2025-05-13 11:40, or the date alone"))
        self.time.editingFinished.connect(self.guarded(self._set_time))
        self.clock = QComboBox()
        self.clock.addItems([tr("local"), tr("UTC")])
        self.clock.setToolTip(tr("Choose UTC if the time shown is in UTC: it is then converted"))
        self.clock.activated.connect(lambda _: self.guarded(self._set_time)())
        self.zone = ChoiceBox(self.guarded(lambda _: self._set_zone()))
        zones = [bytes(each).decode() for each in QTimeZone.availableTimeZoneIds()]
        self.zone.offer([(each, each) for each in ("", *zones) if not each or "/" in each], "")
        self.zone.setEditable(True)
        self.zone.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.zone.lineEdit().setPlaceholderText(tr("Needed only for UTC"))
        self.zone.lineEdit().editingFinished.connect(self.guarded(self._set_zone))
        self.single_time = QCheckBox(tr("All of it was taken at this time"))
        self.single_time.setToolTip(tr("A mosaic is made of frames taken minutes or days apart"))
        self.single_time.clicked.connect(self.guarded(self._confirm))
        sources = row(
            self.button(
                tr("Flight log…"), tr("Times for all photos, from a table"), self._flight_log
            ),
            self.button(
                tr("Mosaic frames…"), tr("A layer of footprints with their times"), self._mosaic
            ),
        )
        rows = [
            (tr("Taken"), row(self.time, self.clock)),
            ("", self._source),
            ("", self.single_time),
        ]
        self.column.addWidget(
            form([*rows, (tr("Road's zone"), self.zone), ("", sources)], tr("Time"))
        )

    def refresh(self) -> None:
        study, photo = self.bench.study, self.bench.photo
        frames = len(study.rows("frames", photo["photo"])) if study and photo else 0
        source = (
            tr("A mosaic of {count} frames, each with its time.").format(count=frames)
            if frames
            else (photo and photo["time_src"]) or ""
        )
        self._source.say(source[:1].upper() + source[1:])
        self.single_time.setChecked(bool(photo and photo["single_time"]))
        may_be_mosaic = photo and (photo["fit"] == "as given" or not photo["single_time"])
        self.single_time.setVisible(bool(may_be_mosaic and not frames))
        self.time.setEnabled(not frames)
        shown = (
            photo and photo.fid,
            (photo and photo["time"]) or "",
            study.setting("time_zone") if study else "",
        )
        if shown != self._shown_time:
            self._shown_time = shown
            self.time.setText(shown[1])
            self.clock.setCurrentIndex(0)
            self.zone.setCurrentText(shown[2])

    def _set_time(self) -> None:
        photo, is_utc = self.bench.photo, self.clock.currentIndex() == 1
        if photo and (self.time.text() != (photo["time"] or "") or (is_utc and self.time.text())):
            try:
                times.set_time(self.bench, photo, self.time.text(), is_utc=is_utc)
            except InputError:
                if is_utc and not self.zone.currentText():
                    raise InputError(
                        tr(
                            "The time is not changed yet. Give the road's zone, so that UTC can "
                            "be converted."
                        )
                    ) from None
                self.clock.setCurrentIndex(int(is_utc and self.time.text() != photo["time"]))
                raise
            self._shown_time = ()

    def _set_zone(self) -> None:
        if self.bench.study:
            typed, clock = self.time.text(), self.clock.currentIndex()
            times.set_zone(self.bench, self.zone.currentText().strip())
            if clock and self.zone.currentText():  # a UTC time was waiting for this
                self.time.setText(typed)
                self.clock.setCurrentIndex(clock)
                self._set_time()

    def _confirm(self, confirmed: bool) -> None:
        if self.bench.photo:
            times.confirm_single_time(self.bench, self.bench.photo, confirmed)

    def _flight_log(self) -> None:
        dialog = FlightLogDialog(self, self.bench)
        if dialog.exec():
            times.apply_flight_log(self.bench, dialog.table(), dialog.clock())
        dialog.deleteLater()

    def _mosaic(self) -> None:
        self.bench.need_photo()
        dialog = FramesDialog(self, self.bench)
        if dialog.exec():
            times.set_frames(
                self.bench, dialog.layer.currentLayer(), dialog.field.currentField(), dialog.clock()
            )
        dialog.deleteLater()
