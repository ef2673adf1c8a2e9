"""aadt:checkroads"""

from __future__ import annotations

from itertools import compress
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFeatureSink

from ...core.language import tr
from .base import LINE, POINT, Algorithm
from .estimate import given_road_fields
from .shared import estimate_parameters as inputs

if TYPE_CHECKING:
    from .run import Run


class CheckRoadsAlgorithm(Algorithm):
    NAME = "checkroads"
    TITLE = tr("Check roads")
    GROUP = "roads"
    TAGS = tr(
        "centerline, network, divided highway, dual carriageway, ramp, frontage, one-way, "
        "duplicate, QC"
    )
    ADVANCED = ("GROUP_FIELD",)
    HELP = tr(
        "Shows what every other tool will take each line for: a two-way road, one roadway of a "
        "divided highway, a ramp, a frontage road, a repeat, and so on.\n"
        "The result is in <b>role</b> and <b>twin</b>. <b>Places to look at</b> marks the guesses, "
        "the oddities, and the count points that may be on the wrong road.\n"
        "To overrule a guess, fill in <b>set_role</b>, or put the opposing roadway's id in "
        "<b>set_twin</b>. Then use this layer as your roads."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        inputs.add_roads(self)
        inputs.add_route_and_class(self)
        inputs.add_old_aadt(self)
        inputs.add_group_and_counts(self)
        inputs.add_advanced_road_fields(self)
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", tr("Checked roads"), LINE),
            tr("Every line, with its own fields and its role."),
        )
        self.add(
            QgsProcessingParameterFeatureSink(
                "PROBLEMS", tr("Places to look at"), POINT, optional=True
            ),
            tr("A point for each doubt, with what to do about it."),
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.counts.rows import read_sites
        from ...core.estimate._count_points import SHORT_COUNTS_LAYOUT, place_points, positions_of
        from ...core.estimate.placing import Placer
        from ...core.roads import check
        from ...core.roads._published import read_published
        from ...core.roads.graph.globe import on_globe
        from ...core.roads.network import resolve_network
        from ..layers.results import ResultLayer
        from ..layers.sources import read_road_layer, read_table
        from ..layers.styles.roads import style_places, style_roles
        from ..layers.topics.community_outputs import points_layer
        from .destination import Destination

        source, counts = run.whole_source("ROADS"), run.optional_table("COUNTS")
        checked = Destination(run, "OUTPUT")
        problems = Destination(run, "PROBLEMS") if run.is_given("PROBLEMS") else None
        run.stage(tr("Reading the roads"), 35)
        roads, features = read_road_layer(source, given_road_fields(run), run)
        run.stage(tr("Working out each line's role"), 65)
        network = resolve_network(roads, run.number("DIVIDED_DISTANCE"), run)
        published = read_published(network, run.flag("AADT_TWO_WAY"), run)
        placer = Placer(roads, network.carriageways, run.number("SNAP_DISTANCE"), run, network)
        if counts and (table := read_table(counts, SHORT_COUNTS_LAYOUT, run, positions=True)):
            if (lon_lat := positions_of(table, run)) is None:
                placer.by_id(table, read_sites(table), run)
            else:
                place_points(placer, table, lon_lat)
        written = source.is_written(features)
        rows, lon_lat = check.places_to_look_at(network, published, placer.doubts, written)
        run.info(check.summary(network))
        run.info(tr("Places to look at: {count:,}.").format(count=len(rows)))
        run.stage(tr("Writing the roads"), 95)
        features, roles = (
            list(compress(each, written))
            for each in (features, check.check_rows(network, published))
        )
        layer = ResultLayer(source.features, features, check.CHECK_FIELDS, roles)
        outputs = {"OUTPUT": checked.write(layer, tr("Checked roads"), style_roles)}
        if problems:
            run.stage(tr("Writing the places to look at"), 100)
            points = points_layer(check.PLACE_FIELDS, rows, on_globe(lon_lat), source)
            outputs["PROBLEMS"] = problems.write(points, tr("Places to look at"), style_places)
        return outputs
