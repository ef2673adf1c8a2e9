"""Synthetic count files, written from the published layouts, and a short way to import them."""

import csv
import io
import zipfile
from dataclasses import dataclass
from datetime import date, datetime, time
from xml.sax.saxutils import escape

from osgeo import ogr

from aerial_aadt.core.counts.calendar import day_text
from aerial_aadt.core.importing.count_files import import_counts
from aerial_aadt.core.importing.found import ImportOptions
from aerial_aadt.core.log import Log

DAY = date(2016, 5, 17)
PIPED_HEADER = (
    "record_type|state_code|f_system|station_id|travel_dir|travel_lane|year_record|month_record|"
    f"day_record|day_of_week|{'|'.join(f'hour_{hour:02}' for hour in range(24))}|restrictions"
)


def hours(base=0):
    """A day whose hours all differ, some of them over a thousand."""
    return [base + 10 + 53 * hour for hour in range(24)]


class Notes(Log):
    said = ""

    def info(self, message):
        self.said += message + "\n"


@dataclass
class Import:
    """`days` has 24 hours, or else a total, by site, date, direction and class."""

    days: dict
    rejected: list
    stations: list
    warnings: str
    said: str

    def of(self, site="7", day=DAY, direction="", kind=""):
        return self.days[site, str(day), direction, kind]

    @property
    def reasons(self):
        return {line: reason for _, line, reason in self.rejected}

    def total(self, direction="", kind=""):
        chosen = (day for key, day in self.days.items() if key[2:] == (direction, kind))
        return sum(hour or 0 for day in chosen for hour in day)


def imported(*paths, **options):
    log = Notes()
    result = import_counts({path.name: path for path in paths}, ImportOptions(**options), log)
    days = {}
    for code, day, volumes in zip(
        result.days.stream, result.days.day, result.days.volumes.tolist()
    ):
        stream = result.streams[code]
        known = [None if each != each else each for each in volumes]
        key = stream.site, day_text(day), stream.direction, stream.kind
        assert key not in days
        days[key] = known[:24] if known[24] is None else known[24]
    return Import(days, list(result.rejected()), result.stations, "\n".join(log.warnings), log.said)


def volume_record(values, site="7", day=DAY, direction=1, lane=0, state=45, mark=0, layout=2013):
    weekday = day.isoweekday() % 7 + 1
    if layout == "piped":
        start = ["V", state, "1R", site, direction, lane, day.year, day.month, day.day, weekday]
        return "|".join(map(str, [*start, *values, mark]))
    when = f"{day:%Y%m%d}" if layout == 2013 else f"{day:%y%m%d}"
    volumes = "".join(f"{value:>5}" for value in values)
    return f"3{state:02}1R{site:>6}{direction}{lane}{when}{weekday}{volumes}{mark}"


def class_record(classes, hour, lane=0, part=" ", layout=2013, total=None):
    total = sum(classes) if total is None else total
    middle = f"{DAY:%Y%m%d}{hour:02}{part}{total:5}0"
    if layout == 2001:
        middle = f"{DAY:%y%m%d}{hour:02}{total:5}"
    return f"C45     71{lane}{middle}" + "".join(f"{value:05}" for value in classes)


def write_lines(path, lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def write_text(path, rows, separator=",", encoding="utf-8", newline="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def write_html(path, rows):
    cells = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in rows)
    body = "".join(f"<tr>{row}</tr>\n" for row in cells)
    head = "<head><style>td {color: red}</style></head>"
    path.write_text(f"<html>{head}<body><table>{body}</table></body></html>", encoding="utf-8")
    return path


def write_ods(path, rows):
    book = ogr.GetDriverByName("ODS").CreateDataSource(str(path))
    sheet = book.CreateLayer("Sheet1")
    for at in range(max(map(len, rows))):
        sheet.CreateField(ogr.FieldDefn(f"Field{at + 1}"))
    for row in rows:
        feature = ogr.Feature(sheet.GetLayerDefn())
        for at, cell in enumerate(row):
            feature.SetField(at, str(cell))
        sheet.CreateFeature(feature)
    book.Destroy()
    return path


def _xlsx_cell(value):
    if isinstance(value, time):
        return f'<c s="1"><v>{(value.hour * 60 + value.minute) / 1440}</v></c>'
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        style = 1 if isinstance(value, datetime) else 2
        return (
            f'<c s="{style}"><v>{(moment - datetime(1899, 12, 30)).total_seconds() / 86400}</v></c>'
        )
    if isinstance(value, str):
        return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    return "<c/>" if value is None else f"<c><v>{value}</v></c>"


def write_xlsx(path, rows=None, **sheets):
    """Timestamps get the format in capitals from which GDAL 3.6 drops the clock."""
    sheets = sheets or {"Sheet1": rows}
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    main = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("[Content_Types].xml", f'<Types><Override ContentType="{main}"/></Types>')
        book.writestr(
            "xl/styles.xml",
            '<styleSheet><numFmts><numFmt numFmtId="165" formatCode="M/D/YYYY\\ H:MM"/></numFmts>'
            '<cellXfs><xf numFmtId="0"/><xf numFmtId="165"/><xf numFmtId="14"/></cellXfs>'
            "</styleSheet>",
        )
        names = links = ""
        for at, (name, its_rows) in enumerate(sheets.items(), 1):
            names += f'<sheet name="{name}" sheetId="{at}" r:id="r{at}"/>'
            links += f'<Relationship Id="r{at}" Target="worksheets/sheet{at}.xml"/>'
            cells = ("".join(map(_xlsx_cell, row)) for row in its_rows)
            body = "".join(f'<row r="{n}">{row}</row>' for n, row in enumerate(cells, 1))
            sheet = f"<worksheet><sheetData>{body}</sheetData></worksheet>"
            book.writestr(f"xl/worksheets/sheet{at}.xml", sheet)
        workbook = f'<workbook xmlns:r="{office}"><sheets>{names}</sheets></workbook>'
        book.writestr("xl/workbook.xml", workbook)
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
    return path


def damaged(content, chance):
    for _ in range(chance.choice([1, 1, 2, 8])):
        at = chance.randrange(len(content) + 1)
        junk = chance.choice(
            [b"", b"\n", b'"', b",", b"|", b"-", b"9" * 30, b"1e999", b"\0", b"\xff"]
        )
        junk = chance.choice(
            [junk, junk, chance.randbytes(2), "²".encode(), content[at // 2 :][:80]]
        )
        content = content[:at] + junk + content[at + chance.choice([0, 1, 1, 5, 200, 10**6]) :]
    return content
