"""Tables in HTML or in Excel 2003's XML, which web reports often save under the name .xls."""

from __future__ import annotations

from collections.abc import Iterator
from html.parser import HTMLParser
from typing import TextIO

from ..errors import InputError
from ..language import tr
from ..log import Log
from .delimited import MOST_LINE_CHARACTERS
from .grid import MOST_COLUMNS, Grid, grid_of, refuse_too_wide

_ROWS = ("tr", "row", "table", "caption", "h1", "h2", "h3", "h4")
_CELLS = ("td", "th", "cell")
_UNSEEN = ("script", "style", "head", "documentproperties", "worksheetoptions", "excelworkbook")


def markup_grid(file: TextIO, name: str, size: int, log: Log) -> Grid:
    return grid_of(name, "", enumerate(_rows(file, name, size, log), 1))


def _rows(file: TextIO, name: str, size: int, log: Log) -> Iterator[list[str]]:
    parser, read, unfinished = _Tables(name), 0, 0
    while block := file.read(2**16):
        read += len(block)
        log.progress(read / size)
        try:
            parser.feed(block)
        except AssertionError as error:  # how the parser reports some broken declarations
            raise ValueError(error) from None
        unfinished = 0 if parser.rows else unfinished + len(block)
        if unfinished > 20 * MOST_LINE_CHARACTERS:
            raise InputError(tr("{name} is a web page with no table in it.").format(name=name))
        yield from parser.rows
        parser.rows = []
    parser.end_row()
    yield from parser.rows


class _Tables(HTMLParser):
    """Text outside a table becomes a row of one cell, like a title in a sheet."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._name = name
        self._cells: list[str] = []
        self._next = 0
        self._covered: dict[int, int] = {}  # by column, the rows that a cell above still spans
        self._in_cell = False
        self._unseen = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        if tag in _UNSEEN:
            self._unseen = self._unseen or tag
        elif tag in _CELLS:
            given = {key.rpartition(":")[2]: value or "" for key, value in attrs}
            self._start_cell({key: int(n[:6]) for key, n in given.items() if n.isdecimal()})
        elif tag in _ROWS or (tag in ("p", "div", "br") and not self._in_cell):
            self.end_row()
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == self._unseen:
            self._unseen = ""
        elif tag in _ROWS:
            self.end_row()

    def handle_data(self, data: str) -> None:
        if not self._unseen and (self._cells or data.strip()):
            self._cells = self._cells or [""]
            self._cells[-1] += data

    def end_row(self) -> None:
        if self._cells:
            self.rows.append([" ".join(cell.split()) for cell in self._cells])
            self._covered = {at: rows - 1 for at, rows in self._covered.items() if rows > 1}
        self._cells, self._next, self._in_cell = [], 0, False

    def _start_cell(self, given: dict[str, int]) -> None:
        place = max(self._next, given.get("index", 1) - 1)
        while place in self._covered:
            place += 1
        refuse_too_wide(self._name, place + 1)
        self._cells += [""] * (place + 1 - len(self._cells))
        self._next = place + max(given.get("colspan", 1), given.get("mergeacross", 0) + 1)
        if given.get("rowspan", 1) > 1:
            spanned = range(place, min(self._next, MOST_COLUMNS))
            self._covered.update(dict.fromkeys(spanned, given["rowspan"]))
        self._in_cell = True
