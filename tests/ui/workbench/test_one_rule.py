"""One input means one thing to every tool, and to the dock."""

import numpy as np
import pytest
from osgeo import gdal
from pyproj import Geod
from qgis.core import QgsProcessingException

from aerial_aadt.core._snapshot_table import SNAPSHOT_COLUMNS
from aerial_aadt.core.counting.snapshots import SNAPSHOT_FIELDS
from aerial_aadt.core.counting.vehicles import class_of
from aerial_aadt.core.counts import rows as count_rows
from aerial_aadt.core.estimate.snapshots import SNAPSHOTS_LAYOUT
from aerial_aadt.core.flow.columns import read_flags
from aerial_aadt.core.flow.edie import results as edie
from aerial_aadt.core.imagery.crs import Plane
from aerial_aadt.core.imagery.points_file import read_points
from aerial_aadt.core.importing import kinds
from aerial_aadt.core.log import Log
from aerial_aadt.core.mosaic._rows import IMAGERY_SNAPSHOT_FIELDS
from aerial_aadt.core.roads.attributes import read_one_way, read_yes_or_number
from aerial_aadt.core.roads.graph.globe import meters_per_degree, on_globe
from aerial_aadt.core.roads.lines import in_space, lines_from
from aerial_aadt.core.tables.dates import DateOrder
from aerial_aadt.core.tables.table import read_body
from aerial_aadt.ui.layers.geometry.degrees import lines_geometry
from aerial_aadt.ui.study.rows import Row, point_geometry
from support import counting
from support.headless import records, run
from support.inputs import EAST, NORTH, layer
from support.photos import reprojected
from support.traffic import TEMPORARY, box, line, points

SEGMENT = {"site": "A", "oneway": "yes", "lanes": 2, "speed_kmh": 72, "time": "2016-05-17 12:30"}


def marks(class_field="veh_class", photo_field="photo", yes=1, photo="p", east=0):
    """Along 500 m: 16 cars and 4 trucks that move, and 5 parked cars. The rest is no vehicle."""
    kinds = [*["car"] * 14, "Van", "SUV", "HGV", "bus", "semi", "lorry"]
    moving = [{"x": 20 * at + 10, "y": -2, "is": kind} for at, kind in enumerate(kinds)]
    rows = [
        *moving,
        *({**each, "x": each["x"] + 0.3} for each in moving),  # marked twice
        *({"x": 20 * at + 10, "y": -6, "is": "car", "parked": yes} for at in range(5)),
        *({"x": 20 * at + 10, "y": 2, "is": "truck", "status": "Rejected"} for at in range(7)),
        *({"x": 20 * at + 10, "y": 6, "is": "person"} for at in range(3)),
    ]
    return [
        {"parked": None, "status": None, class_field: row.pop("is"), photo_field: photo}
        | row
        | {"x": row["x"] + east}
        for row in rows
    ]


def segments(*spans, **more):
    rows = [{**SEGMENT, **more, "wkt": line((start, 0), (end, 0))} for start, end in spans]
    return layer("LineString", rows)


def assert_counted(given, cars, trucks, meters):
    rows = run("aadt:snapshots", **given).rows
    assert [sum(row[name] for row in rows) for name in ("cars", "trucks")] == [cars, trucks]
    assert sum(row["length_m"] for row in rows) == pytest.approx(meters, abs=0.5)
    outcome = run("aadt:density", **given, SECTIONS=TEMPORARY)
    totals = [sum(row[name] for row in outcome.rows) for name in ("vehicles", "pcu", "length_m")]
    assert totals == pytest.approx([cars + trucks, cars + 1.5 * trucks, meters], abs=0.4)
    return outcome


