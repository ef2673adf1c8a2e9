"""What a script may pass, and what it is told when it passes something else."""

import copy
import json
import sqlite3
import warnings
from contextlib import closing
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString

from aerial_aadt.core import api
from support import ROOT
from support.inputs import EAST, NORTH, UTM, roads, save, straight

pytestmark = pytest.mark.filterwarnings("ignore::aerial_aadt.core.api.AadtWarning")
EQUATOR_M = 1113.195  # a hundredth of a degree, from WGS 84's radius of 6,378,137 m
PRIOR = {"id_field": "id", "year": 2025, "aadt_field": "old", "aadt_year_field": "yr"}


def line(*points):
    return {"type": "LineString", "coordinates": [[x / 100, y / 100] for x, y in points]}


ROAD = {"id": 7, "old": 8000, "yr": 2025, "geometry": line((0, 0), (1, 0))}
COLLECTION = api.Features([ROAD]).__geo_interface__


@pytest.fixture(params=[True, False], ids=["with GDAL", "without GDAL"])
def either_way(request, monkeypatch):
    for module in ("files", "projections"):
        monkeypatch.setattr(f"aerial_aadt.core._scripts.{module}.has_gdal", lambda: request.param)


@pytest.mark.parametrize(
    "given",
    [
        [ROAD],
        COLLECTION,
        COLLECTION["features"],
        SimpleNamespace(__geo_interface__=COLLECTION),
        [{**ROAD, "id": np.int64(7), "old": "8,000", "tags": ["a"], "note": np.nan}],
        [{**ROAD, "geometry": LineString([(0, 0, 5), (0.01, 0, 9)])}],
        [{**ROAD, "geometry": {"type": "MultiLineString", "coordinates": [[(0, 0), (0.01, 0)]]}}],
        pd.DataFrame([{**ROAD, "lanes": pd.NA, "built": pd.NaT}]),
    ],
)
def test_roads_in_any_form_give_one_answer(given):
    (found,) = api.estimate_aadt(given, **PRIOR)
    assert (found["id"], found["aadt_est"]) == (7, pytest.approx(8000))
    assert found["length_m"] == pytest.approx(EQUATOR_M)


def test_an_input_is_not_altered_and_the_result_shares_nothing_with_it():
    given = [copy.deepcopy(ROAD)]
    api.estimate_aadt(given, **PRIOR)[0]["geometry"]["coordinates"][0][0] = 99
    assert given == [ROAD]


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".shp"])
def test_a_projected_file_is_measured_on_the_ground(tmp_path, either_way, suffix):
    lines = roads([{"id": 7, "old": 8000, "yr": 2025, "wkt": straight()}])
    (found,) = api.estimate_aadt(save(lines, tmp_path / f"roads é{suffix}"), **PRIOR)
    assert EAST == 500_000 and found["length_m"] == pytest.approx(1000 / 0.9996)  # UTM's scale


@pytest.mark.parametrize("crs", [UTM, int(UTM[5:]), pyproj.CRS(UTM)])
def test_a_crs_is_taken_from_the_object_or_the_argument(either_way, crs):
    rows = [{**ROAD, "geometry": LineString([(EAST, NORTH), (EAST + 1000, NORTH)])}]
    framed = SimpleNamespace(__geo_interface__=api.Features(rows).__geo_interface__, crs=crs)
    for layer in (framed, api.read_layer(rows, crs=crs)):
        assert api.estimate_aadt(layer, **PRIOR)[0]["length_m"] == pytest.approx(1000 / 0.9996)
    with pytest.raises(api.InputError, match=r"(?s)read_layer\(roads, crs=.*row 1"):
        api.estimate_aadt(rows, **PRIOR)
    with pytest.raises(api.InputError, match="not a CRS"):
        api.read_layer(rows, crs="EPSG:1")


