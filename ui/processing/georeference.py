"""aadt:georeference"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputNumber,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
)

from ...core.errors import InputError
from ...core.language import tr
from ...core.units import units
from .base import REAL, Algorithm

if TYPE_CHECKING:
    from osgeo import gdal

    from ...core.imagery.crs import Crs
    from ...core.imagery.placement import Placement
    from .run import Run

TRANSFORMS = (
    tr("Similarity: shift, turn and scale (2 points)"),
    tr("Affine (3 points)"),
    tr("Projective: a tilted camera (4 points)"),
    tr("Second order: lens or paper distortion (6 points)"),
    tr("Automatic"),
)


class GeoreferenceAlgorithm(Algorithm):
    NAME = "georeference"
    TITLE = tr("Georeference a photo")
    GROUP = "photos"
    TAGS = tr("drone, UAV, aerial, control points, GCP, rectify, warp, EXIF, place")
    HELP = tr(
        "Georeferences a photo, and writes it as a tiled GeoTIFF with overviews. The photo itself "
        "is not changed, and any georeference that it has is ignored.\n"
        "<b>Control points</b> are a .points file from the workbench or from QGIS's georeferencer. "
        "The log lists each point's residual.\n"
        "Without points, a drone photo is georeferenced from its EXIF and XMP tags, to within a "
        "lane or two."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add(QgsProcessingParameterRasterLayer("IMAGE", tr("Photo")), tr("A photo or a scan."))
        self.add(
            QgsProcessingParameterFile(
                "POINTS",
                tr("Control points"),
                optional=True,
                fileFilter=tr("Control points (*.points);;All files (*.*)"),
            ),
            tr("Without them, the camera's own position and angles are used."),
        )
        self.add(
            QgsProcessingParameterCrs("CRS", tr("CRS"), optional=True),
            tr(
                "The output's CRS, and the points' too if their file names none. Without it: that "
                "of the points, or the drone's UTM zone."
            ),
        )
        self.add(
            QgsProcessingParameterEnum("TRANSFORM", tr("Fit"), TRANSFORMS, defaultValue=4),
            tr("Automatic takes the simplest fit that the points bear out. It needs three."),
        )
        self.add(
            QgsProcessingParameterNumber(
                "HEIGHT", tr("Height above the road (meters)"), REAL, None, True, 5, 20_000
            ),
            tr("Replaces the drone's own height, which it measures from where it took off."),
            advanced=True,
        )
        self.add(
            QgsProcessingParameterRasterDestination("OUTPUT", tr("Georeferenced photo")),
            tr("A GeoTIFF."),
        )
        self.addOutput(QgsProcessingOutputNumber("RMSE", tr("Root mean square residual (meters)")))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        # QGIS would load the photo as a layer, and may write its statistics beside it.
        is_file = isinstance(parameters.get("IMAGE"), str) and Path(parameters["IMAGE"]).is_file()
        return (True, "") if is_file else super().checkParameterValues(parameters, context)

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.imagery.gdal_calls import open_image
        from ...core.imagery.warp import write_geotiff
        from .file_destination import FileDestination

        destination = FileDestination(run, "OUTPUT")
        if destination.path.suffix.lower() not in (".tif", ".tiff"):
            message = tr("The output is a GeoTIFF: end {name} with .tif.")
            raise InputError(message.format(name=destination.path.name))
        image = open_image(run.input_file("IMAGE") or "")
        placement = _placement(run, image)
        for warning in placement.warnings:
            run.warn(warning)
        if placement.transform.lens:
            run.info(tr("The lens distortion that the photo's tags state is taken out."))
        run.stage(tr("Writing the georeferenced photo"), 100)
        with destination.draft() as draft:
            write_geotiff(image, placement, draft, run)
        return {
            "OUTPUT": str(destination.path),
            "RMSE": placement.rmse_m if len(placement.residuals) else None,
        }


def _placement(run: Run, image: gdal.Dataset) -> Placement:
    from ...core.imagery.placement import from_camera
    from ...core.photos.camera import read_camera
    from ..layers.geometry.degrees import engine_crs

    given = run.algorithm.parameterAsCrs(run.parameters, "CRS", run.context)
    if run.is_given("CRS") and not given.isValid():
        raise InputError(tr("The CRS is not known. Choose one from the list, or leave it empty."))
    crs = engine_crs(given) if run.is_given("CRS") else None
    height = run.number("HEIGHT") if run.is_given("HEIGHT") else None
    if run.is_given("POINTS"):
        return _by_points(run, image, crs, height)
    camera = read_camera(image, height)
    return from_camera(camera, crs)


def _by_points(run: Run, image: gdal.Dataset, crs: Crs | None, height: float | None) -> Placement:
    from ...core.imagery.placement import from_points
    from ...core.imagery.points_file import read_points
    from ...core.imagery.transforms import TransformKind
    from ...core.photos.camera import camera_if_any
    from ...core.photos.optics import Optics

    path = Path(run.text("POINTS"))
    points = read_points(path, image, run)
    crs = crs or points.crs
    if crs is None:
        message = tr("{name} does not name its CRS. Choose the CRS that mapX and mapY are in.")
        raise InputError(message.format(name=path.name))
    numbers = (points.enabled.nonzero()[0] + 1).tolist()
    if not numbers:
        raise InputError(
            tr("Too few control points: {name} has none in use.").format(name=path.name)
        )
    pixels, xy = points.pixels[points.enabled], points.xy[points.enabled]
    if points.crs and not points.crs.is_same(crs):
        run.info(tr("The points are converted from {crs}.").format(crs=points.crs.name))
        xy = crs.from_degrees(points.crs.to_degrees(xy))
    size, kind = (image.RasterXSize, image.RasterYSize), TransformKind(run.choice("TRANSFORM"))
    camera, lens = camera_if_any(image, height), Optics(image).lens()
    placement = from_points(pixels, xy, crs, size, kind, camera, lens)
    summary = tr(
        "Fit: {method}, from {used} of {all} points. RMSE {rmse}. A pixel is {pixel:.3g} m."
    )
    run.info(
        summary.format(
            method=placement.method,
            used=len(xy),
            all=len(points.xy),
            rmse=units().short.text(placement.rmse_m, 2),
            pixel=placement.pixel_m(),
        )
    )
    for at, (number, metres) in enumerate(zip(numbers, placement.residuals)):
        line = (
            tr("Point {number}: {miss} (the worst)")
            if at == placement.worst
            else tr("Point {number}: {miss}")
        )
        run.info(line.format(number=number, miss=units().short.text(metres, 2)))
    return placement
