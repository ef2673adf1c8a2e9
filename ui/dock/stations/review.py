"""The counts and the factors file that are being reviewed, read in the background."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....core._geopackage import read_tables
from ....core.counts.rows import COUNTS_LAYOUT, CountRows, read_counts, read_sites
from ....core.errors import InputError
from ....core.factors.factor_set import FactorSet
from ....core.factors.schema import TABLES
from ....core.language import tr
from ....core.log import Log
from ....core.review.choices import Choices, read_choices
from ....core.review.days import Verdicts, read_verdicts
from ....core.tables.dates import DateOrder
from ...layers.detached import detached_table
from ...layers.factors.day_choices import store_choices, stored_choices
from ...layers.factors_file import FACTORS, read_group_factors
from ...layers.sources import read_table
from ...study.jobs import Jobs


class Review(QObject):
    """`counts` and `verdicts` are None until they have been read. `problems` says why not.

    `group_factors` is the text of an error if they are faulty, which does not stop a review.
    """

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.counts: CountRows | None = None
        self.factors: Path | None = None
        self.verdicts: Verdicts | None = None
        self.group_factors: FactorSet | str = ""
        self.choices: Choices = {}
        self.problems: dict[str, str] = {}
        self.jobs = Jobs(lambda message: self._fail("counts", message))
        self.jobs.changed.connect(self.changed)

    def read_counts(self, layer: QgsVectorLayer | None) -> None:
        self.counts = None
        if layer is None:
            self._forget("counts")
            return
        source = detached_table(layer)

        def work(log: Log) -> CountRows:
            table = read_table(source, COUNTS_LAYOUT, log)
            return read_counts(table, read_sites(table), DateOrder.DETECT, log)

        self._start("counts", work, lambda counts: setattr(self, "counts", counts))

    def read_factors(self, path: Path | None) -> None:
        if path != self.factors:
            self.factors, self.verdicts, self.choices = path, None, {}
            self.group_factors = ""
        if path is None:
            self._forget("factors")
            return

        def work(_: Log) -> tuple[Verdicts, FactorSet | str]:
            wanted = {name: tuple(TABLES[name]) for name in ("exclusions", "station_years")}
            verdicts = read_verdicts(read_tables(path, FACTORS, wanted))
            try:
                return verdicts, read_group_factors(path, Log())
            except InputError as error:
                return verdicts, str(error)

        def keep(found: tuple[Verdicts, FactorSet | str]) -> None:
            self.verdicts, self.group_factors = found
            self.choices = read_choices(stored_choices(path))

        self._start("factors", work, keep)

    def choose(self, change: Callable[[Choices], Choices]) -> None:
        """From the file's own choices, in case someone has edited its table."""
        if self.factors is not None:
            choices = change(read_choices(stored_choices(self.factors)))
            store_choices(self.factors, choices)
            self.choices = choices
            self.changed.emit()

    def _forget(self, name: str) -> None:
        self.problems.pop(name, None)
        self.jobs.cancel(name)
        self.changed.emit()

    def _start(self, name: str, work: Callable[[Log], Any], keep: Callable[[Any], None]) -> None:
        self.problems.pop(name, None)
        self.jobs.start(
            name,
            tr("Reading the continuous counts") if name == "counts" else tr("Reading the factors"),
            work,
            lambda result, _: keep(result),
            lambda message: self._fail(name, message),
        )

    def _fail(self, name: str, message: str) -> None:
        self.problems[name] = message
        self.changed.emit()
