"""aadt:detect"""

from __future__ import annotations

from math import nan
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsRasterLayer,
)

from ...core.detection.quality import DOUBTFUL_SCORE, LEAST_SCORE, count_error, false_per_km
from ...core.errors import InputError
from ...core.language import tr
from .base import LINE, POINT, REAL, Algorithm
from .shared.road_parameters import add_class_field
from .shared.search_parameters import add_most_tiles

if TYPE_CHECKING:
    from ...core.detection.detect import DetectedVehicle
    from ...core.detection.photo import Photo
    from ...core.detection.search import DetectionOptions
    from ...core.detection.segments import RoadSegments
    from ...core.roads.attributes import RoadFields
    from .run import Run

_METHODS = (tr("Recommended"), tr("Single-photo network only"), tr("1998 background method only"))
_KERB_LANES = (
    tr("Where cars stand in a row or against the curb"),
    tr("On every road"),
    tr("Nowhere"),
)


class DetectAlgorithm(Algorithm):
    NAME = "detect"
    TITLE = tr("Detect vehicles")
    GROUP = "photos"
    TAGS = tr("cars, trucks, aerial, drone, UAV, satellite, image, object detection, parked")
    HELP = tr(
        "Proposes the vehicles on a photo of 0.6 m a pixel or finer, in color or gray, as points "
        "with a class, a score and a length. Review them: low scores are doubtful.\n"
        "With <b>roads</b>, only the roadway is searched, and cars that stand at the curb are "
        "marked <b>parked</b>.\n"
        "With a vehicle-free <b>background</b> or <b>other photos</b> of the place, what has "
        "changed is found too, and a vehicle that stays put while others pass is marked parked."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add(
            QgsProcessingParameterRasterLayer("IMAGE", tr("Photo")),
            tr("Looking straight down, in any CRS and bit depth. A web layer needs roads."),
        )
        self.add(
            QgsProcessingParameterFeatureSource("ROADS", tr("Roads"), [LINE], optional=True),
            tr("Centerlines. Without them the whole photo is searched, parking lots included."),
        )
        self.add(
            QgsProcessingParameterRasterLayer("BACKGROUND", tr("Background"), optional=True),
            tr("The same place with no vehicles."),
        )
        self.add(
            QgsProcessingParameterMultipleLayers(
                "REPEATS",
                tr("Other photos of the place"),
                QgsProcessing.SourceType.TypeRaster,
                optional=True,
            ),
            tr("They show what moves. Two or more also make a background."),
        )
        add_search_options(self)
        self.add(
            QgsProcessingParameterEnum("METHOD", tr("Method"), _METHODS, defaultValue=0),
            tr("Recommended is the network, with the 1998 method too if there are other photos."),
            advanced=True,
        )
        self.add(
            QgsProcessingParameterNumber(
                "PIXEL_SIZE", tr("Pixel size (meters)"), REAL, None, True, 0
            ),
            tr("For a photo that is not georeferenced, or to download a web layer at."),
            advanced=True,
        )
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Vehicles"), POINT),
            tr("A point at the middle of each vehicle."),
        )
        add_most_tiles(self)
        add_class_field(self, advanced=True)
        self.addOutput(QgsProcessingOutputNumber("COUNT", tr("Vehicles that are not parked")))
        self.addOutput(QgsProcessingOutputNumber("COUNT_CV", tr("Relative error of that count")))
        self.addOutput(QgsProcessingOutputNumber("FALSE_KM", tr("False vehicles a kilometer")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.detection._cautions import warn_of_settings
        from ...core.detection.detect import detect
        from ...core.detection.search import DetectionMethod
        from ..layers.styles.detections import style_detections
        from ..layers.topics.detections import photo_of, read_road_segments, vehicle_layer
        from ..layers.topics.web_imagery import is_web
        from .destination import Destination

        image, pixel_m = raster_of(run, "IMAGE"), run.number("PIXEL_SIZE")
        lines = run.source("ROADS") if run.is_given("ROADS") else None
        destination = Destination(run, "OUTPUT")
        empty = raster_of(run, "BACKGROUND") if run.is_given("BACKGROUND") else None
        method = DetectionMethod(run.choice("METHOD"))
        run.stage(tr("Reading the roads"), 5)
        width = run.text("WIDTH_FIELD"), given_width(run)
        roads = (
            None
            if lines is None
            else read_road_segments(lines, *width, run, run.text("CLASS_FIELD"))
        )
        photo = _photo(run, image, roads)
        run.stage(tr("Searching the photo"), 95)
        vehicles = detect(
            photo,
            run,
            roads=roads,
            background=None if empty is None else photo_of(empty, pixel_m or photo.pixel_m),
            repeats=[photo_of(each, pixel_m or photo.pixel_m) for each in _repeats(run, image)],
            options=search_options(run)._replace(method=method),
        )
        warn_of_settings(photo, 0 if is_web(image) else pixel_m, method, run)
        run.stage(tr("Writing the vehicles"), 100)
        false_km = round(false_per_km(photo.pixel_m, curb_parking=False), 3)
        output = destination.write(
            vehicle_layer(vehicles, image.crs(), {photo.name: false_km}),
            tr("Vehicles"),
            style_detections,
        )
        run.info(summary(vehicles))
        moving = sum(not each.parked for each in vehicles)
        return {
            "OUTPUT": output,
            "COUNT": moving,
            "COUNT_CV": count_error(photo.pixel_m),
            "FALSE_KM": false_km,
        }


def add_search_options(algorithm: Algorithm) -> None:
    algorithm.add_field(
        "WIDTH_FIELD",
        tr("Road width field (meters)"),
        "ROADS",
        tr("From curb to curb. Without it, a field called width_m is used."),
        advanced=True,
    )
    algorithm.add(
        QgsProcessingParameterNumber("WIDTH", tr("Road width (meters)"), REAL, None, True, 2, 300),
        tr("For roads that have none. Without it, the pavement is measured on the photo."),
        advanced=True,
    )
    algorithm.add(
        QgsProcessingParameterEnum(
            "KERB_LANE", tr("Parking at the curb"), _KERB_LANES, defaultValue=0
        ),
        tr(
            "“On every road” marks all in the outer 2.5 m (8 ft) as parked, so it needs true "
            "widths."
        ),
        advanced=True,
    )
    algorithm.add(
        QgsProcessingParameterNumber(
            "MIN_SCORE", tr("Minimum score"), REAL, LEAST_SCORE, False, 0.2, 1
        ),
        tr("Lower it to review more proposals. The stated counting error holds for the default."),
        advanced=True,
    )


def search_options(run: Run) -> DetectionOptions:
    from ...core.detection.parked import KerbLane
    from ...core.detection.search import DetectionOptions

    return DetectionOptions(
        least_score=run.number("MIN_SCORE"), kerb_lane=KerbLane(run.choice("KERB_LANE"))
    )


def road_fields(run: Run) -> RoadFields:
    from ...core.roads.attributes import RoadFields

    return RoadFields(
        id=run.text("ID_FIELD"),
        one_way=run.text("ONE_WAY_FIELD"),
        road_class=run.text("CLASS_FIELD"),
        facility=run.text("FACILITY_FIELD"),
        lanes=run.text("LANES_FIELD"),
    )


def given_width(run: Run) -> float:
    return run.number("WIDTH") if run.is_given("WIDTH") else nan


def summary(vehicles: list[DetectedVehicle]) -> str:
    return tr(
        "Vehicles found: {count:,}. Parked: {parked:,}. Doubtful: {doubtful:,}. Trucks are "
        "often taken for cars, so review before you report truck traffic."
    ).format(
        count=len(vehicles),
        parked=sum(each.parked for each in vehicles),
        doubtful=sum(each.score < DOUBTFUL_SCORE for each in vehicles),
    )


def raster_of(run: Run, name: str) -> QgsRasterLayer:
    layer = run.algorithm.parameterAsRasterLayer(run.parameters, name, run.context)
    if layer is None or not layer.isValid():
        raise InputError(run.algorithm.invalidRasterError(run.parameters, name))
    return layer


def _photo(run: Run, image: QgsRasterLayer, roads: RoadSegments | None) -> Photo:
    from ...core.detection.photo import Photo
    from ..layers.topics.detections import photo_of
    from ..layers.topics.web_imagery import WebImagery, is_web, own_folder

    pixel_m = run.number("PIXEL_SIZE")
    if is_web(image):
        if roads is None:
            message = tr("“{name}” is not a raster file. Give the roads to download it along.")
            raise InputError(message.format(name=image.name()))
        run.stage(tr("Downloading the tiles"), 40)
        web = WebImagery(image, roads, pixel_m, run)
        mosaic = web.download(run.whole_number("MAX_TILES"), own_folder(), run)
        return Photo(str(mosaic), name=image.name())
    return photo_of(image, pixel_m)


def _repeats(run: Run, image: QgsRasterLayer) -> list[QgsRasterLayer]:
    """The photo itself may be among them, as when a whole sequence is chosen."""
    layers = run.algorithm.parameterAsLayerList(run.parameters, "REPEATS", run.context)
    given = run.parameters.get("REPEATS")
    if isinstance(given, list) and len(layers) < len(given):
        raise InputError(tr("Some of the other photos cannot be opened. Check their paths."))
    return list(
        {each.source(): each for each in layers if each.source() != image.source()}.values()
    )
