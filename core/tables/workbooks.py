"""Any file that holds tables, as grids: one for each sheet."""

from __future__ import annotations

import io
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from .._gdal import gdal, has_gdal
from ..errors import InputError
from ..language import tr
from ..log import Log
from .archives import reading
from .delimited import encoding_of
from .grid import Grid, grid_of
from .markup import markup_grid
from .ods import ods_grids
from .table import Layout, Table, read_rows
from .text_grid import text_grid
from .xlsx import moment_text, xlsx_grids

MOST_WORKBOOK_BYTES = 500 * 1024**2
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_text(path: Path) -> bool:
    return _start(path) not in (_ZIP, _OLD_EXCEL)


@contextmanager
def opened_text(path: Path, name: str, log: Log) -> Iterator[TextIO]:
    with path.open("rb") as file:
        start = file.read(2048)
    if (
        start.startswith(b"%PDF")
        or b"\0\0\0\0\0" in start
        or start[1:4] in (b"PNG", b"\xd8\xff\xe0")
    ):
        message = tr("{name} is not a table. Save the numbers as CSV or .xlsx.")
        raise InputError(message.format(name=name))
    try:
        with path.open(encoding=encoding_of(path, name, log)) as text:
            yield text
    except UnicodeError:
        message = tr("{name} is not text, or is in an unknown encoding. Save it as CSV UTF-8.")
        raise InputError(message.format(name=name)) from None


def grid_of_text(file: TextIO, name: str, size: int, log: Log) -> Grid:
    file.seek(0)
    start = file.read(20_000).lstrip().lower()
    file.seek(0)
    is_markup = start.startswith("<") and any(
        tag in start for tag in ("<table", "<html", "<!doctype", "<?xml")
    )
    return (markup_grid if is_markup else text_grid)(file, name, max(size, 1), log)


def read_grids(path: Path, name: str, log: Log) -> list[Grid]:
    """The sheets that hold anything."""
    with reading(name):
        if is_text(path):
            with opened_text(path, name, log) as file:
                grids = [grid_of_text(file, name, path.stat().st_size, log)]
        elif _start(path) == _ZIP:
            grids = _zipped_grids(path, name, log)
        else:
            grids = _old_excel_grids(path, name)
    return [grid for grid in grids if len(grid)]


def read_sheet(path: Path, sheet: str, name: str, layout: Layout, log: Log) -> Table:
    """A table of known layout from a workbook's sheet, or from its first if none is named."""
    grids = [grid for grid in read_grids(path, name, log) if sheet in ("", grid.sheet)]
    rows = (
        (int(line), [grid.values[code] for code in codes.tolist()])
        for grid in grids[:1]
        for line, codes in zip(grid.lines, grid.codes)
    )
    return read_rows(name, rows, layout, tr("line"))


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4)


def _zipped_grids(path: Path, name: str, log: Log) -> list[Grid]:
    with zipfile.ZipFile(path) as book:
        if sum(part.file_size for part in book.infolist()) > MOST_WORKBOOK_BYTES:
            message = tr("{name} unpacks to more than the limit of 500 MB. Save it as CSV.")
            raise InputError(message.format(name=name))
        for part, read in (("xl/workbook.xml", xlsx_grids), ("content.xml", ods_grids)):
            if part in book.namelist():
                try:
                    return list(read(book, name, log))
                except LookupError as error:
                    raise ValueError(error) from None
    message = tr("{name} is not a workbook that can be read. Save it as .xlsx or CSV.")
    raise InputError(message.format(name=name))


def _old_excel_grids(path: Path, name: str) -> list[Grid]:
    """xlrd goes first where it is installed, since GDAL opens few such files."""
    grids = _xlrd_grids(path, name) or _gdal_grids(path, name)
    if not grids:
        message = tr("{name} is an old Excel workbook that cannot be read. Save it as .xlsx.")
        raise InputError(message.format(name=name))
    return grids


def _xlrd_grids(path: Path, name: str) -> list[Grid]:
    try:
        import xlrd

        book = xlrd.open_workbook(
            file_contents=path.read_bytes(), logfile=io.StringIO(), ragged_rows=True
        )
    except Exception:  # xlrd is absent, or raises one of many errors for a damaged file
        return []

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return moment_text(cell.value, bool(book.datemode))
        return "#error" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    return [
        grid_of(name, sheet.name, enumerate((list(map(value, row)) for row in sheet.get_rows()), 1))
        for sheet in book.sheets()
    ]


def _gdal_grids(path: Path, name: str) -> list[Grid]:
    if not has_gdal():
        return []
    settings = {"OGR_XLS_HEADERS": "DISABLE", "OGR_XLS_FIELD_TYPES": "STRING"}
    with tempfile.TemporaryDirectory(prefix="aadt") as folder:
        copy = shutil.copyfile(path, Path(folder, "book.xls"))  # GDAL goes by name
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        for key, value in settings.items():
            gdal.SetThreadLocalConfigOption(key, value)
        try:
            gdal.ErrorReset()
            book = gdal.OpenEx(str(copy), gdal.OF_VECTOR, ["XLS"])
            sheets = [book.GetLayer(at) for at in range(book.GetLayerCount())] if book else []
            grids = [grid_of(name, sheet.GetName(), map(_gdal_row, sheet)) for sheet in sheets]
            return [] if gdal.GetLastErrorType() >= gdal.CE_Failure else grids
        except RuntimeError:
            return []
        finally:
            book = None  # Windows cannot delete a file that is still open
            gdal.PopErrorHandler()
            for key in settings:
                gdal.SetThreadLocalConfigOption(key, None)


def _gdal_row(row: Any) -> tuple[int, list[str]]:
    return row.GetFID(), list(map(row.GetFieldAsString, range(row.GetFieldCount())))
