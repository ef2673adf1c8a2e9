from math import pi

import processing
import pytest
from pytest import approx
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from support.inputs import (
    EAST,
    NORTH,
    UTM_SCALE,
    day_count,
    layer,
    roads,
    save,
    snapshot_row,
    straight,
)

ONE_ROAD = [{"id": 1, "wkt": straight()}]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2273"])
def test_lengths_are_ground_lengths_in_any_crs(estimate, crs):
    moved = processing.run(
        "native:reprojectlayer", {"INPUT": roads(ONE_ROAD), "TARGET_CRS": crs, "OUTPUT": "memory:"}
    )["OUTPUT"]
    outcome = estimate(ROADS=moved)
    assert outcome.row["length_m"] == approx(1000 / UTM_SCALE, rel=1e-5)
    assert outcome.output.crs().authid() == crs


@pytest.mark.parametrize(
    ("kind", "wkt", "length"),
    [
        ("MultiLineStringZM", "MultiLineStringZM(({a} 0 1,{b} 900 2),({b} 0 3,{c} 0 4))", 1000),
        ("LineStringM", "LineStringM({a} 5,{c} 7)", 1000),
        ("CompoundCurve", "CompoundCurve(CircularString({a},{top},{c}))", 500 * pi),
    ],
)
def test_any_kind_of_line_is_measured_flat_and_written_as_it_came(estimate, kind, wkt, length):
    ends = {name: f"{EAST + 500 * at} {NORTH}" for at, name in enumerate("abc")}
    lines = roads(
        [{"id": 1, "wkt": wkt.format(**ends, top=f"{EAST + 500} {NORTH + 500}")}], kind=kind
    )
    outcome = estimate(ROADS=lines)
    assert outcome.row["length_m"] == approx(length / UTM_SCALE, rel=1e-4)
    assert outcome.output.getFeature(1).geometry().asWkt() == lines.getFeature(1).geometry().asWkt()


def test_a_road_without_length_keeps_its_aadt_and_is_named(estimate):
    lines = [{"id": 1, "wkt": None}, {"id": 2, "wkt": straight(length=0)}]
    outcome = estimate(ROADS=lines, COUNTS=[day_count(1, 900)])
    assert (outcome.rows[0]["aadt_est"], outcome.rows[0]["vmt_day"]) == (approx(900), None)
    assert "row 1, id 1\n" in outcome.warnings
    assert "row 2, id 2" in outcome.warnings


def test_a_missing_crs_is_refused(estimate):
    lines = roads(ONE_ROAD)
    lines.setCrs(QgsCoordinateReferenceSystem())
    with pytest.raises(QgsProcessingException, match=r"“roads” has no CRS.*row 1, id 1"):
        estimate(ROADS=lines)


def test_metres_labelled_as_degrees_are_refused(estimate):
    with pytest.raises(QgsProcessingException, match=r"(?s)CRS.*row 1, id 1"):
        estimate(ROADS=roads(ONE_ROAD, crs="EPSG:4326"))


@pytest.mark.parametrize(
    ("name", "fault", "message"),
    [
        ("COUNTS", {"h05": -4}, "negative.*row 2 .line 3., site 1: h05 is “-4”"),
        ("COUNTS", {"h05": "lots"}, "not numbers.*row 2.*“lots”"),
        ("COUNTS", {"date": "2016-13-45"}, "cannot be read.*row 2.*“2016-13-45”"),
        ("COUNTS", {"site": ""}, "needs its site.*row 2"),
        ("COUNTS", {"veh_class": "tram"}, "vehicle class.*row 2.*“tram”"),
        ("COUNTS", {"h24": 5}, "numbered by their end"),
        ("SNAPSHOTS", {"cars": -1}, "negative.*row 2.*cars is “-1”"),
        ("SNAPSHOTS", {"trucks": None}, "Write 0.*row 2.*trucks is empty"),
        ("SNAPSHOTS", {"su_trucks": 2}, "parts of trucks.*row 2"),
        ("SNAPSHOTS", {"length_m": 0}, "meters.*row 2.*length_m is “0”"),
        ("SNAPSHOTS", {"speed_kmh": 0}, "km/h.*row 2.*speed_kmh is “0”"),
        ("SNAPSHOTS", {"time": "noonish"}, "cannot be read.*row 2.*“noonish”"),
    ],
)
def test_a_bad_value_stops_the_run_with_its_row_and_no_traceback(estimate, name, fault, message):
    good = day_count(1, 900) if name == "COUNTS" else snapshot_row()
    with pytest.raises(QgsProcessingException, match=f"(?s){message}") as raised:
        estimate(**{name: [good, {**good, **fault}]})
    assert name.lower() in str(raised.value).lower()
    assert "Traceback" not in str(raised.value)


