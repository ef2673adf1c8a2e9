"""The community models where they do not apply: Cambridge, a dense grid with offices."""

import numpy as np
from qgis.core import QgsVectorLayer

from support.headless import records, run
from support.real_streets import CAMBRIDGE, CAMBRIDGE_COUNTS

MODELS = ("shortest path", "turn penalty", "probability")


def report(folder):
    counts = records(QgsVectorLayer(str(CAMBRIDGE_COUNTS)))
    for label, local in (
        ("MajorRoad 1 and 2 are main roads", CAMBRIDGE["LOCAL"]),
        ("Only MajorRoad 1 are main roads", "coalesce(MajorRoad, 0) <> 1"),
    ):
        print(f"\nCambridge. {label}")
        parameters = {**CAMBRIDGE, "LOCAL": local}
        with_the_papers_constants(parameters, counts)
        calibrated(parameters)


def with_the_papers_constants(parameters, counts):
    """A count names its street, so it is matched by id and not by the plugin's snapping."""
    for at, name in enumerate(MODELS):
        rows = run("aadt:community", **parameters, MODEL=at).rows
        streets = {row["ID"]: row for row in sorted(rows, key=lambda row: row["length_m"])}
        pairs = [
            (count["adt"], street["aadt_est"], street["through"])
            for count in counts
            if (street := streets.get(count["street_id"])) and street["aadt_est"] is not None
        ]
        counted, estimate, through = np.array(pairs).T
        print(
            f"  {name:22}{len(pairs):4} counts, {through.sum():.0f} on through streets: "
            f"median error {np.median(abs(estimate / counted - 1)):.0%}, "
            f"{np.mean(estimate < counted):.0%} too low"
        )
    others = (counted.sum() - counted) / (len(counted) - 1)
    print(f"  mean of the other counts: median error {np.median(abs(others / counted - 1)):.0%}")


def calibrated(parameters):
    outcome = run(
        "aadt:calibratecommunity", **parameters, COUNTS=CAMBRIDGE_COUNTS, COUNT_FIELD="adt"
    )
    for row in outcome.rows:
        print(
            f"  calibrated {row['model']:14}{row['counts']:4} counts left out: median error "
            f"{row['median_pct']:.0f}%, mean {row['mae']:,.0f} vehicles"
        )
    print(f"  It warns that no model beats the mean: {'No model beats' in outcome.warnings}")
