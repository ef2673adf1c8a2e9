"""OpenDocument workbooks. They are read here to keep their types, and within the limits."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ..log import Log
from .grid import Grid, grid_of, refuse_too_wide
from .table import NumberedRow, refuse_too_many
from .xlsx import moment_text
from .xml_parts import Event, elements_of

_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def ods_grids(book: zipfile.ZipFile, name: str, log: Log) -> Iterator[Grid]:
    elements = elements_of(book, "content.xml", name, log)
    while True:
        sheet: list[str] = []  # its name comes with its end
        grid = grid_of(name, "", _rows(elements, sheet, name))
        if not sheet:
            return
        grid.sheet = sheet[0]
        yield grid


def _rows(elements: Iterator[Event], sheet: list[str], name: str) -> Iterator[NumberedRow]:
    """Empty cells and rows repeat to the sheet's very edge, so those are only counted."""
    cells: list[Any] = []
    texts: list[str] = []
    line = place = 0
    for tag, each, text in elements:
        if tag == "p":
            texts.append(text)
        elif tag == "annotation":
            texts = []
        elif tag in ("table-cell", "covered-table-cell"):
            value, repeats = _value(each, texts), int(each.get("table:number-columns-repeated", 1))
            if value != "":
                refuse_too_wide(name, place + repeats)
                cells += [""] * (place - len(cells)) + [value] * repeats
            place, texts = place + max(repeats, 1), []
        elif tag == "table-row":
            repeats = max(int(each.get("table:number-rows-repeated", 1)), 1)
            if cells:
                refuse_too_many(name, line + repeats)
                yield from ((line + at + 1, cells) for at in range(repeats))
            cells, line, place = [], line + repeats, 0
        elif tag == "table":
            sheet.append(each.get("table:name") or "Sheet")
            return


def _value(cell: dict[str, str], texts: list[str]) -> Any:
    kind = cell.get("office:value-type")
    if kind in ("float", "percentage", "currency") and cell.get("calcext:value-type") != "error":
        return float(cell["office:value"])
    if kind == "date":
        return cell["office:date-value"]
    if kind == "time" and (time := _DURATION.fullmatch(cell["office:time-value"])):
        hours, minutes, seconds = map(float, time.groups())
        return moment_text((hours + minutes / 60 + seconds / 3600) / 24, False)
    return " ".join(texts)
