"""A GeoPackage table that is read and written by column gives the layer that features give."""

import random
import sqlite3
from contextlib import closing

import pytest
from osgeo import ogr, osr
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer

from aerial_aadt.core.log import Log
from aerial_aadt.ui.layers.bulk import writing
from aerial_aadt.ui.layers.bulk.reading import read_stored
from support.headless import run
from support.inputs import EAST, NORTH

FIELDS = {
    "id": ogr.OFTString,
    "old": ogr.OFTInteger,
    "year": ogr.OFTReal,
    'it\'s "odd"': ogr.OFTString,
    "seen": ogr.OFTDate,
    "AADT_EST": ogr.OFTString,
}
SHAPES = {
    ogr.wkbLineString: "LineString({a}, {b})",
    ogr.wkbMultiLineString: "MultiLineString(({a}, {b}){more})",
    ogr.wkbLineStringZM: "LineString ZM({a} 5 0, {b} 6 1)",
    ogr.wkbCompoundCurve: "CompoundCurve(({a}, {b}))",
}


def write_roads(path, shape=ogr.wkbLineString, options=(), seed=0):
    """With NULLs, gaps in the feature ids, and a line without a shape."""
    chance, crs = random.Random(seed), osr.SpatialReference()
    crs.ImportFromEPSG(32617)
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = file.CreateLayer("main 'roads'", crs, shape, list(options))
    for name, kind in FIELDS.items():
        layer.CreateField(ogr.FieldDefn(name, kind))
    for at in range(30):
        feature, y = ogr.Feature(layer.GetLayerDefn()), NORTH + 300 * at
        feature.SetFID(3 * at + chance.randrange(1, 3))
        values = [
            f"Straße {at}",
            1000 + at,
            2015,
            chance.choice(["", "é", "abc"]),
            "2015-03-04",
            "x",
        ]
        for place, value in enumerate(values):
            if place == 0 or chance.random() < 0.8:
                feature.SetField(place, value)
        more = f", ({EAST + 500} {y}, {EAST + 600} {y})" * (at % 2)
        wkt = SHAPES[shape].format(a=f"{EAST} {y}", b=f"{EAST + 400} {y}", more=more)
        if at != 7:
            feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        layer.CreateFeature(feature)
    file.Destroy()
    return QgsVectorLayer(str(path), "roads")


def shape_of(feature):
    """QGIS writes a missing shape as an empty one."""
    return "" if feature.geometry().isEmpty() else feature.geometry().asWkt()


def estimated(roads, output):
    fields = {"ID_FIELD": "id", "AADT_FIELD": "old", "AADT_YEAR_FIELD": "year"}
    result = run("aadt:estimate", ROADS=roads, **fields, YEAR=2016, OUTPUT=output)
    layer = QgsVectorLayer(str(output))
    middle = layer.extent().center()
    return {
        "warnings": result.warnings,
        "fields": [(each.name(), each.type()) for each in layer.fields()],
        "layer": (layer.crs().authid(), layer.wkbType(), layer.extent(), layer.featureCount()),
        "rows": [(x.id(), x.attributes(), shape_of(x)) for x in layer.getFeatures()],
        "indexed": [x.id() for x in layer.getFeatures(layer.extent().scaled(0.3, middle))],
    }


def by_features(roads, output):
    roads.startEditing()
    assert read_stored(roads, ["id"], Log()) is None
    try:
        return estimated(roads, output)
    finally:
        roads.rollBack()


@pytest.mark.parametrize(
    "shape, options",
    [
        *((each, ()) for each in SHAPES),
        (ogr.wkbLineString, ("FID=OBJECTID", "GEOMETRY_NAME=SHAPE")),
    ],
)
def test_both_ways_give_the_same_layer(tmp_path, monkeypatch, shape, options):
    roads = write_roads(tmp_path / "it's.gpkg", shape, options, seed=shape)
    before = (tmp_path / "it's.gpkg").read_bytes()
    stored = []
    store = writing._store
    monkeypatch.setattr(writing, "_store", lambda *given: stored.append(store(*given)))
    monkeypatch.setattr(writing, "_ROWS_AT_ONCE", 7)
    quick = estimated(roads, tmp_path / "a b's.gpkg")
    assert len(stored) == 1 and len(quick["rows"]) == 30
    assert (tmp_path / "it's.gpkg").read_bytes() == before
    assert quick == by_features(roads, tmp_path / "general.gpkg")
    assert len(stored) == 1
    with closing(sqlite3.connect(tmp_path / "a b's.gpkg")) as file:
        assert file.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_a_crs_set_on_the_layer_overrules_the_files(tmp_path):
    roads = write_roads(tmp_path / "roads.gpkg")
    roads.setCrs(QgsCoordinateReferenceSystem("EPSG:26917"))
    quick = estimated(roads, tmp_path / "quick.gpkg")
    assert quick["layer"][0] == "EPSG:26917"
    assert quick == by_features(roads, tmp_path / "general.gpkg")


def test_a_filter_on_the_layer_is_honored(tmp_path):
    roads = write_roads(tmp_path / "roads.gpkg")
    roads.setSubsetString("id IN ('Straße 1', 'Straße 2')")
    assert [row[1][1] for row in estimated(roads, tmp_path / "out.gpkg")["rows"]] == [
        "Straße 1",
        "Straße 2",
    ]


def test_unsaved_edits_are_read(tmp_path):
    roads = write_roads(tmp_path / "roads.gpkg")
    roads.startEditing()
    roads.changeAttributeValue(next(roads.getFeatures()).id(), 1, "changed")
    assert estimated(roads, tmp_path / "out.gpkg")["rows"][0][1][1] == "changed"
    roads.rollBack()
