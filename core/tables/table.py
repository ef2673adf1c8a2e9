"""A table held by column, which can point at any of its rows in a message."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import Any

import numpy as np

from ..errors import InputError
from ..ids import as_text
from ..language import tr
from ..log import Listing, Log, listing

MOST_ROWS = 5_000_000
HEADER_SEARCH_ROWS = 50
_CHUNK_ROWS = 5_000
_BLANKS = {"", "null", "none", "na", "n/a", "#n/a", "nan", "-", "–", "—", "\\n"}

NumberedRow = tuple[int, Sequence[Any]]


def is_blank(value: object) -> bool:
    """True for NULL and for the words that people and programs write in its place."""
    if isinstance(value, str):
        return value.strip().casefold() in _BLANKS
    return value is None or value != value


def column_key(name: object) -> str:
    """One spelling for a column's name: "Veh Class" is "veh_class", and "H7" is "h07"."""
    key = re.sub(r"[\s_-]+", "_", as_text(name).lstrip("\ufeff").casefold())
    return re.sub(r"^h_?(\d\d?)$", lambda hour: f"h{hour[1]:0>2}", key)


@dataclass(frozen=True)
class Layout:
    """The columns to read, and those among them that give the header away."""

    columns: tuple[str, ...]
    marks: tuple[str, ...]

    def is_header(self, cells: Sequence[Any]) -> bool:
        """A title such as "Date, 3 May" holds a mark too, so other columns must bear it out."""
        keys = set(map(column_key, cells))
        expected = keys & set(map(column_key, self.columns))
        has_numbers = any(re.match(r"\d", key) for key in keys)
        marked = not keys.isdisjoint(map(column_key, self.marks))
        return marked and (len(expected) > 1 or not has_numbers)


@dataclass
class Column:
    """Each distinct value once, so that it is parsed once, and each row's index into them."""

    name: str
    values: list[Any]
    codes: np.ndarray


