"""A small job with no photo: three sections of one route, and count files for them."""

from qgis.core import QgsProject, QgsVectorLayer

from support.counting import FEET, road
from support.headless import records
from support.inputs import UTM_SCALE, roads, save

PRIOR = (1000, 2000, 4000)
MILES = 1000 / UTM_SCALE / 1609.344  # of each section
SECTIONS = [
    road(
        at + 1,
        (1000 * at, 0),
        (1000 * at + 1000, 0),
        route_id="R1",
        begin_mp=round(at * MILES, 3),
        end_mp=round((at + 1) * MILES, 3),
        aadt=aadt,
        year=2016,
    )
    for at, aadt in enumerate(PRIOR)
]


def start_job(desk, folder, rows=SECTIONS):
    """The roads are a file in the job's folder, in South Carolina's own CRS."""
    folder.mkdir(exist_ok=True)
    path = save(roads(rows, f"EPSG:{FEET}"), folder / "roads.gpkg")
    QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "roads"))
    desk.choose_file("New study", folder / "study é.gpkg")
    desk.press("as the prior-year AADT")


def estimate(desk):
    desk.press("Estimate", desk.steps)
    desk.press("Estimate AADT")
    return estimates(desk.bench.year)


def estimates(year=2016):
    (layer,) = QgsProject.instance().mapLayersByName(f"AADT {year}")
    return [row["aadt_est"] for row in records(layer)]


def count_file(path, *rows):
    """Each row is a site, a date and the volume of every hour."""
    lines = [["site", "date", *(f"h{hour:02}" for hour in range(24))]]
    lines += [[site, date, *[volume] * 24] for site, date, volume in rows]
    path.write_text("\n".join(",".join(map(str, line)) for line in lines))
    return path


def import_counts(desk, role, path):
    from qgis.PyQt.QtCore import QTimer
    from qgis.PyQt.QtWidgets import QApplication

    from support.import_desk import ImportDesk

    def work():
        dialog = QApplication.activeModalWidget()
        try:
            importing = ImportDesk(dialog)
            importing.open(path)
            importing.press(dialog.import_button)
        finally:
            dialog.close()

    desk.press("Study", desk.steps)
    QTimer.singleShot(0, work)
    desk.press(f"{role}: add a count file")


def reopen(desk, path):
    """In an empty project, so that all must come from the study."""
    QgsProject.instance().clear()
    desk.press("Study", desk.steps)
    desk.choose_file("Open study", path)
