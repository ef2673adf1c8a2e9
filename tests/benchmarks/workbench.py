"""How long a click takes in a large study, against saving one point with QGIS's own editing."""

import time

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer

from support.inputs import EAST, NORTH, layer, point, save
from support.photos import reprojected

VEHICLES, CLICKS = 5_000, 40


def report(folder):
    for photos in (1, 100):
        (folder / str(photos)).mkdir()
        clicks, peer = click_times(folder / str(photos), photos), edit_times(folder / str(photos))
        print(
            f"A click, {VEHICLES:,} vehicles on {photos} photos of one road: median "
            f"{np.median(clicks):.0f} ms, slowest {max(clicks):.0f} ms; "
            f"{np.median(clicks) / np.median(peer):.1f} times saving a point in QGIS"
        )


def click_times(folder, photos):
    """Until the vehicle is saved and the dock shows the new figures."""
    from aerial_aadt.ui.study.rows import point_geometry
    from support.counting import road, start_counting
    from support.desk import Desk

    desk, random = Desk(), np.random.default_rng(1)
    start_counting(desk, folder, [road(7, (-500, 0), (1500, 0))])
    desk.click(100, 0)
    desk.press("No vehicles here")  # so that each click gives a new estimate
    study = desk.bench.study
    (photo,), (stretch,) = study.rows("photos"), study.rows("stretches")
    names = ["ortho", *(f"photo {at}" for at in range(1, photos))]
    # One photo cannot hold so many on its road, so most of them are parked there.
    places = reprojected(
        random.uniform((EAST, NORTH + 1), (EAST + 600, NORTH + 10), (VEHICLES, 2)), 32617, 4326
    )
    with study.gesture("") as edit:
        for day, name in enumerate(names[1:]):
            taken = f"2016-{1 + day // 28:02}-{1 + day % 28:02} 12:00:00"
            for row, more in ((photo, {"time": taken}), (stretch, {})):
                values = {key: value for key, value in row.values.items() if key != "fid"}
                edit.add(row.table, {**values, "photo": name, **more}, row.geometry)
        for at, place in enumerate(places):
            values = {"photo": names[at % photos], "veh_class": "car", "parked": at // photos >= 30}
            edit.add("vehicles", values, point_geometry(place))
    desk.settle()
    desk.look_at(300, 0, 600)
    times = []
    for at in range(CLICKS):
        start = time.perf_counter()
        desk.click(20 + 14 * at, -4, across=None)
        times.append(1000 * (time.perf_counter() - start))
        desk.settle()
    assert len(study.rows("vehicles")) == VEHICLES + CLICKS and desk.figure("combined") != "–"
    desk.close()
    QgsProject.instance().clear()
    return times


def edit_times(folder):
    path = save(layer("Point", [{"n": 1, "wkt": point()}] * VEHICLES), folder / "peer.gpkg")
    points, times = QgsVectorLayer(str(path)), []
    for _ in range(CLICKS):
        start, feature = time.perf_counter(), QgsFeature(points.fields())
        feature.setGeometry(QgsGeometry.fromWkt(point()))
        points.startEditing()
        points.addFeature(feature)
        points.commitChanges()
        times.append(1000 * (time.perf_counter() - start))
    return times
