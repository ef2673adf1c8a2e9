"""Excel workbooks. They are read here because GDAL 3.6 drops the clock from some of their dates."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from ..log import Log
from .grid import Grid, grid_of, refuse_too_wide
from .table import NumberedRow
from .xml_parts import Event, elements_of

_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_NOT_CODES = re.compile(r'"[^"]*"|\\.|\[[^\]h]*\]|\[[^\]]{3,}\]|general', re.IGNORECASE)


def xlsx_grids(book: zipfile.ZipFile, name: str, log: Log) -> Iterator[Grid]:
    def elements(part: str) -> Iterator[Event]:
        return elements_of(book, part, name, log) if part in book.namelist() else iter(())

    parts = {
        each.get("Id"): "xl/" + each.get("Target", "").removeprefix("/").removeprefix("xl/")
        for _, each, _ in elements("xl/_rels/workbook.xml.rels")
    }
    about = list(elements("xl/workbook.xml"))
    from_1904 = any(each.get("date1904") in ("1", "true") for _, each, _ in about)
    strings = list(_strings(elements("xl/sharedStrings.xml")))
    dated = _date_styles(elements("xl/styles.xml"))
    for tag, sheet, _ in about:
        if tag == "sheet":
            cells = elements(parts.get(_link(sheet), ""))
            yield grid_of(
                name, sheet.get("name", ""), _rows(cells, strings, dated, from_1904, name)
            )


def moment_text(serial: float, from_1904: bool, shows_clock: bool = False) -> str | float:
    """A number that is shown as a date or a time. Up to 1 it is a time of day: 1 is 24:00."""
    if not 0 <= serial < 100_000:
        return serial
    # To a hundredth of a second: frames of a flight may be that close, and any less is drift.
    seconds, hundredths = divmod(round(serial * 8_640_000), 100)
    days, seconds = divmod(seconds, 86_400) if serial > 1 else (0, seconds)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    clock += f".{hundredths:02}" if hundredths else ""
    if serial <= 1:
        return clock
    day = (date(1904, 1, 1) if from_1904 else date(1899, 12, 30)) + timedelta(days)
    return f"{day} {clock}" if shows_clock or seconds else str(day)


def _link(sheet: dict[str, str]) -> str:
    return next((value for key, value in sheet.items() if key.endswith(":id")), "")


def _strings(elements: Iterator[Event]) -> Iterator[str]:
    pieces: list[str] = []
    for tag, _, text in elements:
        if tag == "t":
            pieces.append(text)
        elif tag == "rPh":  # a guide to pronunciation
            del pieces[-1:]
        elif tag == "si":
            yield "".join(pieces)
            pieces = []


def _date_styles(elements: Iterator[Event]) -> dict[str, bool]:
    """Each style that shows a date or a time, and whether it shows the clock."""
    formats = {str(each): "h" if each == 22 else "d" for each in _DATE_FORMATS}
    styles: list[str] = []
    for tag, each, _ in elements:
        if tag == "numFmt":
            formats[each["numFmtId"]] = _NOT_CODES.sub("", each.get("formatCode", "")).lower()
        elif tag == "xf":
            styles.append(each.get("numFmtId", ""))
        elif tag == "cellStyleXfs":
            styles = []
    codes = (formats.get(each, "") for each in styles)
    return {str(at): "h" in each for at, each in enumerate(codes) if re.search("[dmyhs]", each)}


def _rows(
    elements: Iterator[Event],
    strings: list[str],
    dated: dict[str, bool],
    from_1904: bool,
    name: str,
) -> Iterator[NumberedRow]:
    cells: list[Any] = []
    line, place, content = 0, -1, ""
    for tag, each, text in elements:
        if tag in ("v", "t"):
            content += text
        elif tag == "c":
            place = _column(each["r"]) if "r" in each else place + 1
            kind, value = each.get("t", "n"), content
            if content:
                refuse_too_wide(name, place + 1)
                cells += [""] * (place + 1 - len(cells))
                if kind == "s":
                    cells[place] = strings[int(value)]
                elif kind == "n" and each.get("s", "0") in dated:
                    cells[place] = moment_text(float(value), from_1904, dated[each.get("s", "0")])
                else:
                    cells[place] = float(value) if kind == "n" else value
            content = ""
        elif tag == "row":
            line = min(int(each.get("r", line + 1)), 2**31 - 1)
            if cells:
                yield line, cells
            cells, place = [], -1


def _column(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789")[:4]:
        number = number * 26 + ord(letter) - 64
    return number - 1