@pytest.mark.parametrize("suffix", [".geojson", ".csv"])
def test_a_saved_result_adds_up_as_it_did(tmp_path, suffix):
    found = api.estimate_aadt([ROAD], **PRIOR)
    found.save(tmp_path / f"aadt{suffix}")
    (*_, total) = api.total_vmt(tmp_path / f"aadt{suffix}", unit="km")
    assert total["vmt_day"] == pytest.approx(8 * EQUATOR_M)
    assert total == pytest.approx(api.total_vmt(found, unit="km")[-1])


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    api.Features([{"a": "=1+1", "b": "-3", "c": -3, "d": "-A1", "e": None}]).save(
        tmp_path / "t.csv"
    )
    assert (tmp_path / "t.csv").read_text("utf-8-sig").split()[1] == "'=1+1,-3,-3,'-A1,"


def test_points_in_a_csv_file_are_placed_by_wkt_or_by_latitude_and_longitude(tmp_path):
    for at, (header, place) in enumerate(
        [("WKT", "POINT (0.005 0.0001)"), ("lat;lon", "0,0001;0,005")]
    ):
        file = tmp_path / f"counts{at}.csv"
        file.write_text(f"Counts of May\ndate;total;{header}\n2025-05-13;9000;{place}\n")
        assert api.read_layer(file)[0]["geometry"]["coordinates"] == [0.005, 0.0001]
        by_place = api.estimate_aadt([ROAD], id_field="id", year=2025, counts=file)
        named = [{"site": 7, "date": "2025-05-13", "total": 9000}]
        assert by_place == api.estimate_aadt([ROAD], id_field="id", year=2025, counts=named)


def test_the_released_factors_file_opens_and_a_newer_one_is_refused(tmp_path, either_way):
    path = tmp_path / "factors.gpkg"
    path.write_bytes((ROOT / "tests/fixtures/factors_v1.gpkg").read_bytes())
    with closing(sqlite3.connect(path)) as file:
        stored = [aadt for (aadt,) in file.execute("SELECT aadt FROM station_years")]
    assert stored and [row["aadt"] for row in api.read_factors(path)["station_years"]] == stored
    with closing(sqlite3.connect(path)) as file, file:
        file.execute("UPDATE about SET value = '99' WHERE key = 'format_version'")
    with pytest.raises(api.InputError, match="format version 99"):
        api.estimate_aadt([ROAD], **PRIOR, factors=path)
    with pytest.raises(api.InputError, match=r"Choose a layer.*station_years"):
        api.read_layer(path)


@pytest.mark.parametrize("suffix", [".geojson", ".gpkg", ".csv", ".xlsx"])
@pytest.mark.parametrize("content", [b"", b"{[ no layer", b"[1, 2]", b"\xff\xd8\xff\xe0\0\0"])
def test_a_file_that_is_no_layer_is_named(tmp_path, either_way, suffix, content):
    (tmp_path / f"bad{suffix}").write_bytes(content)
    with pytest.raises(api.InputError, match=f"bad{suffix}"):
        api.estimate_aadt(tmp_path / f"bad{suffix}", **PRIOR)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"year": 25}, "year must be a number from 1900 to 2100, not 25"),
        ({"year": "2025"}, "not '2025'"),
        ({"year": 2025.5}, "whole number"),
        ({"snap_distance": float("nan")}, "snap_distance"),
        ({"method": "best"}, "one of 'recommended', 'report', 'report_fixed'"),
        ({"fill": "no"}, "fill must be True or False"),
        ({"class_field": 3}, "class_field must be text"),
        ({"id_field": "segment"}, "no column “segment”.*id, old, yr"),
        ({"homes_field": "n"}, "homes_field is given without homes"),
        ({"homes": [ROAD]}, "all points or all polygons"),
        ({"counts": "nowhere.csv"}, "nowhere.csv does not exist"),
        ({"counts": [{"site": 7}]}, "“counts” has no column “date”"),
        ({"factors": 3}, "what compute_factors gives"),
        ({"factors": {}}, "lost its table"),
        ({"roads": 3}, "roads must be a path"),
        ({"roads": []}, "has no rows"),
        ({"roads": [{"id": 1}]}, "has no geometry"),
        ({"roads": [ROAD, {**ROAD, "old": "many"}]}, "row 2, id 7: old is “many”"),
        ({"roads": [ROAD, {"geometry": {"type": "Point", "coordinates": [0, 0]}}]}, "lines.*row 2"),
        ({"roads": [ROAD, {"geometry": "LINESTRING (0 0, 1 1)"}]}, "not a point, line.*row 2"),
    ],
)
def test_a_wrong_argument_is_refused_by_name(wrong, message):
    with pytest.raises(api.InputError, match=f"(?s){message}"):
        api.estimate_aadt(**{"roads": [ROAD], **PRIOR, **wrong})


