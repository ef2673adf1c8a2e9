"""Small made-up inputs: layers from WKT, CSV files, and counts with known factors."""

import csv
from datetime import date, timedelta
from functools import cache

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsVectorFileWriter, QgsVectorLayer

HOURS = [f"h{hour:02}" for hour in range(24)]
UTM = "EPSG:32617"
EAST, NORTH = 500_000, 3_760_000
# On the central meridian, a UTM metre is 1 / 0.9996 of a metre on the ground.
UTM_SCALE = 0.9996
_TYPES = {int: "integer", float: "double", str: "string(200)"}

# A day's traffic in thousandths, and the levels of weekdays and months. No two neighbours tie.
_MORNING = [8, 5, 4, 6, 9, 22, 48, 72, 64, 52, 50, 54]
SHAPE = np.array([*_MORNING, 58, 56, 62, 70, 78, 82, 60, 44, 36, 28, 20, 12])
WEEK = np.array([1.0, 1.0, 1.0, 1.1, 1.2, 0.9, 0.8])
MONTHS = np.array([0.8, 0.8, 0.9, 1.0, 1.0, 1.2, 1.3, 1.2, 1.1, 1.0, 0.9, 0.8])


def straight(north=0, length=1000, *, reverse=False, east=0):
    """A line that runs east, or west if reversed."""
    ends = [f"{EAST + east} {NORTH + north}", f"{EAST + east + length} {NORTH + north}"]
    return f"LineString({', '.join(ends[::-1] if reverse else ends)})"


def point(north=0, east=500):
    return f"Point({EAST + east} {NORTH + north})"


def layer(kind, rows, crs=UTM, name="layer"):
    """A memory layer. Each row is a dict of attributes, with its geometry under "wkt"."""
    types = {}
    for row in rows:
        for key, value in row.items():
            if key != "wkt" and types.get(key) is None:
                types[key] = None if value is None else _TYPES[type(_python(value))]
    fields = "".join(f"&field={key}:{kind or 'double'}" for key, kind in types.items())
    made = QgsVectorLayer(f"{kind}?crs={crs}{fields}", name, "memory")
    features = []
    for row in rows:
        features.append(QgsFeature(made.fields()))
        features[-1].setAttributes([_python(row.get(key)) for key in types])
        features[-1].setGeometry(QgsGeometry.fromWkt(row.get("wkt") or ""))
    assert made.dataProvider().addFeatures(features)[0]
    return made


def _python(value):
    return value.item() if isinstance(value, np.generic) else value


def roads(rows, crs=UTM, kind="LineString"):
    return layer(kind, rows, crs, "roads")


def save(source, path, name=None):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    if name:
        options.layerName = name
    if name and path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    result = QgsVectorFileWriter.writeAsVectorFormatV3(
        source, str(path), source.transformContext(), options
    )
    assert result[0] == QgsVectorFileWriter.WriterError.NoError, result
    return path


def write_csv(path, rows):
    names = list(dict.fromkeys(key for row in rows for key in row))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, names)
        writer.writeheader()
        writer.writerows(rows)
    return path


def count_row(site, day, hours, **more):
    values = [None if value is None or value != value else float(value) for value in hours]
    return {"site": site, "date": str(day), **dict(zip(HOURS, values)), **more}


def snapshot_row(site=1, cars=11, time="2016-05-17 12:30", **more):
    return {
        "site": site,
        "time": time,
        "cars": cars,
        "trucks": 0,
        "length_m": 1000,
        "speed_kmh": 100,
        **more,
    }


def year_of_days(year):
    start = date(year, 1, 1)
    return [start + timedelta(n) for n in range((date(year + 1, 1, 1) - start).days)]


@cache
def level(day):
    """A day's volume over its year's AADT, in the made-up pattern."""
    mean = np.mean(
        [MONTHS[each.month - 1] * WEEK[each.weekday()] for each in year_of_days(day.year)]
    )
    return MONTHS[day.month - 1] * WEEK[day.weekday()] / mean


def patterned_year(year, aadt, months=MONTHS):
    """Each day's hours, exactly in the made-up pattern, by date."""
    days = year_of_days(year)
    levels = np.array([months[day.month - 1] * WEEK[day.weekday()] for day in days])
    return dict(zip(days, np.outer(levels / levels.mean() * aadt, SHAPE / 1000)))


def patterned_day(day, aadt):
    return aadt * level(day) * SHAPE / 1000


def day_count(site, aadt, day=date(2016, 5, 17), **more):
    """The row that a road of this AADT gives on this day."""
    return count_row(site, day, patterned_day(day, aadt), **more)


def count_rows(site, days, **more):
    return [count_row(site, day, hours, **more) for day, hours in days.items()]