@pytest.mark.parametrize(
    ("class_field", "photo_field", "yes"),
    [("veh_class", "photo", 1), ("class", "image", "parked"), ("label", "filename", "T")],
)
def test_every_tool_finds_the_same_vehicles(class_field, photo_field, yes):
    first = marks(class_field, photo_field, yes)
    given = {
        "VEHICLES": points(first),
        "STRETCHES": segments((0, 350), (150, 500), **{photo_field: "p"}),
    }
    assert "counts once" in assert_counted(given, 16, 4, 500).warnings
    lot = layer("Polygon", [{"spaces": 50, "wkt": box(0, -10, 500, 10)}])
    for parked_only, used in ((False, 50), (True, 10)):
        found = run("aadt:parking", VEHICLES=points(first), LOTS=lot, PARKED_ONLY=parked_only)
        assert found.row["used_pct"] == used
    later = marks(class_field, photo_field, yes, "q", east=5)
    frames = [
        {**row, "time_s": 0.25 * at} for at, rows in enumerate((first, later)) for row in rows
    ]
    road = segments((-100, 600))
    rows = run("aadt:speeds", VEHICLES=points(frames), ROADS=road, TRAFFIC=3).rows
    assert {row["veh_class"]: row["vehicles"] for row in rows} == {None: 20, "car": 16, "truck": 4}
    tracks = [
        {**row, "track": at % len(first)}
        for at, row in enumerate(frames)
        if not 20 <= at % len(first) < 40  # a track has its id, so a repeat is no matter of place
    ]
    timed = {"FROM_M": 100, "TO_M": 600, "TIME": "2016-05-17 12:30", "SNAPSHOTS": TEMPORARY}
    outcome = run("aadt:edie", TRACKS=points(tracks), ROAD=road, **timed)
    (row,) = records(outcome.outputs["SNAPSHOTS"])
    assert (row["cars"], row["trucks"]) == pytest.approx((16, 4))


def test_the_dock_counts_those_vehicles_as_the_tools_do(desk, tmp_path):
    counting.start_counting(desk, tmp_path, [counting.road(7, (-500, 0), (1500, 0))])
    desk.click(100, 0)
    study = desk.bench.study
    rows = marks(photo=study.rows("photos")[0]["photo"])
    places = [(EAST + row.pop("x"), NORTH + row.pop("y")) for row in rows]
    with study.gesture("Paste") as edit:
        for row, place in zip(rows, reprojected(np.array(places), 32617, 4326)):
            edit.add("vehicles", row, point_geometry(place))
    given = {"STRETCHES": study.layers["stretches"], "VEHICLES": study.layers["vehicles"]}
    for tool in ("aadt:snapshots", "aadt:density"):
        with pytest.raises(QgsProcessingException, match="is counted yet"):
            run(tool, **given)
    desk.press("Done")
    assert desk.figure("vehicles") == "20 (trucks: 4)"
    assert_counted(given, 16, 4, sum(row.length_m for row in desk.bench.counts.snapshots()))


def test_another_tools_labels_and_scores_are_read_alike():
    rows = [
        {"x": 20 * at + 10, "y": -2, "kind": at % 3, "score": 0.9 if at < 12 else 0.1}
        for at in range(20)
    ]
    given = {"CLASS_FIELD": "kind", "CLASS_NAMES": "0=car, 1=truck, 2=ignore", "MIN_SCORE": 0.5}
    given["VEHICLES"] = points(rows)
    assert_counted({**given, "STRETCHES": segments((0, 500))}, 4, 4, 500)
    lot = layer("Polygon", [{"spaces": 10, "wkt": box(0, -10, 500, 10)}])
    assert run("aadt:parking", **given, LOTS=lot).row["occupied"] == 8


def test_only_the_part_that_was_looked_at_gives_a_density_or_a_lots_use():
    partly = segments(
        (0, 500), cnt_state="partly counted", cnt_part="100-200; 300-400", from_m=7000, to_m=7500
    )
    given = {"VEHICLES": points(marks()), "STRETCHES": partly}
    outcome = assert_counted(given, 6, 4, 200)
    assert "partly counted" in outcome.warnings
    sections = [row["pcu"] for row in records(outcome.outputs["SECTIONS"])]
    assert sections == pytest.approx([1] * 6 + [1.5] * 4, abs=0.01)
    curbs = [{"lot": at, "spaces": 10, "wkt": box(at, -4, at + 100, 0)} for at in (100, 200)]
    outcome = run("aadt:parking", **given, LOTS=layer("Polygon", curbs))
    assert [row["used_pct"] for row in outcome.rows] == [50, None]
    assert "not counted yet" in outcome.warnings


