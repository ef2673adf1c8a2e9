"""aadt:speeds"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterPoint,
)

from ...core.errors import InputError
from ...core.language import tr
from .base import ANY_TABLE, LINE, POINT
from .shared.study_algorithm import StudyAlgorithm
from .shared.vehicle_parameters import add_vehicle_classes

if TYPE_CHECKING:
    from ...core.flow.shapes import Rows
    from ...core.flow.speeds.means import Measures
    from ...core.flow.speeds.tracks import Tracks
    from .run import Run
    from .shared.study_run import StudyRun

_TRAFFIC = (
    tr("By the vehicles' direction field, or worked out"),
    tr("Two ways, keeping right of the line"),
    tr("Two ways, keeping left of the line"),
    tr("One way, as each line is drawn"),
)


class SpeedsAlgorithm(StudyAlgorithm):
    NAME = "speeds"
    TITLE = tr("Speeds from overlapping photos")
    TAGS = tr("speed study, space-mean, time-mean, tracking, drone, UAV, video")
    ADVANCED = ("CORRECTIONS",)
    HELP = tr(
        "Finds each vehicle again in the next photo, and gives its speed, the space-mean speed by "
        "class and direction, and the speed along the road. Photos up to 3 s apart work best.\n"
        "Give <b>photo counts</b> to get them back with measured speeds, for Estimate AADT.\n"
        "Without photos, give <b>timings</b>: <b>travel_s</b> with <b>length_m</b>, or with the "
        "lane <b>marks</b> passed.\n"
        "Give a <b>counting point</b> for the volumes that would pass it, beside a ground "
        "counter's."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_vehicles(optional=True)
        self.add_photos(tr("photo and time. Not needed if the vehicles have a time."))
        help_text = tr("Centerlines, or a study's photographed segments. Needed with vehicles.")
        self.add_layer("ROADS", tr("Roads"), [LINE], help_text, optional=True)
        self.add_field("ID_FIELD", tr("Road id field"), "ROADS", tr("Without it, site is used."))
        self.add(
            QgsProcessingParameterEnum("TRAFFIC", tr("Direction of travel"), _TRAFFIC, False, 0),
            tr("Saying so makes matches surer, above all with only two photos."),
        )
        help_text = tr("For photos with no time, or with times rounded to whole seconds.")
        title = tr("Seconds between photos")
        self.add_number("INTERVAL", title, None, (0, 60), help_text, advanced=False)
        self.add_layer(
            "CORRECTIONS",
            tr("Corrections"),
            [LINE],
            tr("Lines from a vehicle in photo to one in next_photo, with same as 1 or 0."),
            optional=True,
        )
        self.add_table("SNAPSHOTS", tr("Photo counts"), tr("Their speeds are replaced in a copy."))
        help_text = tr("travel_s, with length_m or marks. Also site, direction and veh_class.")
        self.add_table("TIMINGS", tr("Timings"), help_text)
        self._add_comparison()
        self._add_limits()
        self.add_result("OUTPUT", tr("Mean speeds"), tr("By road, direction and class."))
        self.add_result("TRACKS", tr("Vehicle speeds"), tr("Each with its track number."), POINT)
        help_text = tr("An arrow from each vehicle to its next place.")
        self.add_result("MATCHES", tr("Matches"), help_text, LINE, usual=False)
        self.add_result("PROFILE", tr("Speed profile"), tr("By section of road."), LINE)
        self.add_result(
            "MEASURED", tr("Photo counts with measured speeds"), tr("If any are given.")
        )
        self.add_result("VOLUMES", tr("Volumes past the point"), tr("If a point is given."))
        self.add_page()
        add_vehicle_classes(self)

    def _add_comparison(self) -> None:
        self.add(
            QgsProcessingParameterPoint("POINT", tr("Counting point"), None, True),
            tr("Where the ground counter is."),
            advanced=True,
        )
        for name, title, help_text in (
            (
                "RECORDER",
                tr("Ground counts at the point"),
                tr("time with veh_class for each vehicle, or time, cars and trucks by interval."),
            ),
            (
                "VIDEO",
                tr("Vehicles on video at the point"),
                tr("time and veh_class, and the track of a few that are in the photos too."),
            ),
        ):
            table = QgsProcessingParameterFeatureSource(name, title, [ANY_TABLE], None, True)
            self.add(table, help_text, advanced=True)
        title = tr("Counter's clock ahead of the photos' (s)")
        self.add_number("OFFSET", title, None, (-86_400, 86_400), tr("Used if there is no video."))

    def _add_limits(self) -> None:
        self.add_half_width()
        for name, title, default, limits, help_text in (
            ("FASTEST", tr("Highest speed (km/h)"), 160, (10, 300), tr("No match is faster.")),
            (
                "ERROR",
                tr("Error of a position (meters)"),
                0.5,
                (0.05, 10),
                tr("A vehicle that moves under three times this in all is standing."),
            ),
            ("LONGEST_GAP", tr("Longest gap (s)"), 6, (0.01, 60), tr("Between matched photos.")),
            (
                "SECTION",
                tr("Section length (meters)"),
                50,
                (5, 10_000),
                tr("Of the speed profile."),
            ),
            (
                "MARK_SPACING",
                tr("Lane mark spacing (meters)"),
                12.2,
                (0.5, 100),
                tr("From the start of one mark to the start of the next."),
            ),
        ):
            self.add_number(name, title, default, limits, help_text)

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.flow.shapes import Rows
        from ...core.flow.speeds import means, results, timings
        from ..layers.styles.flow import style_speeds
        from .shared.study_run import StudyRun

        study, sources = StudyRun(run), []
        sections = volumes = Rows({})
        if not run.is_given("VEHICLES") and not run.is_given("TIMINGS"):
            raise InputError(tr("Give vehicles and roads, or timings."))
        if run.is_given("VEHICLES"):
            tracks = _follow(run, study)
            sources.append(means.track_measures(tracks))
            sections = means.profile(tracks, run.number("SECTION"))
            volumes = _volumes(run, study, tracks) or volumes
            study.keep("TRACKS", results.track_rows(tracks), "VEHICLES", style_speeds)
            study.keep("MATCHES", results.match_rows(tracks), "VEHICLES", style_speeds)
            study.keep("PROFILE", sections, "VEHICLES", style_speeds)
        if run.is_given("TIMINGS"):
            table = study.table("TIMINGS", timings.TIMINGS_LAYOUT)
            sources += timings.timed_measures(table, run.number("MARK_SPACING"))
        rows = means.mean_speeds(sources)
        if not rows.rows:
            raise InputError(tr("No speed was measured. Check the photos' times and places."))
        study.keep("OUTPUT", rows)
        if run.is_given("SNAPSHOTS") and study.wants("MEASURED"):
            _measure_snapshots(run, study, sources)
        return study.finish(lambda: results.speeds_page(rows, sources, sections, volumes))


def _follow(run: Run, study: StudyRun) -> Tracks:
    from ...core.flow.roads import place_on_roads, roads_layout
    from ...core.flow.speeds.frames import CORRECTIONS_LAYOUT
    from ...core.flow.speeds.tracks import SpeedOptions, TrackedTraffic, follow

    id_field = run.text("ID_FIELD")
    roads = study.lines("ROADS", roads_layout(id_field))
    if roads is None:
        raise InputError(tr("Give the roads too. A line drawn down the middle will do."))
    vehicles, photos = study.vehicles()
    corrections = study.lines("CORRECTIONS", CORRECTIONS_LAYOUT)
    width = run.number("HALF_WIDTH")
    placed = place_on_roads(roads, id_field, vehicles.plane, vehicles.xy, width, run)
    numbers = map(run.number, ("LONGEST_GAP", "FASTEST", "ERROR"))
    options = SpeedOptions(
        TrackedTraffic(run.choice("TRAFFIC")), study.number("INTERVAL"), *numbers
    )
    run.stage(tr("Matching vehicles"), 75)
    return follow(vehicles, photos, placed, corrections, options, run)


def _volumes(run: Run, study: StudyRun, tracks: Tracks) -> Rows | None:
    import numpy as np

    from ...core.flow.speeds.passing import volumes
    from ...core.flow.speeds.recorder import PASSINGS_LAYOUT, read_passings
    from ..layers.geometry.degrees import DEGREES

    given = {
        name: read_passings(
            study.table(name, PASSINGS_LAYOUT), tracks.photos.clock, run.date_order(), run
        )
        for name in filter(run.is_given, ("RECORDER", "VIDEO"))
    }
    if not run.is_given("POINT"):
        if given:
            raise InputError(tr("Give the counting point, where the ground counter is."))
        return None
    algorithm, values = run.algorithm, (run.parameters, "POINT", run.context)
    crs, point = algorithm.parameterAsPointCrs(*values), algorithm.parameterAsPoint(*values)
    crs = crs if crs.isValid() else run.source("VEHICLES").features.sourceCrs()
    try:
        point = QgsCoordinateTransform(crs, DEGREES, run.context.transformContext()).transform(
            point
        )
    except QgsCsException:
        raise InputError(tr("The counting point is outside the area of its CRS.")) from None
    lon_lat = np.array([point.x(), point.y()])
    offset = run.number("OFFSET") if run.is_given("OFFSET") else None
    rows = volumes(tracks, lon_lat, given.get("RECORDER"), given.get("VIDEO"), offset, run)
    study.keep("VOLUMES", rows)
    return rows


def _measure_snapshots(run: Run, study: StudyRun, sources: list[Measures]) -> None:
    from ...core.estimate.snapshots import SNAPSHOTS_LAYOUT
    from ...core.flow.speeds.snapshots import with_measured_speeds

    study.keep(
        "MEASURED",
        with_measured_speeds(study.whole_table("SNAPSHOTS", SNAPSHOTS_LAYOUT), sources, run),
    )
