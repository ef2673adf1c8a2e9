"""The snapshots table and the flight log read alike in every form, and damage gives a message."""

import random
from contextlib import suppress
from datetime import datetime

import pytest
from hypothesis import given

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.estimate.snapshots import SNAPSHOTS_LAYOUT, read_snapshots
from aerial_aadt.core.log import Log
from aerial_aadt.core.photos.flight_log import FLIGHT_LOG_LAYOUT, PhotoClock, times_of_photos
from aerial_aadt.core.tables.dates import DateOrder
from aerial_aadt.core.tables.delimited import read_delimited
from aerial_aadt.core.tables.workbooks import read_sheet
from support.count_files import damaged, write_text, write_xlsx
from support.forms import FORMS

TIMES = {"Süd_1": datetime(2016, 5, 3, 12, 30, 5), "Süd_2": datetime(2016, 5, 17, 15, 4, 59)}
FIRST, SECOND = TIMES.values()
SNAPSHOTS = [
    ["Site", "Time", "Cars", "Trucks", "Length_m", "Speed_kmh"],
    ["Süd", FIRST, 11, 2, 1123.5, 104.5],
    ["Süd", SECOND, 0, 0, 1200, 90],
]
FLIGHT_LOG = [["Photo", "Time", "Altitude"], *([name, at, 1520.5] for name, at in TIMES.items())]
SPLIT_LOG = [["File", "Date", "Time"], *([n, at.date(), f"{at:%X}"] for n, at in TIMES.items())]


def read(path, layout):
    if path.suffix == ".xlsx":
        return read_sheet(path, "", "table", layout, Log())
    return read_delimited(path, "table", layout, Log())


def snapshots(path):
    found = read_snapshots(read(path, SNAPSHOTS_LAYOUT), DateOrder.DETECT, Log())
    return [(each.time, each.vehicles, pytest.approx(each.hours)) for each in found]


def flight_log(path):
    return times_of_photos(read(path, FLIGHT_LOG_LAYOUT), list(TIMES), PhotoClock(), Log())


CASES = pytest.mark.parametrize(
    ("rows", "reader", "expected"),
    [
        (SNAPSHOTS, snapshots, [(FIRST, 13, 1.1235 / 104.5), (SECOND, 0, 1.2 / 90)]),
        (FLIGHT_LOG, flight_log, TIMES),
        (SPLIT_LOG, flight_log, TIMES),
    ],
)


@CASES
@given(form=FORMS)
def test_every_form_reads_alike(tmp_path_factory, rows, reader, expected, form):
    assert reader(form.save(tmp_path_factory.getbasetemp() / "again.csv", rows)) == expected


@CASES
def test_a_workbook_keeps_its_clocks(tmp_path, rows, reader, expected):
    assert reader(write_xlsx(tmp_path / "a.xlsx", [["Flight of May"], [], *rows])) == expected


@CASES
def test_damage_gives_a_message_and_never_a_traceback(tmp_path, rows, reader, expected):
    chance, path = random.Random(0), write_text(tmp_path / "a.csv", rows)
    content = path.read_bytes()
    for _ in range(200):
        path.write_bytes(damaged(content, chance))
        with suppress(InputError):
            assert len(reader(path)) <= 2 * len(expected)
