"""The household model on layers whose classes are understood, with no expression."""

import pytest
from pytest import approx
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject

from support.headless import run
from support.inputs import roads
from support.networks import MILE, line, points

HOMES = [(5, y, {"n": 1}) for y in range(5, 400, 10)]
CUL_DE_SAC = 40 * 10.343 * 200 / MILE
MAIN, STREET = [(-200, 0), (0, 0), (300, 0), (500, 0)], [(0, 0), (0, 200), (0, 400)]


def vmt(lines, **more):
    layer = roads(lines) if isinstance(lines, list) else lines
    return run("aadt:community", ROADS=layer, HOMES=points(*HOMES), **more).outputs["VMT"]


@pytest.mark.parametrize("more", [{}, {"LOCAL": "highway = 'residential'"}])
@pytest.mark.parametrize("kind", ["footway", "service"])
def test_a_footway_or_driveway_is_no_way_out(kind, more):
    lines = [line(1, *MAIN, highway="secondary"), line(2, *STREET, highway="residential")]
    lines.append(line(3, (0, 400), (300, 400), (300, 0), highway=kind))
    assert vmt(lines, **more) == approx(CUL_DE_SAC, rel=1e-3)


def test_a_tiger_bridge_over_a_freeway_is_no_way_out():
    lines = [line(1, *MAIN, MTFCC="S1200"), line(2, *STREET, MTFCC="S1400")]
    lines += [
        line(3, (-900, 200), (0, 200), (400, 200), (900, 200), MTFCC="S1100"),
        line(4, (400, 200), (500, 0), MTFCC="S1630"),
    ]
    assert vmt(lines, MAX_DISTANCE=20) == approx(CUL_DE_SAC, rel=0.06)


def test_a_field_called_oneway_is_read():
    loop = line(2, (0, 0), (0, 400), (300, 400), (300, 0), highway="residential", oneway="yes")
    lines = [line(1, *MAIN, highway="secondary", oneway="no"), loop]
    assert vmt(lines) == approx(40 * 10.343 / 2 * 1100 / MILE, rel=1e-3)


def test_a_selection_changes_no_figure():
    lines = [
        line(1, *MAIN, highway="secondary"),
        line(2, *STREET[:2], highway="residential"),
        line(3, *STREET[1:], highway="residential"),
    ]
    layer = QgsProject.instance().addMapLayer(roads(lines))
    layer.selectByExpression("id = 2")
    assert vmt(QgsProcessingFeatureSourceDefinition(layer.id(), True)) == approx(
        CUL_DE_SAC * 3 / 4, rel=1e-3
    )
    QgsProject.instance().removeMapLayer(layer)
