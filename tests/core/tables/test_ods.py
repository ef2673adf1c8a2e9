"""An OpenDocument sheet as LibreOffice writes it: typed cells, and repeats out to its edge."""

import zipfile

import pytest

from aerial_aadt.core.errors import InputError
from aerial_aadt.core.log import Log
from aerial_aadt.core.tables.workbooks import read_grids

ROWS = """
<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>
<table:table-row table:number-rows-repeated="{repeats}">
<table:table-cell><office:annotation><text:p>A note</text:p></office:annotation>
<text:p>Elm<text:s/><text:span>St</text:span> 7</text:p></table:table-cell>
<table:covered-table-cell/>
<table:table-cell office:value-type="date" office:date-value="2016-05-03T05:00:00"/>
<table:table-cell office:value-type="time" office:time-value="PT13H15M00S"/>
<table:table-cell office:value-type="float" office:value="1.234" table:number-columns-repeated="2">
<text:p>1,2</text:p></table:table-cell>
<table:table-cell table:number-columns-repeated="16000"/></table:table-row>
<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>
"""


def read(path, repeats):
    sheets = (f'<table:table table:name="{name}">{ROWS}</table:table>' for name in "AB")
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("content.xml", f"<body>{''.join(sheets)}</body>".format(repeats=repeats))
    return read_grids(path, "a.ods", Log())


def test_cells_keep_their_types_places_and_lines(tmp_path):
    first, second = read(tmp_path / "a.ods", 2)
    assert (first.sheet, second.sheet, first.lines.tolist()) == ("A", "B", [3, 4])
    cells = [first.values[code] for code in first.codes[1]]
    assert cells == ["Elm St 7", "", "2016-05-03T05:00:00", "13:15:00", 1.234, 1.234]


def test_a_row_repeated_past_the_limit_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="5,000,000 rows"):
        read(tmp_path / "a.ods", 10**9)
