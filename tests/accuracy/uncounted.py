"""Roads with their count hidden, filled in by aadt:estimate, against interpolation by milepoint."""

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsFeatureRequest, QgsVectorLayer

from accuracy.road_levels import unseen
from support import SHARED
from support.headless import records, run

HIDDEN = 0.3


@dataclass
class Agency:
    """`site` names a row's count site, and `is_count` says whether its figure was counted."""

    name: str
    path: str
    parameters: dict
    site: object
    is_count: object
    milepoints: tuple
    seeds: int


AGENCIES = [
    Agency(
        "Montana 2023",
        "montana/mdt_aadt_2023.shp",
        {
            "ID_FIELD": "SITE_ID",
            "AADT_FIELD": "TYC_AADT",
            "ROUTE_FIELD": "CORRIDOR",
            "CLASS_FIELD": "FUNC_CLASS",
            "AADT_YEAR_FIELD": "YEAR",
        },
        lambda row: row["SITE_ID"],
        lambda row: row["TYC_ACTEST"] == "A",
        ("CORR_MIOFF", "CORR_ENDMI"),
        20,
    ),
    Agency(
        "Utah 2019",
        "utah/Traffic-Volume-Historic-and-Forecast.zip",
        {"ID_FIELD": "SEGID", "AADT_FIELD": "AADT2019", "ROUTE_FIELD": "ROUTE"},
        lambda row: (row["ROUTE"], row["AADT2019"]),
        lambda row: bool(row["AADTSTN"]),
        ("BMP", "EMP"),
        6,
    ),
    Agency(
        "Seattle 2018",
        "seattle/2018_Traffic_Flow_Counts.shp",
        {"ID_FIELD": "FLOWSEGID", "AADT_FIELD": "AWDT", "ROUTE_FIELD": "STNAME_ORD"},
        lambda row: row["FLOWSEGID"],
        lambda row: row["DATAQUALIT"] != "Estimate",
        (),
        10,
    ),
]


def along_routes(routes, places, known):
    """Linear between the counts on either side, and the nearest beyond the last."""
    found = np.full(len(known), np.nan)
    for route in set(routes) - {"None"}:
        lines = np.flatnonzero(routes == route)
        counted = lines[known[lines] > 0]
        counted = counted[np.argsort(places[counted], kind="stable")]
        if len(counted):
            found[lines] = np.interp(places[lines], places[counted], known[counted])
    return found


def places_on_routes(agency, layer, rows, routes):
    """Without milepoints, a street is measured along the axis on which it is longest."""
    if agency.milepoints:
        return np.array([[row[name] for name in agency.milepoints] for row in rows], float).mean(1)
    boxes = [each.geometry().boundingBox().center() for each in layer.getFeatures()]
    xy = np.array([(each.x() * np.cos(np.radians(each.y())), each.y()) for each in boxes])
    places = np.zeros(len(rows))
    for route in set(routes):
        own = xy[routes == route]
        places[routes == route] = own[:, np.ptp(own, axis=0).argmax()]
    return places


class Hider:
    """An agency's layer, in which any of the figures can be hidden."""

    def __init__(self, agency):
        source = QgsVectorLayer(str(SHARED / "roads" / agency.path))
        self.layer, self._agency = source.materialize(QgsFeatureRequest()), agency
        self.rows = records(self.layer)
        self.truth = np.array([row[agency.parameters["AADT_FIELD"]] for row in self.rows], float)
        self.site = np.unique([str(agency.site(row)) for row in self.rows], return_inverse=True)[1]

    def hidden(self, seed, share=HIDDEN):
        order = np.random.default_rng(seed).permutation(self.site.max() + 1)
        return (order < share * self.site.max())[self.site] & (self.truth > 0)

    def inputs(self, hidden):
        field = self._agency.parameters["AADT_FIELD"]
        column = self.layer.fields().lookupField(field)
        shown = ({column: None if hide else row[field]} for row, hide in zip(self.rows, hidden))
        self.layer.dataProvider().changeAttributeValues(dict(enumerate(shown, 1)))
        return {"ROADS": self.layer, "YEAR": 2023, **self._agency.parameters}


