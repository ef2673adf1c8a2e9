"""Step 3, both ways: the detector counts every road of the photo, or the analyst marks some."""

from __future__ import annotations

from ...core.counting.snapshots import SnapshotRow
from ...core.language import tr
from ..study import runs
from ..study.whole_counts import EDITS_DO_NOT_COUNT, result_names
from ..study.workbench import Workbench
from .cause_list import CauseList, Select
from .count_page import CountPage
from .widgets import DockPage, Text, row


class CountStep(DockPage):
    TITLE = CountPage.TITLE

    def __init__(self, bench: Workbench, by_hand: CountPage, select: Select) -> None:
        super().__init__(bench)
        self._by_hand, self.outcome, self.causes = by_hand, Text(), CauseList(bench, select)
        self._run = self.button(
            tr("Count every road"),
            tr("The detector searches all the roads that the photo shows"),
            lambda: runs.count_every_road(bench),
            "/mActionStart.svg",
        )
        self._drop = self.button(
            "", tr("Leave this count out of the study"), self._forget, "/mActionRemove.svg"
        )
        self._whole, self._or = row(self._run, self._drop), Text()
        self.column.setContentsMargins(0, 0, 0, 0)
        for widget in (self._whole, self.outcome, self.causes, self._or, by_hand):
            self.column.addWidget(widget)

    def missing(self) -> str:
        bench = self.bench
        name = bench.photo["photo"] if bench.photo else None
        if bench.kept and name in bench.kept.whole_counts.outdated:
            return tr("The roads, or the photo's time or place, changed. Count every road again.")
        if bench.count.stretches or not bench.inputs.roads:
            return self._by_hand.missing()
        if bench.kept and name in bench.kept.whole_counts.edited():
            return EDITS_DO_NOT_COUNT.format(photo=name)
        if bench.kept and name in bench.kept.whole_counts.rows:
            return ""
        return tr("Count every road, or mark a segment and count it yourself.")

    def refresh(self) -> None:
        """Once a segment is marked, its figures need the room."""
        bench, photo = self.bench, self.bench.photo
        self._by_hand.refresh()
        self.setEnabled(photo is not None and bench.has_picture)
        result = rows = None
        if photo and bench.kept:
            result = bench.kept.results.get(result_names(photo)["OUTPUT"])
            rows = bench.kept.whole_counts.rows.get(photo["photo"])
        is_bare = not bench.count.stretches
        self._whole.setVisible(bool(bench.inputs.roads and (is_bare or result)))
        self._run.setEnabled(not bench.jobs.is_running())
        self._drop.setVisible(result is not None)
        self.outcome.say(_summary(rows) if rows is not None and is_bare else "")
        self.causes.show_causes(result.causes if result and rows is not None and is_bare else [])
        own = tr("Or count a road yourself. Your count replaces the detector's:")
        self._or.say(
            (own if result else tr("Or count roads yourself:"))
            * bool(is_bare and bench.inputs.roads)
        )

    def _forget(self) -> None:
        _, photo = self.bench.need_photo()
        self.bench.need_kept().results.forget(list(result_names(photo).values()))
        self.bench.update()


def _summary(rows: list[SnapshotRow]) -> str:
    if not rows:
        return tr("No road could be counted on this photo.")
    message = tr("Roads counted: {roads:,}. Vehicles: {vehicles:,.0f}.")
    vehicles = sum(each.cars + each.trucks for each in rows)
    return message.format(roads=len({each.site for each in rows}), vehicles=vehicles)
