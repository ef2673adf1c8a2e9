"""One model of the network: what every line is expected to carry, before its own evidence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import first_known, mean_by, pair_keys, ratio
from ...community.homes import Homes
from ...log import Log
from ...roads.network import RoadNetwork
from ...roads.road_classes import USUAL_AADT, RoadClass
from ...roads.role import Role
from ..equations import Z_90
from ..fill import sources
from ._behind import follow_the_homes, follow_the_served, follow_the_twins
from ._class_doubts import add_class_errors, speaks_for
from ._expected import Expected, capacity
from ._shipped import ShippedModel, shipped_model
from ._usage import Usage, measure_usage
from ._usual import LINK, LOCAL, MAIN, classes_by_role, tiers_of, usual_levels
from .kriging import Lesson, RoadKriging
from .layout import Places, lay_out
from .likeness import FIRST_GUESS, FIRST_GUESS_FOR_STREETS
from .sites import NONE, Sites, count_sites

SELECTION_SIGMA = 0.05  # even a well counted class is not counted at random
OTHER_CLASS = np.log(3)  # the gap between two classes' levels that makes lending doubtful
_LINES_AT_ONCE = 400  # so that the matrices stay in the processor's cache


@dataclass
class GroundFigures:
    """Each line's own AADT or NaN, the variance of its log, and the part that is common to all."""

    aadt: np.ndarray
    variance: np.ndarray
    common: np.ndarray

    @classmethod
    def of(cls, aadt: np.ndarray, high: np.ndarray, cv_shared: np.ndarray) -> GroundFigures:
        """From the top of each 90% interval, and the relative error that all figures share."""
        common = np.log1p(np.nan_to_num(cv_shared) ** 2)
        sigma = np.log(ratio(high, np.where(aadt > 0, aadt, 0))) / Z_90
        return cls(aadt, np.maximum(sigma**2 - common, 0), common)


