"""CSV and other delimited text, in whatever encoding and with whatever separator."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import TextIO

from ..errors import InputError
from ..language import tr
from ..log import Log
from .table import HEADER_SEARCH_ROWS, Layout, NumberedRow, Table, column_key, read_rows

MOST_BYTES = 2 * 1024**3
MOST_LINE_CHARACTERS = 100_000
_SEPARATORS = ",;\t| "
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_delimited(path: Path, name: str, layout: Layout, log: Log) -> Table:
    size = path.stat().st_size
    if size > MOST_BYTES:
        raise InputError(
            tr("{name} is larger than 2 GB. Split it by year or region.").format(name=name)
        )
    try:
        with path.open(encoding=encoding_of(path, name, log), newline="") as file:
            separator = _separator(
                list(islice(checked_lines(file, name), HEADER_SEARCH_ROWS)), layout
            )
            file.seek(0)
            lines = with_progress(checked_lines(file, name), size, log)
            return read_rows(name, _rows(lines, name, separator, layout), layout, tr("line"))
    except UnicodeError:
        raise InputError(
            tr("{name} is in an unknown encoding. Save it as CSV UTF-8.").format(name=name)
        ) from None


def encoding_of(path: Path, name: str, log: Log) -> str:
    with path.open("rb") as file:
        block = file.read(2**20)
        for mark, encoding in _MARKED_ENCODINGS:
            if block.startswith(mark):
                return encoding
        if b"\0" in block[:2]:
            return "utf-16-le" if block[0] else "utf-16-be"
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                decoder.decode(block)
                block = file.read(2**20)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            log.warn(
                tr(
                    "{name} is not UTF-8, and was read as Western European (Windows-1252). If its "
                    "names look wrong, save it as CSV UTF-8."
                ).format(name=name)
            )
            return "cp1252"
    return "utf-8-sig"


def checked_lines(file: TextIO, name: str) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: file.readline(MOST_LINE_CHARACTERS), ""), 1):
        if len(line) == MOST_LINE_CHARACTERS or "\0" in line:
            raise InputError(
                tr(
                    "{name}, line {number}, is not text or is longer than "
                    "{most:,} characters. Save the table as CSV UTF-8."
                ).format(name=name, number=number, most=MOST_LINE_CHARACTERS)
            )
        yield line.rstrip("\x1a")  # the end-of-file mark that DOS programs leave


def with_progress(lines: Iterator[str], size: int, log: Log) -> Iterator[str]:
    read = 0
    for number, line in enumerate(lines):
        if number % 5_000 == 0:
            log.progress(read / size)
        read += len(line)
        yield line


def _separator(lines: list[str], layout: Layout) -> str:
    """The separator that uncovers the most of the expected columns in any one line."""
    expected = {column_key(name) for name in layout.columns}

    def uncovered(separator: str) -> int:
        split = (re.sub("[\"']", "", line).split(separator) for line in lines)
        return max((len(expected & set(map(column_key, cells))) for cells in split), default=0)

    return max(_SEPARATORS, key=uncovered)


def _rows(lines: Iterator[str], name: str, separator: str, layout: Layout) -> Iterator[NumberedRow]:
    """The rows that hold anything. From the header on, each is as wide as the header."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    header: list[str] = []
    width = 0
    try:
        for cells in reader:
            if cells == header or not "".join(cells).strip():
                continue
            if not header:
                if layout.is_header(cells):
                    header, width = cells, len(cells)
                yield reader.line_num, cells
            elif "".join(cells[width:]).strip():
                raise InputError(
                    tr(
                        "{name}, line {line}, has {count} values under {width} columns. Put quotes "
                        "around any value that contains “{separator}”."
                    ).format(
                        name=name,
                        line=reader.line_num,
                        count=len(cells),
                        width=width,
                        separator=separator,
                    )
                )
            else:
                yield reader.line_num, cells + [""] * (width - len(cells))
    except csv.Error as error:
        raise InputError(
            tr("{name}, line {line}, cannot be read ({error}). Look for a stray quote.").format(
                name=name, line=reader.line_num, error=error
            )
        ) from None