def test_a_footpath_is_no_road_to_either_tool():
    rows = [
        {**SEGMENT, "highway": kind, "wkt": line((0, north), (500, north))}
        for kind, north in (("primary", 1), ("footway", -3))
    ]
    assert_counted(
        {"VEHICLES": points(marks()), "STRETCHES": layer("LineString", rows)}, 16, 4, 500
    )


def table_of(**row):
    return read_body("table", list(row), iter([(1, list(row.values()))]), list(row), "row")


@pytest.mark.parametrize(
    ("meaning", "words"),
    [
        (True, [1, 1.0, "1.0", True, "Yes", "y", "T", "ja"]),
        (False, [0, "0.0", False, "NO", "f", "non"]),
    ],
)
def test_yes_and_no_are_the_same_words_in_every_field(tmp_path, meaning, words):
    for word in words:
        table = table_of(flag=word)
        file = tmp_path / "photo.points"
        file.write_text(f'mapX,mapY,sourceX,sourceY,enable\n1,2,3,-4,"{word}"\n')
        drawn = Row("stretches", 1, {"oneway": word}, lines_geometry([np.eye(2)]))
        found = [
            read_flags(table, "flag")[0],
            read_yes_or_number(table, "flag")[0],
            read_one_way(table, "flag", Log())[0],
            read_points(file, gdal.GetDriverByName("MEM").Create("", 9, 9), Log()).enabled[0],
            drawn.stretch.one_way,
        ]
        assert found == [meaning] * 5, word


@pytest.mark.parametrize(
    ("word", "name"),
    [
        ("Cars", "car"),
        ("pkw", "car"),
        ("HGV", "truck"),
        ("Single unit", "su_truck"),
        ("cu", "cu_truck"),
    ],
)
def test_a_class_is_the_same_on_a_photo_in_a_count_file_and_in_the_counts_table(word, name):
    assert class_of(word) == kinds.class_of(kinds.kind_named(word)) == name
    table = table_of(site="a", date="2016-05-17", total=900, veh_class=word)
    (code,) = count_rows.read_counts(table, ["a"], DateOrder.DETECT, Log()).veh_class
    assert code == getattr(count_rows, name.upper())


@pytest.mark.parametrize("word", ["van", "motorcycle", "bus", "coach", "semi", "lorry"])
def test_a_part_of_a_class_joins_the_same_class_on_a_photo_and_in_a_count_file(word):
    assert class_of(word) == kinds.class_of(kinds.kind_named(word) or kinds.kind_described(word))


def test_the_estimate_reads_every_column_that_any_tool_writes_to_the_snapshots_table():
    written = {*SNAPSHOT_FIELDS, *IMAGERY_SNAPSHOT_FIELDS, *edie.SNAPSHOT_FIELDS}
    assert written == set(SNAPSHOT_COLUMNS) <= set(SNAPSHOTS_LAYOUT.columns)


@pytest.mark.parametrize("latitude", [0, 34, 65])
@pytest.mark.parametrize("bearing", [0, 90])
def test_a_kilometer_is_as_long_to_every_measure(latitude, bearing):
    ends = np.array([(10, latitude), Geod(ellps="WGS84").fwd(10, latitude, bearing, 1000)[:2]])
    found = [
        lines_from([[ends]]).lengths[0],
        *(np.linalg.norm(np.diff(place(ends), axis=0)) for place in (in_space, on_globe)),
        np.linalg.norm(Plane(*ends[0]).to_metres(ends[1])),
        np.linalg.norm((ends[1] - ends[0]) * meters_per_degree(latitude)),
    ]
    assert found == pytest.approx([1000] * 5, abs=0.01)
