"""Saved layouts, on next month's files. The traffic is simulated."""

import json
import random
from contextlib import suppress

import pytest

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.importing._preview import open_count_file, pinned, preview_of
from aerial_aadt.core.importing.profile import ROLES, ImportProfile, ProfileColumn, read_profile
from aerial_aadt.core.log import Log
from support.count_files import DAY, damaged, imported, write_text
from support.count_tables import added, table, times, traffic

A, B, D = (traffic(aadt) for aadt in (8000, 7000, 500))
PROFILE = ImportProfile(
    (
        ProfileColumn(1, "kun", "date"),
        ProfileColumn(2, "xa", "volume", direction="N"),
        ProfileColumn(3, "xb", "volume", direction="N"),
    ),
    first_line=2,
    classes={"Tüv": "car"},
)
TABLES = [
    table(["time", "NB", "SB"], times(), A, B),
    table(["time", "Cars", "Vans", "Trucks"], times(), A, D, D),
    table(["time", "400001", "400002"], times(), A, B),
    table(None, 5501, times(), A),
    table(["time", "class", "count"], times() * 2, ["Lights"] * 24 + ["Buses"] * 24, A + D),
    [["Site: 9"], ["date", *range(1, 25), "Total"], [DAY, *A, sum(A)]],
    [["date", "x", *(f"HOR{n}" for n in range(1, 13))], [DAY, "AM", *A[:12]], [DAY, "PM", *A[12:]]],
]


def test_a_profile_comes_back_as_it_was_saved(tmp_path):
    (tmp_path / "p.json").write_text(PROFILE.as_json(), encoding="utf-8")
    assert read_profile(tmp_path / "p.json") == PROFILE


def test_columns_are_found_again_under_a_longer_title_and_in_another_order(read_table):
    rows = [["June"], ["Draft"], *table(["xb", "Total", "kun", "xa"], B, 1, times(), A)]
    assert read_table(rows, profile=PROFILE).of(direction="N") == added(A, B)


def test_a_file_that_does_not_fit_is_refused(read_table):
    with pytest.raises(InputError, match="does not fit the profile"):
        read_table(table(["kun", "xa", "speed"], times(), A, 50), profile=PROFILE)


def test_a_first_day_dates_only_its_own_file(read_table):
    rows = table(["time", "count"], [f"{hour}:00" for hour in range(24)], A)
    assert read_table(rows, profile=ImportProfile(first_day=str(DAY), file="7.csv")).of() == A
    with pytest.raises(InputError):
        read_table(rows, profile=ImportProfile(first_day=str(DAY), file="6.csv"))


@pytest.mark.parametrize("rows", TABLES)
def test_what_was_recognized_reads_the_same_from_a_profile(tmp_path, rows):
    file = open_count_file(write_text(tmp_path / "7.csv", rows), Log())
    profile = pinned(ImportProfile(), preview_of(file, 0, ImportProfile(), Log()), file.sheets[0])
    assert profile.columns
    assert imported(file.path, profile=profile).days == imported(file.path).days


@pytest.mark.parametrize("seed", range(3))
def test_any_roles_give_a_result_or_a_message(tmp_path, seed):
    chance = random.Random(seed)
    for rows in TABLES:
        file = open_count_file(write_text(tmp_path / "7.csv", rows), Log())
        start = pinned(ImportProfile(), preview_of(file, 0, ImportProfile(), Log()), file.sheets[0])
        for _ in range(12):
            columns = list(start.columns)
            for at in chance.sample(range(min(len(columns), 4)), chance.randint(1, 2)):
                columns[at] = ProfileColumn(
                    columns[at].position, columns[at].heading, chance.choice(ROLES)
                )
            profile = ImportProfile(tuple(columns), start.header_rows, start.first_line)
            preview = preview_of(file, 0, profile, Log())
            assert preview.problem or preview.curves or preview.warnings


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "newer"),
        ({"format": "other"}, "not an import profile"),
        ({"header_rows": "1"}, "header_rows"),
        ({"classes": {"a": "lorry"}}, "class"),
        ({"columns": [{"position": 0, "heading": "", "role": "date"}]}, "position"),
    ],
)
def test_a_faulty_profile_is_refused(tmp_path, change, message):
    (tmp_path / "p.json").write_text(json.dumps({**json.loads(PROFILE.as_json()), **change}))
    with pytest.raises(InputError, match=message):
        read_profile(tmp_path / "p.json")


def test_damage_to_a_profile_gives_a_message(tmp_path):
    chance = random.Random(0)
    for _ in range(200):
        (tmp_path / "p.json").write_bytes(damaged(PROFILE.as_json().encode(), chance))
        with suppress(InputError):
            assert isinstance(read_profile(tmp_path / "p.json"), ImportProfile)
