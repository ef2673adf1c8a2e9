"""aadt:edie"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterString,
)

from ...core.errors import InputError
from ...core.language import tr
from .base import LINE
from .shared.study_algorithm import StudyAlgorithm

if TYPE_CHECKING:
    from .run import Run

_FAR = (-1e11, 1e11)


class EdieAlgorithm(StudyAlgorithm):
    NAME = "edie"
    TITLE = tr("Flow, density and speed from tracks")
    TAGS = tr("Edie, trajectory, NGSIM, time-space diagram, volume, drone")
    ADVANCED = ("SITE",)
    HELP = tr(
        "Edie's definitions: the distance that vehicles travel and the time that they spend in a "
        "region of road and time, over its area.\n"
        "<b>Tracks</b> need <b>track</b>, <b>time_s</b> and <b>position_m</b>, or points and a "
        "road. The vehicle speeds of Speeds from overlapping photos, and NGSIM and geo-trax files, "
        "are read as they are. <b>Events</b> need only where and when vehicles enter and exit.\n"
        "For a moving camera give the <b>view</b>. Ask for <b>photo counts</b> to use the flow in "
        "Estimate AADT."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_table("TRACKS", tr("Tracks"), tr("A row for each vehicle at each time."))
        help_text = tr("In place of tracks: event (enter or exit), time_s and position_m.")
        self.add_table("EVENTS", tr("Entries and exits"), help_text)
        help_text = tr("For points. Positions are measured from the start of its line.")
        self.add_layer("ROAD", tr("Road"), [LINE], help_text, optional=True)
        for name, title in (
            ("FROM_M", tr("From (meters)")),
            ("TO_M", tr("To (meters)")),
            ("START_S", tr("Start (seconds)")),
            ("END_S", tr("End (seconds)")),
        ):
            help_text = tr("Without it, as far as the view or the vehicles reach.")
            self.add_number(name, title, None, _FAR, help_text, advanced=False)
        help_text = tr("time_s, from_m and to_m at several times, or photo footprints with times.")
        self.add_table("VIEW", tr("Moving field of view"), help_text)
        self.add(
            QgsProcessingParameterString("SITE", tr("Site"), None, False, True),
            tr("The road's id. It picks one road of several, and names the photo counts' road."),
        )
        for name, title, help_text in (
            (
                "DIRECTION",
                tr("Direction in which positions grow"),
                tr("Such as N. Photo counts need it if there is no road line."),
            ),
            (
                "TIME",
                tr("Date and time of second 0"),
                tr("Like 2016-05-17 13:05:00. Photo counts need it if the tracks have no clock."),
            ),
        ):
            text = QgsProcessingParameterString(name, title, None, False, True)
            self.add(text, help_text, advanced=True)
        help_text = tr("For tracks with frame numbers. NGSIM's is known to be 10.")
        self.add_number("FRAME_RATE", tr("Frames per second"), None, (0, 1000), help_text)
        self.add_half_width()
        self.add(
            QgsProcessingParameterBoolean("EXTEND", tr("Extend tracks to the view's edge"), True),
            tr("A vehicle that leaves the view between two frames keeps its speed until it does."),
            advanced=True,
        )
        self.add_result("OUTPUT", tr("Flow, density and speed"), tr("By direction."), LINE)
        help_text = tr("For Estimate AADT. The tracks must cover every lane of a direction.")
        self.add_result("SNAPSHOTS", tr("Photo counts"), help_text, usual=False)
        self.add_page()

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.flow.clock import typed_clock
        from ...core.flow.edie import reading, results, travel, view
        from ...core.flow.events import of_kinds
        from ...core.flow.roads import roads_layout
        from ..layers.styles.flow import style_edie
        from .shared.study_run import StudyRun

        study, order, has_tracks = StudyRun(run), run.date_order(), run.is_given("TRACKS")
        if has_tracks == run.is_given("EVENTS"):
            raise InputError(tr("Give either tracks, or entries and exits."))
        if has_tracks:
            table = study.table("TRACKS", reading.TRACKS_LAYOUT)
        else:
            table = of_kinds(study.table("EVENTS", reading.CROSSINGS_LAYOUT), ("enter", "exit"))
        road, site = study.lines("ROAD", roads_layout("")), run.text("SITE").strip()
        width, rate = run.number("HALF_WIDTH"), study.number("FRAME_RATE")
        samples = reading.read_samples(
            table, reading.TrackReading(road, site, width, rate, order), run
        )
        run.stage(tr("Measuring"), 75)
        names = ("START_S", "END_S", "FROM_M", "TO_M")
        limits = view.Limits(*map(study.number, names, view.Limits()))
        moving = study.areas("VIEW", reading.VIEW_LAYOUT)
        region = view.field_of_view(samples, moving, limits, order, run)
        if has_tracks:
            region = region if moving else travel.without_breaks(samples, region, run)
            travelled = travel.from_tracks(samples, region, run.flag("EXTEND"), run)
        else:
            travelled = travel.from_crossings(samples, region, run)
        measured = (
            samples,
            travelled,
            region,
            results.direction_names(samples, region, run.text("DIRECTION")),
        )
        rows = results.measure_rows(*measured)
        study.keep("OUTPUT", rows, "ROAD", style_edie)
        if study.wants("SNAPSHOTS"):
            clock = typed_clock(run.text("TIME"), order, run) if run.text("TIME") else samples.clock
            study.keep("SNAPSHOTS", results.snapshot_rows(*measured, clock, run))
        return study.finish(lambda: results.edie_page(*measured, rows))
