"""The same table saved in other forms gives the same counts, and damage gives a message."""

import gzip
import random
import zipfile
from contextlib import suppress
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aerial_aadt.core.errors import InputError
from support.count_files import (
    PIPED_HEADER,
    class_record,
    damaged,
    hours,
    imported,
    volume_record,
    write_html,
    write_lines,
    write_ods,
    write_text,
    write_xlsx,
)
from support.forms import FORMS

DAYS = [date(2016, 5, 12) + timedelta(n) for n in range(3)]
SITE = "Mühle 7"
EXPECTED = {(SITE, str(day), "N", ""): hours(day.day) for day in DAYS}


def across():
    header = ["Site", "Date", "Direction", *(f"{h}:00" for h in range(24))]
    return [header, *([SITE, day, "Northbound", *hours(day.day)] for day in DAYS)]


def long():
    rows = ([SITE, day, h, "NB", v, 51.5] for day in DAYS for h, v in enumerate(hours(day.day)))
    return [["Station", "Date", "Hour", "Dir", "Volume", "Speed"], *rows]


def down():
    rows = ([f"{h}:00", *(hours(day.day)[h] for day in DAYS)] for h in range(24))
    return [["Site:", SITE], ["Direction:", "North"], ["Time", *DAYS], *rows]


@settings(max_examples=100)
@given(form=FORMS, table=st.sampled_from([across, long, down]))
def test_saved_again_in_another_form_the_counts_are_the_same(tmp_path_factory, form, table):
    path = form.save(tmp_path_factory.getbasetemp() / "form.csv", table(), keep={SITE})
    result = imported(path)
    assert result.days == EXPECTED
    assert not result.rejected


@pytest.mark.parametrize("table", [across, long, down])
@pytest.mark.parametrize(
    ("write", "name"), [(write_xlsx, "a.xlsx"), (write_ods, "a.ods"), (write_html, "a.xls")]
)
def test_workbooks_and_web_pages_give_the_same(tmp_path, table, write, name):
    assert imported(write(tmp_path / name, table())).days == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
@pytest.mark.parametrize("layout", [2001, 2013, "piped"])
def test_fhwa_records_saved_again(tmp_path, encoding, newline, layout):
    lines = ["Zählung 2016", "", *[PIPED_HEADER] * (layout == "piped")]
    lines += [volume_record(hours(day.day), day=day, layout=layout) for day in DAYS]
    (tmp_path / "a").write_bytes(newline.join(lines).encode(encoding))
    assert list(imported(tmp_path / "a").days.values()) == list(EXPECTED.values())


@pytest.fixture(scope="module")
def clean_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    vehicles = [["Time", "Class"], *([f"2016-05-17 10:{n:02}:07", 2] for n in range(60))]
    fixed = [
        volume_record(hours(), lane=1),
        class_record(range(13), 5),
        "S4500000711".ljust(167, "1"),
    ]
    piped = [PIPED_HEADER, *(volume_record(hours(), day=day, layout="piped") for day in DAYS)]
    tables = (across(), long()[:30], down(), vehicles)
    paths = [write_text(folder / f"{at}.csv", rows) for at, rows in enumerate(tables)]
    paths += [write_lines(folder / "fixed", fixed), write_lines(folder / "piped", piped)]
    paths += [write_html(folder / "a.xls", across()), write_xlsx(folder / "a.xlsx", across())]
    with zipfile.ZipFile(folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(paths[0], "a.csv")
    paths += [folder / "a.zip", write_ods(folder / "a.ods", across())]
    return [*(path.read_bytes() for path in paths), gzip.compress(paths[0].read_bytes(), mtime=0)]


@pytest.mark.parametrize("seed", range(4))
def test_damage_gives_a_message_and_never_a_traceback(tmp_path, clean_files, seed):
    chance = random.Random(seed)
    for content in clean_files * 15:
        (tmp_path / "a").write_bytes(damaged(content, chance))
        with suppress(InputError):
            result = imported(tmp_path / "a")
            assert result.days or result.stations


@pytest.mark.parametrize("seed", range(2))
def test_damage_inside_a_workbook_too(tmp_path, seed):
    chance = random.Random(seed)
    with zipfile.ZipFile(write_xlsx(tmp_path / "clean.xlsx", across())) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    for victim in list(parts) * 10:
        with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as book:
            for name, content in parts.items():
                book.writestr(name, damaged(content, chance) if name == victim else content)
        with suppress(InputError):
            assert imported(tmp_path / "a.xlsx").days


@given(st.dictionaries(st.integers(1, 72), st.sampled_from(["x", "", "-3", "99999"]), max_size=9))
def test_every_row_is_imported_or_rejected(tmp_path_factory, faults):
    rows = long()
    for row, value in faults.items():
        rows[row][(1, 2, 4)[row % 3] if value in ("x", "") else 4] = value
    result = imported(write_text(tmp_path_factory.getbasetemp() / "rows.csv", rows))
    assert set(result.reasons) == {row + 1 for row in faults}
    kept = (row[4] for at, row in enumerate(rows) if at and at not in faults)
    assert result.total("N") == sum(kept)