class NetworkModel:
    """Fitted to the counted lines. `expected` holds what those alone say of the `wanted` lines."""

    def __init__(
        self,
        network: RoadNetwork,
        ground: GroundFigures,
        wanted: np.ndarray,
        log: Log,
        homes: Homes | None = None,
        classes: Sequence[str] | None = None,
        shipped: ShippedModel | None = None,
    ) -> None:
        roads, known = network.roads, ground.aadt
        self.network, self.shipped = network, shipped or shipped_model()
        self.kind = classes_by_role(network)
        self.tier = tiers_of(network, self.kind)
        self.labels, label = self._label(
            roads.classes or roads.groups if classes is None else classes
        )
        lends = (roads.lines.lengths > 0) & (known > 0) & (network.role != Role.REPEAT)
        lends &= network.carries_vehicles
        rough = np.exp(mean_by(label[lends], np.log(known[lends]), len(self.labels)))[label]
        rough = first_known(np.where(lends, known, rough), USUAL_AADT[self.kind])
        rough = np.nan_to_num(rough, nan=known[lends].min(initial=1000))
        self.layout = layout = lay_out(roads, network.carriageways, label, rough, network)
        # With no count, class or home, no trait of the network could move a figure.
        self.usage = Usage.unmeasured(len(roads))
        if lends.any() or self.kind.any() or homes is not None:
            counted = np.where(lends, known, np.nan)
            self.usage = measure_usage(network, layout, self.kind, counted, homes, log)
        self.urban = first_known(roads.urban, self.usage.town)
        self.sites = (
            count_sites(roads, layout, lends, known, ground.variance) if lends.any() else None
        )
        self.usual = usual_levels(
            network, layout, self.usage, self.sites, self.shipped, has_homes=homes is not None
        )
        self.inherited = SELECTION_SIGMA**2 + (ground.common[lends].mean() if lends.any() else 0)
        self.class_sites = np.zeros(len(self.labels), int)
        self.counted_share = mean_by(label, lends * 1.0, len(self.labels))
        self.lends = lends
        self.krigings = self._fit(wanted)
        self.expected = Expected.nothing(capacity(self.kind, roads.lanes / layout.share))
        self._expect(wanted, ground, log, has_homes=homes is not None)

    def error_groups(self, lines: np.ndarray, expected: Expected) -> tuple[np.ndarray, np.ndarray]:
        """`err_group` and `err_road`: the lines' class, and the first that errs as each does."""
        places = self.layout.places
        names = np.array([f"{sources.PREFIX}{name or 'any class'}" for name in self.labels], object)
        stretch = pair_keys(expected.lender[lines], places.chain[lines], len(self.kind))
        _, first, stretch = np.unique(stretch, return_index=True, return_inverse=True)
        return names[places.road_class[lines]], lines[first][stretch] + 1

    def _label(self, classes: Sequence[str]) -> tuple[list[str], np.ndarray]:
        """The layer's own labels, with ramps, frontage roads and roundabouts apart from them."""
        role, words = self.network.role, np.array([each.casefold() for each in classes], object)
        for each in (Role.RAMP, Role.FRONTAGE, Role.MANAGED, Role.ROUNDABOUT):
            words[role == each] = each.name.lower()
        names, label = np.unique(words.astype(str), return_inverse=True)
        return names.tolist(), label

    def _fit(self, wanted: np.ndarray) -> dict[int, RoadKriging]:
        sites, places = self.sites, self.layout.places
        places.usual = self.usual.level
        if sites is None or sites.members is None:
            # One site that no line can find, so that photos can still be lent by the first guesses.
            nowhere = replace(places[np.zeros(1, int)], usual=np.zeros(1))
            nowhere.position = np.zeros((1, 3))
            nowhere.route, nowhere.chain, nowhere.road_class = np.full((3, 1), len(self.kind) + 1)
            sites = Sites(nowhere, np.zeros(1, int), np.zeros(1), np.ones(1))
            return {each: self._kriging(sites, each, np.zeros(0, int), 0) for each in (MAIN, LOCAL)}
        sites.places.usual = sites.members.mean(self.usual.level)[sites.site]
        label = sites.places.road_class[sites.once_a_class]
        self.class_sites = np.bincount(label, minlength=len(self.labels))
        tier_of_label = np.zeros(len(self.labels), int)
        tier_of_label[places.road_class] = self.tier
        unrouted = ~np.isin(places.route, places.route[self.lends])
        found = {}
        for each in (MAIN, LOCAL):
            asked = wanted & (self.tier == each)
            own = sites.once_a_class[(tier_of_label[label] == each) & asked.any()]
            found[each] = self._kriging(
                sites, each, own, unrouted[asked].sum() / max(asked.sum(), 1)
            )
        return found

    def _kriging(self, sites: Sites, tier: int, own: np.ndarray, unrouted: float) -> RoadKriging:
        guess = FIRST_GUESS_FOR_STREETS if tier == LOCAL else FIRST_GUESS
        left_out = self.usual.left_out[sites.site] if len(own) else np.zeros(len(sites.site))
        lesson = Lesson(own, left_out, guess, unrouted)
        if members := sites.members:
            lengths = self.network.roads.lines.lengths * self.layout.share
            lesson.metres = np.bincount(members.site, lengths[members.line])[sites.site]
        return RoadKriging(sites, len(self.kind) + 2, lesson)

    def _expect(
        self, wanted: np.ndarray, ground: GroundFigures, log: Log, *, has_homes: bool
    ) -> None:
        found, lengths, known = self.expected, self.network.roads.lines.lengths, ground.aadt
        unclassed = (self.kind == RoadClass.UNKNOWN) & np.isnan(self.usual.shipped)
        dead_end = wanted & ~np.isnan(self.usage.homes_behind) & (self.tier != LINK)
        by_homes = dead_end & (self.tier == LOCAL)
        lines = np.flatnonzero(wanted & ~by_homes & (self.tier != LINK))
        weights = np.zeros(len(wanted))
        for some in self.batches(lines, log):
            weights[lines[some]] = self._krige(lines[some])
        add_class_errors(self, lines, weights[lines])
        mute = wanted & unclassed & ~speaks_for(self, dead_end)
        found.level[mute] = np.nan
        by_homes |= mute & dead_end & has_homes
        follow_the_homes(found, by_homes, self.usage, known, lengths, has_homes=has_homes)
        # The household rule gives a line's own traffic, and a level is of both ways.
        found.level[by_homes] -= np.log(self.layout.share[by_homes])
        found.ceiling[by_homes] /= self.layout.share[by_homes]
        follow_the_twins(
            found, self.network, wanted, known / self.layout.share, ground.variance + ground.common
        )
        follow_the_served(self, wanted & (self.tier == LINK), known)

    def batches(self, lines: np.ndarray, log: Log) -> Iterator[np.ndarray]:
        """Places in `lines`, a few hundred of one tier at a time."""
        for each in (MAIN, LOCAL):
            rows = np.flatnonzero(self.tier[lines] == each)
            for first in range(0, len(rows), _LINES_AT_ONCE):
                log.progress(first / len(rows))
                yield rows[first : first + _LINES_AT_ONCE]

    def _krige(self, lines: np.ndarray) -> np.ndarray:
        """Fills in what the counted sites say of these lines, and returns their summed weights."""
        found, kriging = self.expected, self.krigings[self.tier[lines[0]]]
        places = self.adopted(self.layout.places[lines], lines)
        lenders = kriging.sites.near(places)
        said = kriging.predict(places, lenders)
        lent, present = kriging.sites.places[lenders], lenders != NONE
        on_route = (present & (lent.route == places.route[:, None])).any(axis=1)
        connected = (present & (lent.chain == places.chain[:, None])).any(axis=1)
        found.level[lines], found.sigma[lines], found.usual[lines] = (
            said.level,
            said.sigma,
            places.usual,
        )
        found.basis[lines] = np.select(
            [on_route, connected, self.class_sites[places.road_class] > 0],
            [sources.BY_ROUTE, sources.BY_CHAIN, sources.BY_CLASS],
            sources.BY_SHIPPED,
        )
        step = np.nan_to_num(
            kriging.class_level[lent.road_class] - kriging.class_level[places.road_class, None]
        )
        other = np.abs((said.weights * step).sum(axis=1)) > OTHER_CLASS
        other = (other & np.isnan(self.usual.shipped[lines])) | (
            places.road_class != self.layout.places.road_class[lines]
        )
        found.doubt[lines] = sources.OTHER_CLASS * other
        found.skew[lines] = np.where(found.basis[lines] == sources.BY_SHIPPED, 1, kriging.skew)
        main = lenders[np.arange(len(lines)), said.weights.argmax(axis=1)]
        found.lender[lines] = kriging.sites.site[main]
        return said.weights.sum(axis=1)

    def adopted(self, places: Places, lines: np.ndarray) -> Places:
        """A line whose label has neither a count nor a shipped level takes after its route."""
        strays = np.flatnonzero(
            (self.class_sites[places.road_class] == 0) & np.isnan(self.usual.shipped[lines])
        )
        if len(strays) and self.sites is not None:
            nearest = self.sites.nearest(places[strays], "route", 1)[:, 0]
            strays, nearest = strays[nearest != NONE], nearest[nearest != NONE]
            places.road_class[strays] = self.sites.places.road_class[nearest]
            places.usual[strays] = self.sites.places.usual[nearest]
        return places