def trials(agency):
    """For each seed: the rows, which were hidden, the estimate's layer, and the interpolation."""
    hider = Hider(agency)
    routes = np.array([str(row[agency.parameters["ROUTE_FIELD"]]) for row in hider.rows])
    places = places_on_routes(agency, hider.layer, hider.rows, routes)
    for hidden in map(hider.hidden, range(agency.seeds)):
        estimated = run("aadt:estimate", **hider.inputs(hidden)).output
        plain = along_routes(routes, places, np.where(hidden, np.nan, hider.truth))
        yield hider.rows, hider.truth, hidden, estimated, plain


def report(folder):
    print(f"{HIDDEN:.0%} of count sites hidden; median error on the hidden actual counts.")
    for agency in AGENCIES:
        scored, totals, wins = [], [], 0
        with unseen(agency.name[:-5], "Utah County" * agency.name.startswith("Utah")):
            found = list(trials(agency))
        for rows, truth, hidden, layer, plain in found:
            names = ("aadt_est", "aadt_lo", "aadt_hi", "length_m")
            *figures, metres = np.array(
                [[f[n] or np.nan for n in names] for f in layer.getFeatures()]
            ).T
            counts = hidden & np.array([agency.is_count(row) for row in rows])
            scored.append((np.array([*figures, plain]) / np.where(counts, truth, 1))[:, counts])
            both = scored[-1][:, ~np.isnan(scored[-1]).any(axis=0)]
            wins += np.median(abs(both[0] - 1)) < np.median(abs(both[3] - 1))
            layer.setSubsetString("aadt_src LIKE 'no count%'")
            filled = np.array([each.id() - 1 for each in layer.getFeatures()])
            layer.setSubsetString("")
            totals.append(filled_vmt(layer, filled[hidden[filled]], truth, metres))
        print_figures(agency, np.concatenate(scored, axis=1), np.array(totals), wins)


def filled_vmt(layer, lines, truth, metres):
    """The VMT of these lines and its interval, over the agency's own."""
    some = layer.materialize(QgsFeatureRequest().setFilterFids((lines + 1).tolist()))
    found = run("aadt:vmt", ROADS=some, UNIT=1, SAME_ROAD=0).outputs
    true = np.nansum(truth[lines] * metres[lines]) / 1000
    return [found[name] / true for name in ("VMT", "VMT_LO", "VMT_HI")]


def print_figures(agency, ratios, totals, wins):
    ours, low, high, plain = ratios
    given, both = ~np.isnan(ours), ~np.isnan(ours + plain)
    errors, plain_errors = abs(ours - 1), abs(plain - 1)
    print(
        f"{agency.name}, {agency.seeds} seeds, {len(ours):,} counts, {given.mean():.1%} filled in:"
    )
    print(
        f"  with a count on their route ({both.mean():.0%}): {np.median(errors[both]):.1%} against "
        f"{np.median(plain_errors[both]):.1%} by interpolation; better in {wins} seeds"
    )
    print(
        f"  mean |log error| on those: {np.mean(abs(np.log(ours[both]))):.3f} against "
        f"{np.mean(abs(np.log(plain[both]))):.3f}"
    )
    print(
        f"  all: {np.median(errors[given]):.1%}; intervals hold "
        f"{np.mean((low <= 1) & (high >= 1)):.1%}, median × or ÷ {np.nanmedian(high / ours):.2f}"
    )
    held = np.sum((totals[:, 1] <= 1) & (totals[:, 2] >= 1))
    print(f"  VMT of the hidden roads: {totals[:, 0].mean() - 1:+.1%}; held in {held} seeds")
