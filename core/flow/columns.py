"""Reading columns of words, and taking some of a table's rows."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..language import tr
from ..tables._flags import read_yes_or_no
from ..tables.table import Column, Table, is_blank


def natural(name: str) -> list[Any]:
    """A key that sorts frame 9 before frame 10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


class _TablePart(Table):
    """Some rows of a table. Messages name them as the whole table does."""

    def __init__(self, whole: Table, rows: np.ndarray, columns: dict[str, Column]) -> None:
        super().__init__(whole.name, columns, whole.marks[rows], whole.mark_name, whole.header)
        self.lon_lat = None if whole.lon_lat is None else whole.lon_lat[rows]
        self._whole, self._rows = whole, rows

    def where(self, row: int) -> str:
        return self._whole.where(self._rows[row])


def subset(table: Table, rows: np.ndarray) -> Table:
    columns = {}
    for key, column in table.columns.items():
        used, codes = np.unique(column.codes[rows], return_inverse=True)
        columns[key] = Column(column.name, [column.values[at] for at in used.tolist()], codes)
    return _TablePart(table, rows, columns)


def words(table: Table, name: str | None) -> np.ndarray:
    """A column in one spelling, with "" for every kind of blank."""

    def tidy(text: str) -> str:
        return "" if is_blank(text) else re.sub(r"[\s_-]+", "_", text.casefold())

    return np.array(table.texts(name, tidy), object)


def read_choice(table: Table, name: str | None, meanings: dict[str, Any], shown: str) -> np.ndarray:
    """What each row's word means. Any other word is refused, with `shown` as the choices."""
    given = words(table, name)
    unknown = np.array([word not in meanings for word in given], bool)
    table.refuse(unknown, name, tr("These values are not known. Write {x}.").format(x=shown))
    return np.array([meanings[word] for word in given])


def read_flags(table: Table, name: str) -> np.ndarray:
    return read_yes_or_no(table, name, tr("These values are not known. Write 0 or 1."))
