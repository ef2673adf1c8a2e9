import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.log import Log
from aerial_aadt.core.tables import table as table_module
from aerial_aadt.core.tables.delimited import read_delimited
from aerial_aadt.core.tables.table import Layout

LAYOUT = Layout(("site", "date", "h07"), marks=("date",))
CLEAN = "site,date,h07\nCôte,2016-05-17,12\nB,2016-05-18,\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "counts.csv"

    def read(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_delimited(path, "counts", LAYOUT, Log())

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(CLEAN.replace(",", separator) for separator in ";\t|"),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", "\n,,\n", ",\n")),
        "Counts, May\nDate,17 May 2016\n\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("site,date,h07", ' SITE ,"Date",H7'),
        CLEAN.replace("B,", "site,date,h07\nB,"),
        CLEAN.replace("18,", "18"),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, content):
    table = read(content)
    assert [table.texts(name) for name in LAYOUT.columns] == [
        ["Côte", "B"],
        ["2016-05-17", "2016-05-18"],
        ["12", ""],
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("site,day\n1,2\n", "no column “date”.*site, day"),
        ("", "no column “date”"),
        (CLEAN + "C,2016-05-19,1,234\n", "line 4, has 4 values under 3"),
        (CLEAN + '"C,2016-05-19,1\nD,2016-05-20,2\n', "stray quote"),
        ("site,date,Date\n", "two columns called"),
        (CLEAN + "x" * 200_000, "longer than"),
    ],
    ids=range(6),
)
def test_a_damaged_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_row_is_named_with_its_line_in_the_file(read):
    assert read("Title\n\n" + CLEAN).where(1) == "counts, row 2 (line 5)"


def test_too_many_rows_are_refused(read, monkeypatch):
    monkeypatch.setattr(table_module, "MOST_ROWS", 1)
    with pytest.raises(InputError, match="more than 1 rows"):
        read(CLEAN)


@given(st.integers(0, len(CLEAN)), st.binary(max_size=6))
def test_any_damage_gives_whole_columns_or_a_message(read, at, damage):
    with contextlib.suppress(InputError):
        table = read(CLEAN.encode()[:at] + damage + CLEAN.encode()[at:])
        assert {len(column.codes) for column in table.columns.values()} == {len(table)}
