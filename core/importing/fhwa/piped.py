"""Pipe-delimited volume records, read by header name without making a string of each cell."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...errors import InputError
from ...language import tr
from ..found import Found
from ..layouts.columns import squeezed
from .fields import SPACE
from .volumes import read_volume_records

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
_WIDEST_NUMBER, _WIDEST_ID = 9, 40
_BAR, _NEWLINE = ord("|"), ord("\n")


def is_piped_volumes(lines: Sequence[str]) -> bool:
    """Files with quotes or decimals have been through a spreadsheet: the general reader's job."""
    plain = not any(re.search(r"""["']|\|\d+[.,]\d""", line) for line in lines)
    return plain and bool(lines) and _header(lines[0]) is not None


def refuse_without_header(lines: Sequence[str], name: str) -> None:
    if lines and re.match(r"[3VCS]\|\d\d?\|", lines[0]):
        message = tr(
            "{name} holds FHWA records without their header line. The order of their fields has "
            "changed over the years, so add the header."
        )
        raise InputError(message.format(name=name))


def read_piped(blocks: Iterable[tuple[int, str]], found: Found) -> None:
    header: list[str] = []
    for first, block in blocks:
        # Files that were joined end to end repeat their header, perhaps in another order.
        has_header = "_" in block or not header
        pieces = re.split(r"(?im)^(.*hour.?00.*)$", block) if has_header else [block]
        for at, piece in enumerate(pieces):
            if at % 2:
                header = _header(piece) or []
                if not header:
                    message = tr("{name}, line {line}, is a header that lacks some fields.")
                    raise InputError(message.format(name=found.name, line=first))
            elif piece.strip():
                _read_lines(piece, first, header, found)
            first += piece.count("\n") if at + 1 < len(pieces) else 0


def _header(line: str) -> list[str] | None:
    names = list(map(squeezed, line.rstrip().rstrip("|").split("|")))
    return names if {*_NEEDED.values(), *_HOURS} <= set(names) else None


def _read_lines(text: str, first: int, header: list[str], found: Found) -> None:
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
        for name, heading in {**_NEEDED, **_OPTIONAL}.items()
        if heading in header
    }
    fields["hours"] = cut([header.index(hour) for hour in _HOURS], _WIDEST_NUMBER)
    read_volume_records(fields, lines, found)
