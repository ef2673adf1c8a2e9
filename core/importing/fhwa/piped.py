"""Delimited volume and classification records, read without making a string of each cell."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np

from ...errors import InputError
from ...language import tr
from ..found import FoundCounts
from ..layouts.columns import squeezed
from .fields import SPACE
from .volumes import read_class_records, read_volume_records

_HOURS = [f"hour{hour:02}" for hour in range(24)]
_NEEDED = {
    "state": "statecode",
    "station": "stationid",
    "direction": "traveldir",
    "lane": "travellane",
    "year": "yearrecord",
    "month": "monthrecord",
    "day": "dayrecord",
}
_OPTIONAL = {"weekday": "dayofweek", "restriction": "restrictions", "part": "timeincrement"}
_OF_CLASSES = {"hour": "hourrecord", "total": "totalvolume"}
_START = ["recordtype", "statecode", "fsystem", *list(_NEEDED.values())[1:], "dayofweek"]
# The orders of volume records without a header, by their number of fields.
_UNHEADED = {
    35: [*_START, *_HOURS, "restrictions"],
    36: [*_START, "restrictions", "timeincrement", *_HOURS],
}
_RECORD = re.compile(r"([3VCS])\|\d\d?\|", re.IGNORECASE)
_WIDEST_NUMBER, _WIDEST_ID = 9, 40
_BAR, _NEWLINE = ord("|"), ord("\n")


def is_piped_volumes(lines: Sequence[str]) -> bool:
    """Whether these lines start a file of volume or classification records.

    Files with quotes or decimals have been through a spreadsheet, and are read as grids.
    """
    plain = bool(lines) and not any(re.search(r"""["']|\|\d+[.,]\d""", line) for line in lines)
    return plain and (_header(lines[0]) is not None or _is_unheaded_volume(lines[0]))


def class_header(line: str) -> list[str]:
    """The fields' names, if this line is the header of classification records."""
    header = _header(line) or []
    return header if _class_columns(header) else []


def refuse_without_header(lines: Sequence[str], name: str) -> None:
    """Only volume records of 35 or 36 fields have a known order."""
    if lines and _RECORD.match(lines[0]) and not is_piped_volumes(lines):
        message = tr(
            "{name} holds FHWA records without their header line. The order of their fields has "
            "changed over the years, so add the header."
        )
        raise InputError(message.format(name=name))


def read_piped(blocks: Iterable[tuple[int, str]], found: FoundCounts) -> None:
    """Add the records of a file for which `is_piped_volumes` holds."""
    header: list[str] = []
    for first, block in blocks:
        # Files that were joined end to end repeat their header, perhaps in another order.
        has_header = "_" in block or not header
        pieces = re.split(r"(?im)^(.*hour.?(?:00|record).*)$", block) if has_header else [block]
        for at, piece in enumerate(pieces):
            if at % 2:
                header = _header(piece) or []
                if not header:
                    message = tr("{name}, line {line}, is a header that lacks some fields.")
                    raise InputError(message.format(name=found.name, line=first))
            elif piece.strip() and header:
                _read_lines(piece, first, header, found)
            elif piece.strip():
                _read_unheaded(piece, first, found)
            first += piece.count("\n") if at + 1 < len(pieces) else 0


def _header(line: str) -> list[str] | None:
    names = list(map(squeezed, line.rstrip().rstrip("|").split("|")))
    own = _OF_CLASSES.values() if _class_columns(names) else _HOURS
    return names if {*_NEEDED.values(), *own} <= set(names) else None


def _class_columns(header: list[str]) -> list[int]:
    """Those of class 1, class 2 and so on."""
    numbers = (re.fullmatch(r"class(\d\d?)(?:count)?", name) for name in header)
    columns = {int(number[1]): at for at, number in enumerate(numbers) if number}
    in_a_row = sorted(columns) == list(range(1, len(columns) + 1))
    return [columns[number] for number in sorted(columns)] if in_a_row else []


def _is_unheaded_volume(line: str) -> bool:
    record = _RECORD.match(line)
    return record is not None and record[1] in "3Vv" and line.count("|") + 1 in (35, 36, 37)


def _read_unheaded(text: str, first: int, found: FoundCounts) -> None:
    lines = text.split("\n")
    sizes = [line.count("|") + 1 for line in lines]
    # 36 fields that end in a blank are 35 and a spare bar, or 36 without their last hour.
    unsure = [size == 36 and line.rstrip().endswith("|") for line, size in zip(lines, sizes)]
    if any(size == 36 and not doubt for size, doubt in zip(sizes, unsure)):
        unsure_size = 36
    else:  # the twelfth field is then an hour's volume, or the time increment
        twelfth = (line.split("|")[11].strip() for line in compress(lines, unsure))
        unsure_size = 35 if any(map(str.isdecimal, twelfth)) else 36
    orders = [
        unsure_size if doubt else 36 if size >= 36 else 35 for size, doubt in zip(sizes, unsure)
    ]
    for size in {order for order, line in zip(orders, lines) if line.strip()}:
        own = (line if order == size else "" for line, order in zip(lines, orders))
        _read_lines("\n".join(own), first, _UNHEADED[size], found)
        found.tell(tr("No header: read in FHWA's order of {count} fields.").format(count=size))


def _read_lines(text: str, first: int, header: list[str], found: FoundCounts) -> None:
    characters = np.frombuffer(text.encode(), np.uint8)
    ends = np.flatnonzero((characters == _BAR) | (characters == _NEWLINE)).astype(np.int32)
    lengths = np.diff(ends, prepend=np.int32(-1)) - 1
    last = np.flatnonzero(characters[ends] == _NEWLINE)
    count = np.diff(last, prepend=-1)
    is_blank = (lengths[last] == 0) | (characters[ends[last] - 1] == SPACE)
    fits = (count == len(header)) | ((count == len(header) + 1) & is_blank)
    lines = first + np.arange(len(last))
    found.reject(lines[~fits & ~(is_blank & (count == 1))], "not as many fields as the header")
    starts, lines = (last - count + 1)[fits], lines[fits]
    if not len(lines):
        return

    def cut(columns: int | list[int], widest: int) -> np.ndarray:
        """Padded on the left. A field that is too wide is spoilt, so that it reads as no number."""
        at = np.add.outer(starts, columns)
        end, length = ends[at], lengths[at]
        width = min(max(length.max(), 1), widest)
        field = np.empty((width, *at.shape), np.uint8)
        for back in range(width):
            field[-1 - back] = characters.take(end - (back + 1), mode="clip")
            field[-1 - back][length <= back] = SPACE
        field[0][length > width] = ord("#")
        return np.moveaxis(field, 0, -1)

    fields = {
        name: cut(header.index(heading), _WIDEST_ID if name == "station" else _WIDEST_NUMBER)
        for name, heading in {**_NEEDED, **_OPTIONAL, **_OF_CLASSES}.items()
        if heading in header
    }
    if classes := _class_columns(header):
        # Cut together, so that the total is as wide as the classes.
        counts = cut([header.index(_OF_CLASSES["total"]), *classes], _WIDEST_NUMBER)
        read_class_records(
            {**fields, "total": counts[:, 0], "classes": counts[:, 1:]}, lines, found
        )
    else:
        fields["hours"] = cut([header.index(hour) for hour in _HOURS], _WIDEST_NUMBER)
        read_volume_records(fields, lines, found)
