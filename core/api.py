"""The engine for scripts: the toolbox's main tools as plain functions, with no QGIS.

A layer or table may be a path, a list of dicts, a data frame, or anything with `__geo_interface__`.
Results are `Features`: lists of dicts, with geometry in degrees of WGS 84. Bad input raises
`InputError`, and what was left out or assumed comes as an `AadtWarning`. Inputs are never altered.
docs/scripting.md has worked examples.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, Union

from ._scripts import checks
from ._scripts.checks import AadtWarning, script_log
from ._scripts.factors import factor_set, tables_in_file, tables_of
from ._scripts.features import (
    Features,
    ImportedCounts,
    StreetEstimates,
    new_features,
    of_columns,
    with_results,
)
from ._scripts.layers import input_layer, input_table
from ._scripts.results import street_estimates, vehicles_on
from ._scripts.samples import write_files
from ._scripts.shapes import POINTS, point_at
from .community import paper
from .community._inputs import Polygons, counted_points
from .community.district import Distances, build_district
from .community.estimate import estimate_traffic
from .community.models import Drivers, Model
from .counting.tables import WIDTH_RANGE_M
from .counts.holidays import CALENDARS
from .counts.overrides import OVERRIDES_LAYOUT
from .counts.rows import COUNTS_LAYOUT, read_counts, read_sites
from .detection import search
from .detection._roads import segments_to_search
from .detection.parked import KerbLane
from .detection.quality import LEAST_SCORE
from .detection.segments import WIDTH_COLUMN
from .errors import InputError
from .estimate._count_points import SHORT_COUNTS_LAYOUT
from .estimate.network import EstimateOptions, Network
from .estimate.results import RESULT_FIELDS
from .estimate.setting import Method
from .estimate.snapshots import SNAPSHOTS_LAYOUT
from .factors._file import check_output, write_factors
from .factors.build import build_factors
from .factors.stations import read_stations, stations_layout
from .importing import count_files, found
from .importing._outputs import (
    REJECTED_FIELDS,
    STATION_FIELDS,
    CountsOutput,
    rejected_rows,
    station_row,
)
from .importing._paths import named_files
from .importing.profile import read_profile
from .language import tr
from .review._stored import choices_table, choices_to_apply
from .roads._stored import STORED_COLUMNS
from .roads.attributes import RoadFields
from .vmt.figures import read_figures
from .vmt.totals import METRES_PER, TOTAL_FIELDS, Layer, total_up

if TYPE_CHECKING:
    import networkx as nx

__all__ = [
    "AadtWarning",
    "Features",
    "InputError",
    "compute_factors",
    "detect_vehicles",
    "estimate_aadt",
    "estimate_community",
    "import_counts",
    "read_factors",
    "read_layer",
    "street_graph",
    "total_vmt",
    "write_samples",
]

_Path = Union[str, "os.PathLike[str]"]
_COLUMN_ROLES = ("site", "date", "time", "direction", "lane", "class", "volume")


def import_counts(
    paths: _Path | Sequence[_Path],
    *,
    site: str = "",
    axle_pairs: bool = False,
    columns: Mapping[str, str | int] | None = None,
    profile: _Path | None = None,
    date_order: str | None = None,
    times_mark: str | None = None,
    keep_part_hours: bool = False,
) -> ImportedCounts:
    """Read count files, as an agency or a counter gives them, into the counts table.

    This is `aadt:importcounts`. `paths` is a file, an archive or a folder, or a list of them.
    `site` names the site of files that name none. `axle_pairs` marks tube counts that need an
    axle factor. If the layout is misread, give a `profile` saved from the import dialog, or
    `columns`: a heading or a position from 1 for any of "site", "date", "time", "direction",
    "lane", "class" and "volume". `date_order` is "dmy", "mdy" or "ymd", and `times_mark` is
    "start" or "end" of each interval; None works them out. `keep_part_hours` keeps hours that
    were counted only in part, which makes an AADT too low.

    The result has a row for each site, day, direction and vehicle class, with the vehicles of
    each hour of the local clock in h00 to h23. Its `rejected` lists the rows that were not used.

    >>> from pathlib import Path
    >>> lines = [f"7,2025-05-13 {hour}:{minute},25" for hour in range(24) for minute in ("00", 30)]
    >>> _ = Path("tube.csv").write_text("\\n".join(["site,time,volume", *lines]))
    >>> (day,) = import_counts("tube.csv")
    >>> day["site"], day["date"], day["h08"]
    ('7', '2025-05-13', 50)
    """
    if not (columns is None or isinstance(columns, Mapping)):
        checks.refuse("columns", columns, tr("a dict"))
    for role in columns or ():
        checks.choice(tr("A key of columns"), role, _COLUMN_ROLES)
    options = found.ImportOptions(
        site=checks.text("site", site).strip(),
        date_order=checks.date_order(date_order),
        times_mark=found.TimesMark(checks.choice("times_mark", times_mark, (None, "start", "end"))),
        axle_pairs=checks.flag("axle_pairs", axle_pairs),
        keep_part_hours=checks.flag("keep_part_hours", keep_part_hours),
        columns={role: str(name).strip() for role, name in (columns or {}).items() if name},
    )
    if profile is not None:
        options = options.following(read_profile(checks.existing("profile", profile)))
    given = paths if isinstance(paths, (list, tuple)) else [paths]
    files = named_files(checks.path("paths", each) for each in given)
    with script_log() as log:
        imported = count_files.import_counts(files, options, log)
    output, stations = CountsOutput(imported), imported.stations
    counts = ImportedCounts(new_features(output.fields, output.rows()))
    for row in counts if output.stations else ():
        station = output.stations.get(row["site"])
        row["geometry"] = point_at((station.lon, station.lat)) if station else None
    places = (point_at((each.lon, each.lat)) for each in stations)
    counts.stations = new_features(STATION_FIELDS, map(station_row, stations), places)
    counts.rejected = new_features(REJECTED_FIELDS, rejected_rows(imported))
    return counts


def compute_factors(
    counts: Any,
    *,
    stations: Any = None,
    station_field: str = "",
    group_field: str = "",
    holidays: str | None = "US",
    overrides: Any = None,
    date_order: str | None = None,
    output: _Path | None = None,
) -> dict[str, Features]:
    """Give each continuous count station its AADT, and each group of them its factors.

    This is `aadt:factors`. `counts` has site, date and the vehicles of each hour in h00 to h23.
    `stations` gives each site (or `station_field`) its position and its `group_field`. A group
    needs three stations for factors of its own. `holidays` is "US" or None. `overrides` has your
    own choices of days: site, date, and an action of exclude or keep.

    The result is the tables of the factors file by name, which `estimate_aadt` takes as they are.
    AADT is in vehicles a day. With an `output`, which needs GDAL, they are also written to that
    GeoPackage, and the choices of days that it holds apply.

    >>> from datetime import date, timedelta
    >>> days = [date(2025, 1, 1) + timedelta(n) for n in range(365)]
    >>> hours = {f"h{hour:02}": 10 * min(hour + 1, 24 - hour) for hour in range(24)}
    >>> factors = compute_factors([{"site": "A", "date": day, **hours} for day in days])
    >>> round(factors["station_years"][0]["aadt"]), sum(hours.values())
    (1560, 1560)
    """
    checks.needs("group_field", group_field, "stations", stations)
    checks.needs("station_field", station_field, "stations", stations)
    fields = checks.text("station_field", station_field), checks.text("group_field", group_field)
    calendar = CALENDARS[checks.choice("holidays", holidays, ("US", None))]
    order, file = checks.date_order(date_order), None
    if output is not None:
        check_output(file := checks.path("output", output))
    with script_log() as log:
        table = input_table("counts", counts, COUNTS_LAYOUT, log)
        if table is None:
            checks.refuse("counts", counts, tr("a table"))
        days = read_counts(table, read_sites(table), order, log)
        listed = input_table("stations", stations, stations_layout(*fields), log)
        known = None if listed is None else read_stations(listed, days.sites, *fields, log)
        given = input_table("overrides", overrides, OVERRIDES_LAYOUT, log)
        choices, applied = choices_to_apply(days, file, given, order, log)
        records = build_factors(days, known, calendar, log, applied)
        if file:
            write_factors(file, records, log, choices_table(choices) if given else {})
    return tables_of(records)


def read_factors(path: _Path) -> dict[str, Features]:
    """Open a factors file, from the toolbox or `compute_factors`, as its tables by name.

    It needs no GDAL. A file of a newer format is refused.
    """
    with script_log() as log:
        return tables_in_file("path", path, log)


def estimate_aadt(
    roads: Any,
    *,
    id_field: str,
    year: int | None = None,
    factors: _Path | Mapping[str, Any] | None = None,
    counts: Any = None,
    snapshots: Any = None,
    homes: Any = None,
    homes_field: str = "",
    group_field: str = "",
    aadt_field: str = "",
    aadt_year_field: str = "",
    aadt_two_way: bool = False,
    route_field: str = "",
    class_field: str = "",
    lanes_field: str = "",
    one_way_field: str = "",
    facility_field: str = "",
    signal_field: str = "",
    recorder_field: str = "",
    method: str = "recommended",
    fill: bool = True,
    snap_distance: float = 50,
    divided_distance: float = 100,
    date_order: str | None = None,
) -> Features:
    """Give each road an AADT, in vehicles a day, with a 90% interval.

    This is `aadt:estimate`, and each argument is its parameter of the same name. `id_field`
    matches site in the short-duration `counts` and in the photo counts, `snapshots`. `year` is
    this year unless given. Without `factors`, generic ones from South Carolina apply, with wide
    intervals. `method` is "recommended", or the 2011 report's "report" or "report_fixed". With
    `fill` off, a road has only its own evidence. The two distances are in meters.

    The result is every road in order, with its own fields and the results: aadt_est between
    aadt_lo and aadt_hi, what it rests on in aadt_src, the ground length in length_m, and the
    vehicle-miles a day in vmt_day. An estimate for a road with no count can be far off, so
    report it with its interval.

    >>> line = {"type": "LineString", "coordinates": [[0, 0], [0.01, 0]]}
    >>> road = {"id": 1, "prior": 8000, "counted": 2025, "geometry": line}
    >>> (found,) = estimate_aadt(
    ...     [road], id_field="id", year=2025, aadt_field="prior", aadt_year_field="counted"
    ... )
    >>> round(found["aadt_est"]), round(found["length_m"]), round(found["vmt_day"])
    (8000, 1113, 5534)
    """
    if not id_field:
        checks.refuse("id_field", id_field, tr("the name of a field"))
    checks.needs("homes_field", homes_field, "homes", homes)
    fields = checks.road_fields(
        id_field=id_field,
        group_field=group_field,
        aadt_field=aadt_field,
        aadt_year_field=aadt_year_field,
        route_field=route_field,
        class_field=class_field,
        lanes_field=lanes_field,
        one_way_field=one_way_field,
        facility_field=facility_field,
        signal_field=signal_field,
        recorder_field=recorder_field,
    )
    options = EstimateOptions(
        year=checks.whole_number("year", date.today().year if year is None else year, 1900, 2100),
        method=Method(checks.choice("method", method, ("recommended", "report", "report_fixed"))),
        snap_m=checks.number("snap_distance", snap_distance, 0, 1000),
        divided_m=checks.number("divided_distance", divided_distance, 0, 1000),
        old_aadt_is_two_way=checks.flag("aadt_two_way", aadt_two_way),
        date_order=checks.date_order(date_order),
        fill=checks.flag("fill", fill),
    )
    with script_log() as log:
        layer, housed = input_layer("roads", roads, log), None
        lines, known = layer.roads(fields, log), factor_set(factors, log)
        counted = input_table("counts", counts, SHORT_COUNTS_LAYOUT, log)
        seen = input_table("snapshots", snapshots, SNAPSHOTS_LAYOUT, log)
        if homes is not None:
            field = checks.text("homes_field", homes_field)
            housed = input_layer("homes", homes, log).homes(field, Polygons.WORK_OUT, log)
        columns = Network(lines, known, counted, options, log, housed).columns(seen, log)
    return with_results(layer.rows, of_columns(RESULT_FIELDS, columns))


def estimate_community(
    roads: Any,
    *,
    homes: Any = None,
    homes_field: str = "",
    household_field: str = "",
    local: Callable[[dict[str, Any]], Any] | None = None,
    entrances: Any = None,
    entrance_field: str = "",
    trip_rate: float = paper.TRIP_RATE,
    model: str = "probability",
    turn_penalty: float = paper.TURN_M,
    k: float = paper.K,
    choices: int = paper.CHOICES,
    error_factor: float | None = None,
    class_field: str = "",
    one_way_field: str = "",
    facility_field: str = "",
    polygons: str | None = None,
    tolerance: float = 1,
    max_distance: float = 200,
    snap_distance: float = 50,
) -> StreetEstimates:
    """Give residential streets an AADT by routing households' trips (Wang, Bai and Bao 2011).

    This is `aadt:community`, and each argument is its parameter of the same name. Give `homes`,
    or the roads' `household_field`. `local` takes a road's row and says whether it is a local
    street; without it the road class decides, or with `entrances` all roads are local.
    `trip_rate` is trips a household a day, in and out together. `model` is "shortest_path",
    "turn_penalty" or "probability". `polygons` is "buildings" or "census"; None works it out.
    `turn_penalty`, `tolerance` and the two distances are in meters.

    The result is the local streets, split at intersections, with aadt_est in vehicles a day and
    vmt_day in vehicle-miles a day. It also has `communities`, `entrances` and `problems`. The
    model knows only residents, so it is far too low where through is 1, and near shops or schools.

    Half of the homes along a dead end lie beyond its average point:

    >>> main = {"type": "LineString", "coordinates": [[0, 0], [0.01, 0], [0.02, 0]]}
    >>> court = {"type": "LineString", "coordinates": [[0.01, 0], [0.01, 0.002]]}
    >>> roads = [
    ...     {"highway": "primary", "homes": 0, "geometry": main},
    ...     {"highway": "residential", "homes": 20, "geometry": court},
    ... ]
    >>> streets = estimate_community(roads, household_field="homes", trip_rate=10)
    >>> round(streets[0]["aadt_est"]), round(streets.entrances[0]["aadt_est"])
    (100, 200)
    """
    if (homes is None) == (not household_field):
        raise InputError(tr("Give the households one way: either homes or household_field."))
    checks.needs("homes_field", homes_field, "homes", homes)
    checks.needs("entrance_field", entrance_field, "entrances", entrances)
    if not (local is None or callable(local)):
        checks.refuse("local", local, tr("a function of a road's row"))
    fields = checks.road_fields(
        class_field=class_field, one_way_field=one_way_field, facility_field=facility_field
    )
    drivers = Drivers(
        Model(checks.choice("model", model, ("shortest_path", "turn_penalty", "probability"))),
        checks.number("turn_penalty", turn_penalty, 0, 10_000),
        checks.number("k", k, 0, 100_000),
        checks.whole_number("choices", choices, 0, 100_000),
    )
    distances = Distances(
        checks.number("tolerance", tolerance, 0, 25),
        checks.number("max_distance", max_distance, 0, 10_000),
        checks.number("snap_distance", snap_distance, 0, 1000),
    )
    kind = Polygons(checks.choice("polygons", polygons, (None, "buildings", "census")))
    rate = checks.number("trip_rate", trip_rate, 0, 100)
    factor = checks.number_or_nan("error_factor", error_factor, 1, 1000)
    with script_log() as log:
        layer, housed, given = input_layer("roads", roads, log), None, None
        picks = local or (None if entrances is None else lambda row: True)
        lines = layer.streets(fields, picks, checks.text("household_field", household_field), log)
        if homes is not None:
            field = checks.text("homes_field", homes_field)
            housed = input_layer("homes", homes, log).homes(field, kind, log)
        if entrances is not None:
            ways_in = input_layer("entrances", entrances, log)
            ways_in.require(POINTS, tr("Entrances must be points."))
            field = checks.text("entrance_field", entrance_field)
            given = counted_points(ways_in.points(field, log), field, log)
        district = build_district(lines, housed, given, distances, log)
        traffic = estimate_traffic(district, drivers, rate, factor, log)
    return street_estimates(layer.rows, district, traffic)


def total_vmt(
    roads: Any = None,
    *,
    class_field: str = "",
    streets: Any = None,
    areas: Any = None,
    area_field: str = "",
    unit: str = "mi",
    same_road: float = 1,
    assumed_error: float = 2,
) -> Features:
    """Add up the distance traveled in a day, by class and area, with 90% intervals.

    This is `aadt:vmt`. `roads` is the result of `estimate_aadt`, and `streets` that of
    `estimate_community`. `areas` are polygons, named by `area_field`. `unit` is "mi" or "km".
    Lines within `same_road` meters of one another count once. An AADT with no interval is taken
    to be right within the factor `assumed_error`.

    The result has a row for each area and class, with vmt_day between vmt_lo and vmt_hi, in
    vehicle-miles or vehicle-kilometers a day. The last row is the total of everything. Use the
    rows marked "(all)" for totals, since intervals do not add up.

    >>> line = {"type": "LineString", "coordinates": [[0, 0], [0.01, 0]]}  # 1,113.2 m
    >>> road = dict(aadt_est=1000, aadt_lo=900, aadt_hi=1100, cv_shared=0, geometry=line)
    >>> round(total_vmt([road], unit="km")[-1]["vmt_day"])
    1113
    """
    if roads is None and streets is None:
        raise InputError(tr("Give an AADT layer, residential streets, or both."))
    checks.needs("class_field", class_field, "roads", roads)
    checks.needs("area_field", area_field, "areas", areas)
    checks.choice("unit", unit, list(METRES_PER))
    same_road_m = checks.number("same_road", same_road, 0, 30)
    assumed = checks.number("assumed_error", assumed_error, 1, 100)
    with script_log() as log:
        layers, polygons = [], None
        if roads is not None:
            group = checks.text("class_field", class_field)
            lines = input_layer("roads", roads, log).estimated(RoadFields("", group=group), log)
            classes = lines.groups if group else None
            layers.append(Layer(lines, read_figures(lines.table, classes, assumed, log)))
        if streets is not None:
            lines = input_layer("streets", streets, log).estimated(RoadFields(""), log)
            layers.append(Layer(lines, read_figures(lines.table, None, assumed, log, streets=True)))
        if areas is not None:
            field = checks.text("area_field", area_field)
            polygons = input_layer("areas", areas, log).areas(field, log)
        totals = total_up(layers, polygons, log, unit=unit, same_road_m=same_road_m)
    return new_features(TOTAL_FIELDS, totals)


def detect_vehicles(
    image: _Path,
    *,
    roads: Any = None,
    class_field: str = "",
    width_field: str = "",
    width: float | None = None,
    background: _Path | None = None,
    repeats: Sequence[_Path] = (),
    min_score: float = LEAST_SCORE,
    curb_parking: str = "rows",
    method: str = "recommended",
    pixel_size: float | None = None,
) -> Features:
    """Propose the vehicles on an air photo of 0.6 m a pixel or finer. It needs GDAL.

    This is `aadt:detect`. With `roads`, only the roadway is searched: `width` or `width_field`
    gives it in meters from curb to curb, or else it is measured. `curb_parking` is "rows",
    "always" or "never". A `background` with no vehicles, or `repeats` of the place, show what
    has moved. `method` is "recommended", "network" or "background". `pixel_size`, in meters, is
    for a photo that is not georeferenced.

    The result has a point for each vehicle, with veh_class, score, length_m and parked. x and y
    are in the photo's own CRS; on a photo with none, the geometry is None. Review the points:
    count_cv is the relative error of their number, and trucks are often taken for cars.

        vehicles = detect_vehicles("freeway.tif", roads="roads.geojson")
        moving = sum(not each["parked"] for each in vehicles)
    """
    checks.needs("width_field", width_field, "roads", roads)
    checks.needs("class_field", class_field, "roads", roads)
    if not isinstance(repeats, (list, tuple)):
        checks.refuse("repeats", repeats, tr("a list of paths"))
    methods = ("recommended", "network", "background")
    options = search.DetectionOptions(
        search.DetectionMethod(checks.choice("method", method, methods)),
        checks.number("min_score", min_score, 0.2, 1),
        KerbLane(checks.choice("curb_parking", curb_parking, ("rows", "always", "never"))),
    )
    width_m = checks.number_or_nan("width", width, *WIDTH_RANGE_M)
    pixel_m = 0 if pixel_size is None else checks.number("pixel_size", pixel_size, 0, 100)
    with script_log() as log:
        segments = None
        if roads is not None:
            fields = checks.road_fields(class_field=class_field)
            field, layer = checks.text("width_field", width_field), input_layer("roads", roads, log)
            table = layer.road_table(fields, [field or WIDTH_COLUMN])
            segments = segments_to_search(table, layer.lines(table), fields, field, width_m, log)
        return vehicles_on(image, segments, background, repeats, pixel_m, options, log)


def street_graph(
    roads: Any, *, class_field: str = "", one_way_field: str = "", facility_field: str = ""
) -> nx.MultiDiGraph:
    """Give the streets as the estimate routes them, as a networkx graph with AADT on its edges.

    `roads` is any road layer, or a result of `estimate_aadt` or `estimate_community`. Lines are
    split where they share a vertex, gaps of up to 3 m are closed, a road that is drawn twice
    counts once, and footpaths and driveways are left out.

    A node has its longitude in x and its latitude in y. There is an edge for each direction that
    may be driven, with its line's fields, that row's index in `line`, its own ground `length_m`,
    and a shapely `geometry`. If the roads have aadt_est, that is the whole line's traffic in
    vehicles a day, and `aadt_dir` is the edge's own: half of it on a two-way line, which assumes
    that the directions balance over a year. Add up `aadt_dir`, or two-way roads count twice.

    >>> line = {"type": "LineString", "coordinates": [[0, 0], [0.01, 0]]}
    >>> graph = street_graph([{"aadt_est": 8000, "geometry": line}])
    >>> [(round(edge["length_m"]), edge["aadt_dir"]) for *_, edge in graph.edges(data=True)]
    [(1113, 4000.0), (1113, 4000.0)]
    """
    from ._scripts.graph import graph_of

    fields = checks.road_fields(
        class_field=class_field, one_way_field=one_way_field, facility_field=facility_field
    )
    with script_log() as log:
        layer = input_layer("roads", roads, log)
        return graph_of(layer.roads(fields, log, STORED_COLUMNS), layer.rows, log)


def read_layer(source: Any, *, crs: Any = None) -> Features:
    """Read any layer as rows in degrees of WGS 84, to filter or edit it, or to say its CRS.

    `crs` is a code, WKT or a pyproj CRS, and overrules the layer's own. A layer that names none is
    taken as WGS 84. Z and M values are dropped. A CSV file needs a column WKT, or lat and lon.

    >>> point = {"type": "Point", "coordinates": [500_000, 0]}
    >>> (row,) = read_layer([{"geometry": point}], crs="EPSG:32617")
    >>> [round(degrees, 6) for degrees in row["geometry"]["coordinates"]]
    [-81.0, 0.0]
    """
    with script_log() as log:
        return input_layer("source", source, log, crs).rows


def write_samples(folder: _Path) -> None:
    """Write a simulated town to try the functions on. No road, count or home in it is real.

    The files are roads.geojson, stations.geojson, continuous.csv, short.csv, photo_counts.csv,
    and a subdivision's streets.geojson and homes.geojson. None of yours is replaced.
    """
    write_files(checks.path("folder", folder))
