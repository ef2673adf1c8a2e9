"""A factors file written straight from the made-up pattern, so that answers have closed forms."""

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
)

from aerial_aadt.core.counts.calendar import WEEKDAYS
from aerial_aadt.core.factors.schema import TABLES
from aerial_aadt.core.log import Log
from aerial_aadt.ui.layers.factors_file import write_factors

from .inputs import EAST, NORTH, SHAPE, UTM, level, year_of_days

SIGMA_C, SIGMA_G, SIGMA_D, SIGMA_H, SIGMA_HOLIDAY = 0.08, 0.06, 0.10, 0.12, 0.3
GROWTH = {2015: 1.10, 2016: 1.05, 2017: 1.02}
K_FACTOR, D_FACTOR = 9.5, 58.0


def write_known_factors(path, **more):
    """The group "main" and "(all)", alike, for 2014 to 2017. `more` adds records by table."""
    records = {name: list(more.get(name, ())) for name in TABLES}
    records["holidays"].append({"date": "2016-07-04", "name": "Independence Day"})
    records["about"].append({"key": "holiday_calendar", "value": "United States"})
    for year in range(2014, 2018):
        cells = {(day.month, day.weekday()): day for day in year_of_days(year)}
        day_factors = {cell: 1 / level(day) for cell, day in cells.items()}
        for group in ("main", "(all)"):
            key = {"factor_group": group, "year": year}
            sigmas = {"sigma_c": SIGMA_C, "sigma_d": SIGMA_D, "sigma_holiday": SIGMA_HOLIDAY}
            records["group_years"].append(
                {**key, **sigmas, "k_factor": K_FACTOR, "d_factor": D_FACTOR}
            )
            records["day_factors"] += [
                {**key, "month": month, "weekday": WEEKDAYS[weekday], "factor": factor}
                for (month, weekday), factor in day_factors.items()
            ]
            records["hour_factors"] += [
                {
                    **key,
                    "weekday": weekday,
                    "hour": hour,
                    "factor": 1000 / 24 / share,
                    "sigma_h": SIGMA_H,
                }
                for weekday in WEEKDAYS
                for hour, share in enumerate(SHAPE)
            ]
            if year in GROWTH:
                records["growth_factors"].append(
                    {**key, "factor": GROWTH[year], "sigma_g": SIGMA_G}
                )
    write_factors(path, records, Log())
    return path


def with_recorder(folder, site, north, aadts):
    """The known factors and one recorder, which lies `north` metres from the first road."""
    crs = (QgsCoordinateReferenceSystem(name) for name in (UTM, "EPSG:4326"))
    to_degrees = QgsCoordinateTransform(*crs, QgsCoordinateTransformContext())
    return write_known_factors(
        folder / "recorder.gpkg",
        stations=[{"site": site, "xy": tuple(to_degrees.transform(EAST + 500, NORTH + north))}],
        station_years=[{"site": site, "year": year, "aadt": aadt} for year, aadt in aadts.items()],
    )