def test_degrees_labelled_as_metres_are_refused(estimate):
    with pytest.raises(QgsProcessingException, match="a meter long"):
        estimate(ROADS=[{"id": 1, "wkt": "LineString(-81 34, -81.01 34)"}])


@pytest.mark.parametrize("old", [-7, 700_000])
def test_an_impossible_old_aadt_is_refused(estimate, old):
    with pytest.raises(QgsProcessingException, match=f"row 1, id 1: old is “{old}”"):
        estimate(ROADS=[{"id": 1, "old": old}], AADT_FIELD="old")


def test_a_missing_field_is_named(estimate):
    with pytest.raises(QgsProcessingException, match="no column “route_no”"):
        estimate(ID_FIELD="route_no")


def test_unknown_ids_are_named_and_known_ones_match_as_text(estimate):
    counts, photos = (
        [day_count("001", 900), day_count("X9", 5)],
        [snapshot_row("1.0"), snapshot_row(77)],
    )
    outcome = estimate(COUNTS=counts, SNAPSHOTS=photos)
    assert outcome.row["aadt_gnd"] == approx(900)
    assert outcome.row["aadt_img"] > 0
    assert "row 2 (line 3), site X9" in outcome.warnings
    assert "row 2 (line 3), site 77" in outcome.warnings


@pytest.mark.parametrize("suffix", [".gpkg", ".xlsx"])
def test_typed_dates_and_times_read_like_text(estimate, tmp_path, suffix):
    fields = "site:integer&field=time:datetime&field=date:date&field=" + "&field=".join(
        f"{name}:double" for name in ("cars", "trucks", "length_m", "speed_kmh", "total")
    )
    table = QgsVectorLayer(f"None?field={fields}", "both", "memory")
    feature, day = QgsFeature(table.fields()), QDate(2016, 5, 17)
    feature.setAttributes([1, QDateTime(day, QTime(12, 30)), day, 11, 0, 1000, 100, 5000])
    assert table.dataProvider().addFeature(feature)
    path = save(table, tmp_path / f"typed{suffix}")
    text = estimate(
        COUNTS=[{"site": 1, "date": "2016-05-17", "total": 5000}], SNAPSHOTS=[snapshot_row()]
    )
    assert estimate(COUNTS=path, SNAPSHOTS=path).row == text.row


def test_a_layer_with_a_title_above_its_header_is_read(estimate):
    cells = [
        ("Counts", None, None),
        ("Site", "Date", "Total"),
        (None,) * 3,
        ("1", "17.5.2016", "5000"),
    ]
    sheet = layer("None", [dict(zip("abc", row)) for row in cells])
    plain = estimate(COUNTS=[{"site": 1, "date": "2016-05-17", "total": 5000}])
    assert estimate(COUNTS=sheet).row == plain.row


def test_a_filter_or_selection_on_a_csv_file_is_respected(estimate, tmp_path):
    path = tmp_path / "days.csv"
    path.write_text("site,date,total\n1,2016-05-17,1000\n1,2016-05-24,3000\n")
    table = QgsProject.instance().addMapLayer(QgsVectorLayer(str(path)))
    both = estimate(COUNTS=table).row["aadt_est"]
    table.selectByIds([2])
    selected = QgsProcessingFeatureSourceDefinition(table.id(), selectedFeaturesOnly=True)
    assert estimate(COUNTS=selected).row["aadt_est"] == approx(both * 1.5)
    table.setSubsetString("total = '1000'")
    assert estimate(COUNTS=table).row["aadt_est"] == approx(both / 2)


def test_empty_inputs_give_a_warning_and_no_figures(estimate, tmp_path):
    counts, photos = tmp_path / "c.csv", tmp_path / "s.csv"
    counts.write_text("site,date,total\n")
    photos.write_text("site,time,cars,trucks,length_m,speed_kmh\n")
    no_roads = QgsVectorLayer("LineString?crs=EPSG:4326&field=id:integer", "none", "memory")
    assert estimate(ROADS=no_roads, COUNTS=[day_count(1, 5)]).rows == []
    outcome = estimate(COUNTS=counts, SNAPSHOTS=photos)
    assert outcome.row["aadt_est"] is None
    assert outcome.warnings.count("has no rows") == 2


@pytest.mark.parametrize(("name", "encoding"), [("c.csv", "utf-16"), ("c.txt", "utf-8")])
def test_a_text_file_that_qgis_cannot_open_is_read_all_the_same(estimate, tmp_path, name, encoding):
    (tmp_path / name).write_text("site\tdate\ttotal\r\n1\t2016-05-17\t5000\r\n", encoding)
    plain = estimate(COUNTS=[{"site": 1, "date": "2016-05-17", "total": 5000}])
    assert estimate(COUNTS=tmp_path / name).row == plain.row
