"""aadt:community"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
)

from ...core.community.paper import TURN_M, K
from ...core.language import tr
from .base import LINE, POINT, POLYGON
from .shared.district import DistrictAlgorithm, open_inputs, read_district

if TYPE_CHECKING:
    from .run import Run


class CommunityAlgorithm(DistrictAlgorithm):
    NAME = "community"
    TITLE = tr("Estimate residential streets")
    TAGS = tr(
        "AADT, VMT, local roads, subdivision, neighborhood, households, homes, trip generation, "
        "community"
    )
    ADVANCED = ("MODEL",)
    HELP = tr(
        "Gives every local street an AADT and VMT, by routing each household's trips to the "
        "entrances of its community (Wang, Bai and Bao 2011). It needs no counts.\n"
        "Give the roads and the <b>homes</b>. The road class tells the <b>local streets</b>, as in "
        "OpenStreetMap and TIGER, unless an expression picks them. "
        "Entrances are where local streets meet the other roads.\n"
        "<b>It applies to residential subdivisions with few entrances.</b> It knows only "
        "residents, so it is far too low in city grids, on collectors, and near shops, schools and "
        "offices. Streets open to through traffic have <b>through</b> = 1 and an orange edge. "
        "Class collectors as main roads, and count them.\n"
        "The result is in <b>aadt_est</b> and <b>vmt_day</b>. Look at <b>Problems</b> for streets "
        "with no way out and homes that were left out."
    )

    def initAlgorithm(self, config: dict[str, Any] | None = None) -> None:
        self.add_district()
        models = [tr("Shortest path"), tr("Turn penalty"), tr("Probability")]
        self.add(
            QgsProcessingParameterEnum("MODEL", tr("Model"), models, defaultValue=2),
            tr(
                "Homes use the nearest entrance; or the nearest when turns count as distance; or "
                "several, the nearer the more."
            ),
        )
        self.add_real(
            "TURN_PENALTY",
            tr("Turn penalty T (meters)"),
            (TURN_M, 0, 10_000),
            tr(
                "The detour that a driver would take to avoid a turn of over 45° at an "
                "intersection."
            ),
        )
        self.add_real(
            "K",
            tr("Preference K for the nearest entrance"),
            (K, 0, 100_000),
            tr("At 0 a home uses its entrances alike. The higher, the more it uses the nearest."),
        )
        self.add_real(
            "ERROR_FACTOR",
            tr("Error factor"),
            (None, 1, 1000),
            tr("From Calibrate residential streets. With it, streets get a 90% interval."),
        )
        self.add_district_settings()
        for name, title, kind, help_text in (
            ("OUTPUT", tr("Street AADT"), LINE, tr("The local streets, split at intersections.")),
            ("COMMUNITIES", tr("Communities"), POLYGON, tr("Households, miles and VMT of each.")),
            ("EXITS", tr("Entrance volumes"), POINT, tr("The traffic in and out at each.")),
            ("PROBLEMS", tr("Problems"), POINT, tr("Islands, near misses and homes left out.")),
        ):
            sink = QgsProcessingParameterFeatureSink(name, title, kind, optional=name != "OUTPUT")
            self.add(sink, help_text)
        self.addOutput(QgsProcessingOutputNumber("VMT", tr("Vehicle-miles a day, in all")))

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.community.estimate import estimate_traffic
        from ...core.community.models import Drivers, Model
        from ..layers.styles import community as styles
        from ..layers.topics.community_outputs import CommunityLayers
        from .destination import Destination

        sources = open_inputs(run)
        wanted = ["OUTPUT", *filter(run.is_given, ("COMMUNITIES", "EXITS", "PROBLEMS"))]
        destinations = {name: Destination(run, name) for name in wanted}
        district, features = read_district(run, sources)
        run.stage(tr("Routing the trips"), 65)
        drivers = Drivers(
            Model(run.choice("MODEL")),
            run.number("TURN_PENALTY"),
            run.number("K"),
            run.whole_number("CHOICES"),
        )
        factor = run.number("ERROR_FACTOR") if run.is_given("ERROR_FACTOR") else math.nan
        traffic = estimate_traffic(district, drivers, run.number("TRIP_RATE"), factor, run)
        run.stage(tr("Drawing the layers"), 88)
        layers = CommunityLayers(sources["ROADS"], features, district, traffic, run)
        makers = {
            "OUTPUT": (layers.streets, styles.style_streets),
            "COMMUNITIES": (layers.communities, styles.style_communities),
            "EXITS": (layers.exits, styles.style_exits),
            "PROBLEMS": (layers.problems, styles.style_problems),
        }
        made = {name: makers[name][0]() for name in wanted}
        outputs: dict[str, Any] = {"VMT": layers.vmt}
        for done, name in enumerate(wanted, 1):
            title = self.parameterDefinition(name).description()
            run.stage(tr("Writing {layer}").format(layer=title), 88 + 12 * done / len(wanted))
            outputs[name] = destinations[name].write(made[name], title, makers[name][1])
        return outputs