@dataclass
class Table:
    """`marks` holds each row's line in its file or its feature id, as `mark_name` says.

    `layer_id` names the QGIS layer that such feature ids belong to.
    """

    name: str
    columns: dict[str, Column]
    marks: np.ndarray
    mark_name: str = "line"
    header: list[str] = field(default_factory=list)
    id_column: str | None = None
    lon_lat: np.ndarray | None = None
    layer_id: str = ""

    def __len__(self) -> int:
        return len(self.marks)

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has."""
        return next((name for name in names if column_key(name) in self.columns), None)

    def require(self, *names: str) -> str:
        found = self.find(*names)
        if found is None:
            raise InputError(missing_column(self.name, names, self.header))
        return found

    def column(self, name: str) -> Column:
        return self.columns[column_key(self.require(name))]

    def texts(self, name: str | None, tidy: Callable[[str], str] = str) -> list[str]:
        """A column as text. NULLs, and all rows of a column that is absent, give ""."""
        if name is None or not self.find(name):
            return [""] * len(self)
        column = self.column(name)
        texts = [tidy(as_text(value)) for value in column.values]
        return [texts[code] for code in column.codes.tolist()]

    def without_empty_rows(self) -> Table:
        filled = np.zeros(len(self), bool)
        for column in self.columns.values():
            filled |= np.array([bool(as_text(value)) for value in column.values], bool)[
                column.codes
            ]
        return self if filled.all() else self.take(filled)

    def take(self, rows: np.ndarray) -> Table:
        """A mask of rows, or their places."""
        columns = {key: replace(each, codes=each.codes[rows]) for key, each in self.columns.items()}
        lon_lat = None if self.lon_lat is None else self.lon_lat[rows]
        return replace(self, columns=columns, marks=self.marks[rows], lon_lat=lon_lat)

    def cell(self, row: int, name: str) -> str:
        column = self.column(name)
        return as_text(column.values[column.codes[row]])[:80]

    def where(self, row: int) -> str:
        """The row as a user finds it: its place in the table, its line or feature id, its id."""
        place = tr("{name}, row {row}").format(name=self.name, row=row + 1)
        if self.marks[row] != row + 1:
            place += f" ({self.mark_name} {self.marks[row]})"
        if self.id_column and self.cell(row, self.id_column):
            place += f", {self.column(self.id_column).name} {self.cell(row, self.id_column)}"
        return place

    def refuse(self, rows: np.ndarray, name: str | None, advice: str) -> None:
        """Stop the run if the mask holds any row."""
        if np.any(rows):
            raise InputError(self._describe(rows, name, advice))

    def warn(self, log: Log, rows: np.ndarray, name: str | None, summary: str) -> None:
        if np.any(rows):
            log.warn(self.pointing_at(rows, self._describe(rows, name, summary)))

    def pointing_at(self, rows: np.ndarray, message: str) -> Listing:
        """The message, able to select a mask of rows on the map. Its text stays as it is."""
        marks = self.marks[np.flatnonzero(rows)].tolist()
        listed = message if isinstance(message, Listing) else listing(message, (), len(marks))
        return listed.of_features(self.layer_id, marks) if self.layer_id else listed

    def _describe(self, rows: np.ndarray, name: str | None, summary: str) -> Listing:
        """A message that lists the rows of a mask, each with its value in one column."""
        found = np.flatnonzero(rows)
        return listing(summary, (self._case(row, name) for row in found), len(found))

    def _case(self, row: int, name: str | None) -> str:
        if name is None:
            return self.where(row)
        value = self.cell(row, name)
        message = tr("{row}: {column} is “{value}”") if value else tr("{row}: {column} is empty")
        return message.format(row=self.where(row), column=self.column(name).name, value=value)


def missing_column(table: str, names: Sequence[str], header: Sequence[object]) -> str:
    wanted = " or ".join(f"“{name}”" for name in names)
    found = ", ".join(as_text(name)[:30] for name in header[:40]) or "none"
    return tr(
        "{table} has no column {wanted}. Add or rename one. Its columns are: {found}."
    ).format(table=table, wanted=wanted, found=found)


def refuse_too_many(name: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            tr("{name} has more than {most:,} rows. Split it by year or region.").format(
                name=name, most=MOST_ROWS
            )
        )


def read_rows(name: str, rows: Iterator[NumberedRow], layout: Layout, mark_name: str) -> Table:
    """Read rows that start with the header, or with a title above it."""
    first: Sequence[Any] = ()
    for _, cells in islice(rows, HEADER_SEARCH_ROWS):
        if layout.is_header(cells):
            return read_body(name, list(map(as_text, cells)), rows, layout.columns, mark_name)
        first = first or cells
    raise InputError(missing_column(name, layout.marks, first))


def read_body(
    name: str,
    header: list[str],
    rows: Iterator[NumberedRow],
    wanted: Sequence[str],
    mark_name: str,
) -> Table:
    """Read those of the wanted columns that the header has."""
    places = _column_places(name, header, wanted)
    seen: dict[int, dict[Any, int]] = {place: defaultdict(count().__next__) for place in places}
    codes = {place: [np.empty(0, np.int32)] for place in places}
    marks: list[int] = []
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        marks.extend(mark for mark, _ in chunk)
        refuse_too_many(name, len(marks))
        by_column = list(zip(*(cells for _, cells in chunk)))
        for place in places:
            found = map(seen[place].__getitem__, by_column[place])
            codes[place].append(np.fromiter(found, np.int32, len(chunk)))
    columns = {
        column_key(header[place]): Column(
            header[place], list(seen[place]), np.concatenate(codes[place])
        )
        for place in places
    }
    return Table(name, columns, np.array(marks, np.int64), mark_name, header)


def _column_places(name: str, header: list[str], names: Sequence[str]) -> list[int]:
    keys = [column_key(cell) for cell in header]
    places = []
    for wanted in names:
        found = [place for place, key in enumerate(keys) if key == column_key(wanted)]
        if len(found) > 1:
            raise InputError(
                tr("{name} has two columns called “{wanted}”. Rename one of them.").format(
                    name=name, wanted=wanted
                )
            )
        places += found
    return list(dict.fromkeys(places))
