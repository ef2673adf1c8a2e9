"""The parameters that run aadt:community on two places as they are published."""

from support import SHARED

_LOUDOUN, _CAMBRIDGE = SHARED / "roads" / "loudoun", SHARED / "roads" / "cambridge"
LOUDOUN = {
    "ROADS": _LOUDOUN / "tl_2020_51107_roads.shp",
    "LOCAL": "MTFCC NOT IN ('S1100', 'S1200', 'S1630')",
    "HOMES": _LOUDOUN / "homes.gpkg",
}
CAMBRIDGE = {
    "ROADS": _CAMBRIDGE / "streets.geojson",
    "LOCAL": "coalesce(MajorRoad, 0) = 0",
    "HOMES": _CAMBRIDGE / "homes.gpkg",
    "HOMES_FIELD": "dwellings",
}
CAMBRIDGE_COUNTS = _CAMBRIDGE / "counts.gpkg"
