"""The rows under one header, with what every layout needs to read and to reject them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from ...arrays import pair_keys
from ...errors import InputError
from ...ids import as_text
from ...language import tr
from ...tables.grid import Grid, each_cell
from ...tables.numbers import read_values
from ...tables.table import Column, is_blank
from .._recognition.cells import share_of, spread
from .._recognition.header import CountHeader, headings_of
from ..found import FoundCounts
from .columns import columns_given, guess_roles, squeezed
from .measures import Measure
from .titles import Title

NO_VALUE = (-1, 99_999, 999_999, -999, -9_999)
NOTHING_COUNTED = "no volume in this row"


class Block:
    """`good` marks the rows that have not been rejected. The headings take `depth` rows.

    `roles` has each role's column, and `more` any further ones, as when a street and its limits
    name a site. `hours` and `measures` have the columns of volumes, once they are known.
    """

    def __init__(
        self, grid: Grid, header: int, end: int, title: Title, found: FoundCounts, depth: int = 1
    ) -> None:
        self.grid, self.title, self.found, self.depth = grid, title, found, depth
        self.header = headings_of(grid, CountHeader(header, depth))
        self.above = grid.texts(header - 1) if header > 0 and depth == 1 else []
        self.rows = slice(header + 1, end)
        self.lines = grid.lines[self.rows]
        self.good = np.ones(len(self.lines), bool)
        for row in range(max(header + 1 - depth, 0), header + 1):
            # Files that were joined end to end repeat their header.
            self.good &= (grid.codes[self.rows] != grid.codes[row]).any(axis=1)
        self.sample = spread(np.flatnonzero(self.good)) + self.rows.start
        self.roles: dict[str, int] = {}
        self.more: dict[str, list[int]] = {}
        self.hours: list[int] = []
        self.measures: dict[int, Measure] = {}
        self.column_sites: dict[int, str] = {}
        self.classes: dict[str, str] = {}
        self.taken: dict[str, str] = {}
        self.is_fixed = bool(found.options.profile.columns)
        if self.is_fixed:
            self._follow_profile()
        else:
            self.roles = guess_roles(self.header, found.options.columns)
            self._drop_row_numbers()
        self._follow_options()
        found.on_table(self)

    def _follow_profile(self) -> None:
        profile = self.found.options.profile
        for at, column in zip(profile.places(self.header) or [], profile.columns):
            if column.role not in ("volume", "site volume", "hour"):
                self.add_role(column.role, at)

    def _follow_options(self) -> None:
        options = self.found.options
        for role in options.columns:
            for name in options.names_for(role):
                if columns := columns_given(role, name, self.header):
                    self.found.named_columns_seen.add(name)
                    others = {key: at for key, at in self.roles.items() if at not in columns}
                    self.roles = {**others, **({} if role == "volume" else {role: columns[0]})}
                    self.more[role] = columns[1:]
                else:
                    message = tr("There is no column “{name}”, so the {role} is guessed.")
                    self.found.warn(message.format(name=name, role=role))

    def _drop_row_numbers(self) -> None:
        """A column "ID" that counts the rows, or any with nothing in it, names no site."""
        if "site" not in self.roles or "site" in self.found.options.columns:
            return
        cells = self.cells(self.roles["site"])
        is_id = squeezed(self.header[self.roles["site"]]) == "id"
        if all(map(is_blank, cells.values)) or (is_id and len(cells.values) == len(self) > 1):
            del self.roles["site"]

    def add_role(self, role: str, column: int) -> None:
        """Beside any columns that have the role already."""
        first, *others = sorted([*self.columns_of(role), column])
        self.roles[role], self.more[role] = first, others

    def columns_of(self, role: str) -> list[int]:
        """All of them, from the left."""
        return [self.roles[role], *self.more.get(role, [])] if role in self.roles else []

    def columns_in_use(self) -> set[int]:
        """Those with a role. A description is still free to name the site."""
        return {at for role in self.roles if role != "description" for at in self.columns_of(role)}

    def share(self, column: int, test: Callable[[Any], object]) -> float:
        """The share of a column's filled cells that pass a test, in a small sample."""
        return share_of(self.grid, spread(self.sample, 60), column, test)

    def __len__(self) -> int:
        return len(self.lines)

    def cells(self, column: Any) -> Column:
        return self.grid.cells(self.rows, column)

    def use(self, role: str) -> Column:
        self.taken[self.header[self.roles[role]] or tr("first column")] = role
        cells = self.cells(self.roles[role])
        filled = self.grid.codes[self.rows, self.roles[role]] > 0
        if role in ("site", "date") and len(filled) > 3 and filled[0] and filled.mean() <= 0.5:
            # Merged cells leave a value in its first row only.
            message = tr("Where the {role} is empty, that of the row above is used.")
            self.found.warn(message.format(role=role))
            cells.codes = cells.codes[np.maximum.accumulate(filled * np.arange(len(filled)))]
        for column in self.more.get(role, []):
            self.taken[self.header[column]] = role
            cells = _joined(cells, self.cells(column))
        return cells

    def numbers(self, role: str, limit: float = np.inf) -> np.ndarray:
        """NaN for anything but a number."""
        cells = self.use(role)
        numbers, _ = read_values(cells.values, plausible=(-limit, limit))
        return np.where(np.isfinite(numbers), numbers, np.nan)[cells.codes]

    def reject(self, rows: np.ndarray, reason: str, cells: Column | None = None) -> None:
        """With `cells`, the reason quotes each row's value."""
        rows = rows & self.good
        self.good &= ~rows
        if cells is None:
            self.found.reject(self.lines[rows], reason)
        else:
            self._quote(self.lines[rows], cells.codes[rows], cells, reason)

    def reject_overlong(self, last_column: int) -> None:
        """In a text file, a separator inside a value shifts the rest of its row."""
        if not self.grid.sheet:
            beyond = self.grid.codes[self.rows, last_column + 1 :].any(axis=1)
            self.reject(beyond, "more values than the header has columns")

    def volumes(self, columns: Sequence[int], *, daily: bool = False) -> np.ndarray:
        """A column for each of `columns`, with NaN where nothing usable stands."""
        cells = self.cells(list(columns))
        used = np.zeros(len(cells.values), bool)
        used[cells.codes[self.good]] = True
        values = [value if is_used else "" for value, is_used in zip(cells.values, used)]
        numbers, doubtful = read_values(values, whole=True)
        if doubtful.any():
            message = tr(
                "{name}, line {line}: the mark in “{value}” could separate decimals or thousands. "
                "Save the numbers without thousands marks."
            )
            line = self.lines[doubtful[cells.codes].any(axis=1).argmax()]
            value = values[doubtful.argmax()]
            raise InputError(message.format(name=self.found.name, line=line, value=value))
        absent = np.isin(numbers, NO_VALUE)
        if absent.any():
            marks = ", ".join(sorted({f"{each:.0f}" for each in numbers[absent]}))
            self.found.warn(tr("{marks} is taken to mean not counted.").format(marks=marks))
        bad = ~absent & ((numbers < 0) | (numbers > (1e7 if daily else 1e6)))
        rows, places = np.nonzero(bad[cells.codes] & self.good[:, None])
        self._quote(self.lines[rows], cells.codes[rows, places], cells, "left out, as no volume")
        numbers[absent | bad] = np.nan
        if (numbers % 1 > 0).any():
            message = tr("Some volumes are not whole numbers, such as “{value}”. They are kept.")
            self.found.warn(message.format(value=values[(numbers % 1 > 0).argmax()]))
        volumes = numbers.astype(np.float32)[cells.codes]
        empty = np.isnan(volumes).all(axis=1)
        self.good[rows[empty[rows]]] = False
        self.reject(empty, NOTHING_COUNTED)
        return volumes

    def reject_by_status(self) -> None:
        if "status" not in self.roles:
            return
        cells = self.use("status")
        status = each_cell(cells, lambda value: as_text(value).casefold(), object)
        if self.header[self.roles["status"]].casefold().startswith("restriction"):
            self.reject(status == "2", "marked as a device fault")
            if np.isin(status, ("1", "3", "4", "5")).any():
                warn_of_restrictions(self.found)
        else:
            failed = r"reject|invalid|bad|fail|error|fault|delet"
            rows = each_cell(cells, lambda value: bool(re.match(failed, as_text(value).lower())))
            self.reject(rows.astype(bool), "marked as not accepted", cells)

    def default_site(self) -> str:
        site = self.title.site or self.found.options.site
        if self.title.site:
            self.found.tell(tr("The site is read from the rows above the table."))
        elif not site:
            site = PurePosixPath(self.found.name).name
            site = re.sub(r"(\.[A-Za-z]{2,4}){1,2}(?= ▸|$)", "", site)
            if self.title.direction is not None or self.title.month:
                site = site.partition(" ▸ ")[0]  # its sheets are then parts of one site
            self.found.warn(
                tr(
                    "No site is named, so the file's name is used. To change that, fill in "
                    "“Site”, or choose the site column."
                )
            )
        return site

    def tell(self, layout: str) -> None:
        """Say which columns were taken as what."""
        taken = "; ".join(f"{name} → {role}" for name, role in self.taken.items())
        self.found.tell(f"{layout} {taken}.")

    def _quote(self, lines: np.ndarray, codes: np.ndarray, cells: Column, reason: str) -> None:
        order = np.argsort(codes, kind="stable")
        distinct, starts = np.unique(codes[order], return_index=True)
        for code, some in zip(distinct.tolist(), np.split(lines[order], starts[1:])):
            value = cells.values[code]
            quoted = "empty" if is_blank(value) else f"“{as_text(value)[:40]}”"
            self.found.reject(some, f"{reason}: {quoted}")


def _joined(first: Column, second: Column) -> Column:
    size = len(second.values)
    pairs, codes = np.unique(pair_keys(first.codes, second.codes, size), return_inverse=True)
    texts = ((first.values[each // size], second.values[each % size]) for each in pairs.tolist())
    return Column("", [" / ".join(filter(None, map(as_text, two))) for two in texts], codes)


def warn_of_restrictions(found: FoundCounts) -> None:
    found.warn(
        tr("Some records are marked for works, events or weather. They are real traffic, and kept.")
    )