ANY_JSON = st.recursive(
    st.none() | st.floats() | st.integers(-200, 200) | st.text(max_size=2),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=1), inner, max_size=1)
    ),
)


@given(st.sampled_from(["Point", "LineString", "MultiLineString", "Polygon", "Arc"]), ANY_JSON)
def test_any_geometry_is_read_as_plain_json_or_refused(kind, coordinates):
    try:
        rows = api.read_layer([{"geometry": {"type": kind, "coordinates": coordinates}}])
    except api.InputError as error:
        assert "row 1" in str(error)
    else:
        assert json.loads(json.dumps(rows, allow_nan=False)) == rows


def test_a_warning_points_at_the_script_and_clean_input_gives_none():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")  # other libraries' deprecations
        warnings.simplefilter("always", api.AadtWarning)
        api.total_vmt(api.estimate_aadt([ROAD], **PRIOR))
        assert not caught
        api.estimate_aadt([ROAD], **PRIOR, counts=[{"site": 8, "date": "2025-05-13", "total": 90}])
    (warning,) = caught
    assert (warning.category, warning.filename) == (api.AadtWarning, __file__)
    assert "row 1, site 8" in str(warning.message)


def test_the_samples_replace_no_file(tmp_path):
    (tmp_path / "short.csv").write_text("mine")
    with pytest.raises(api.InputError, match=r"short\.csv"):
        api.write_samples(tmp_path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("backward", [False, True])
def test_the_graph_is_split_at_intersections_and_follows_one_way_streets(backward):
    side = [(1, 0), (1, 1)][:: -1 if backward else 1]
    graph = api.street_graph(
        [
            {"aadt_est": 8000, "highway": "primary", "geometry": line((2, 0), (1, 0), (0, 0))},
            {"aadt_est": 500, "oneway": -1 if backward else "yes", "geometry": line(*side)},
            {"aadt_est": None, "highway": "footway", "geometry": line((0, 0), (1, 1))},
        ]
    )
    place = {node: (round(100 * at["x"]), round(100 * at["y"])) for node, at in graph.nodes.items()}
    edges = {(place[a], place[b]): edge for a, b, edge in graph.edges(data=True)}
    main = {((0, 0), (1, 0)), ((1, 0), (0, 0)), ((1, 0), (2, 0)), ((2, 0), (1, 0))}
    assert {ends: edge["aadt_dir"] for ends, edge in edges.items()} == {
        **dict.fromkeys(main, 4000),
        ((1, 0), (1, 1)): 500,
    }
    for ends, edge in edges.items():
        assert np.array(edge["geometry"].coords)[[0, -1]] * 100 == pytest.approx(np.array(ends))
    west, east = (next(n for n in place if place[n] == at) for at in ((0, 0), (2, 0)))
    assert nx.shortest_path_length(graph, west, east, "length_m") == pytest.approx(2 * EQUATOR_M)


def test_a_layer_of_footpaths_has_no_graph():
    with pytest.raises(api.InputError):
        api.street_graph([{"highway": "footway", "geometry": line((0, 0), (1, 1))}])
