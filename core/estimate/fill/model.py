"""One model of the network: what every line is expected to carry, before its own evidence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import first_known, mean_by, pair_keys, ratio, sum_by
from ...community.homes import Homes
from ...log import Log
from ...roads.network import RoadNetwork
from ...roads.road_classes import USUAL_AADT, RoadClass
from ...roads.role import Role
from ..equations import Z_90
from . import sources
from ._behind import RAMP_SIGMA, ROUNDABOUT_SIGMA, follow_the_homes, follow_the_twins, served_levels
from ._usage import TRAITS, Usage, measure_usage
from ._usual import LINK, LOCAL, MAIN, classes_by_role, tiers_of, usual_levels
from .expected import Expected, capacity
from .kriging import Kriging, Lenders, Lesson
from .layout import Places, lay_out
from .likeness import FIRST_GUESS, FIRST_GUESS_FOR_STREETS
from .shipped import ShippedModel, shipped_model
from .sites import NONE, Sites, count_sites

DOUBT_SIGMA = 0.7  # what a doubt adds to the error of log AADT
SELECTION_SIGMA = 0.05  # even a well counted class is not counted at random
OTHER_CLASS = np.log(3)  # the gap between two classes' levels that makes lending doubtful
FEWEST_SITES, MOST_LINES_A_SITE = 3, 100
# Without classes, counted roads speak for the others only where they are this many, and this share.
LEAST_UNCLASSED_SITES, LEAST_UNCLASSED_SHARE = 10, 0.25
SHIPPED_SHARED_SIGMA = 0.45  # between the levels of one class in different places
_LINES_AT_ONCE = 400  # so that the matrices stay in the processor's cache
_PHOTO_LENDERS, _NEIGHBORS = 4, 8  # of each kind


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


@dataclass
class PhotoSites:
    """Photographed roads as weak counts. `common` is the σ that photos share, for each site's row.

    `own` is each line's row among the `sites`, or NONE.
    """

    sites: Sites
    common: np.ndarray
    own: np.ndarray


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
        self._inherited = SELECTION_SIGMA**2 + (ground.common[lends].mean() if lends.any() else 0)
        self._class_sites = np.zeros(len(self.labels), int)
        self._counted_share = mean_by(label, lends * 1.0, len(self.labels))
        self._lends = lends
        self._krigings = self._fit(wanted)
        self.expected = Expected.nothing(capacity(self.kind, roads.lanes / layout.share))
        self._expect(wanted, ground, log, has_homes=homes is not None)

    def with_photos(self, expected: Expected, photos: PhotoSites | None, log: Log) -> Expected:
        """What is expected of each line once the other photos along its road have been asked
        too."""
        found, places = expected.take(np.arange(len(self.kind))), self.layout.places
        if photos is None:
            return found
        near = np.isin(places.route, photos.sites.places.route) | np.isin(
            places.chain, photos.sites.places.chain
        )
        lines = np.flatnonzero(near & ~np.isnan(found.level) & (found.basis <= sources.BY_SHIPPED))
        for some in self._batches(lines, log):
            at = lines[some]
            rows = photos.sites.lenders(
                places[at], photos.own[at], dict.fromkeys(("route", "chain"), _PHOTO_LENDERS)
            )
            helped = (rows != NONE).any(axis=1)
            if helped.any():
                at, more = at[helped], Lenders.of(photos.sites, rows[helped], photos.common)
                shift, narrowing = self._moved_by(at, expected.usual[at], more)
                found.level[at] += shift
                found.sigma[at] *= narrowing
                found.shared[at] = np.minimum(found.shared[at], found.sigma[at])
        return found

    def likenesses(self, log: Log) -> tuple[np.ndarray, np.ndarray]:
        """For each line, some uncounted lines near it, and the share of each one's variance that a
        count of this line would explain."""
        size, found, places = len(self.kind), self.expected, self.layout.places
        near, explained = np.zeros((size, 3 * _NEIGHBORS), int), np.zeros((size, 3 * _NEIGHBORS))
        lines = np.flatnonzero(
            ~np.isnan(found.level) & (found.basis <= sources.BY_SHIPPED) & (self.tier != LINK)
        )
        if len(lines):
            others = Sites(places[lines], np.arange(len(lines)), *np.zeros((2, len(lines))))
        for some in self._batches(lines, log):
            at, kriging = lines[some], self._krigings[self.tier[lines[some[0]]]]
            rows = others.lenders(
                places[at], some, dict.fromkeys(("route", "chain", "road_class"), _NEIGHBORS)
            )
            shares = kriging.explained(places[at], others.places[rows]) * (rows != NONE)
            near[at, : rows.shape[1]], explained[at, : rows.shape[1]] = lines[rows], shares
        return near, explained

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

    def _fit(self, wanted: np.ndarray) -> dict[int, Kriging]:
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
        self._class_sites = np.bincount(label, minlength=len(self.labels))
        tier_of_label = np.zeros(len(self.labels), int)
        tier_of_label[places.road_class] = self.tier
        unrouted = ~np.isin(places.route, places.route[self._lends])
        found = {}
        for each in (MAIN, LOCAL):
            asked = wanted & (self.tier == each)
            own = sites.once_a_class[(tier_of_label[label] == each) & asked.any()]
            found[each] = self._kriging(
                sites, each, own, unrouted[asked].sum() / max(asked.sum(), 1)
            )
        return found

    def _kriging(self, sites: Sites, tier: int, own: np.ndarray, unrouted: float) -> Kriging:
        guess = FIRST_GUESS_FOR_STREETS if tier == LOCAL else FIRST_GUESS
        left_out = self.usual.left_out[sites.site] if len(own) else np.zeros(len(sites.site))
        lesson = Lesson(own, left_out, guess, unrouted)
        if members := sites.members:
            lengths = self.network.roads.lines.lengths * self.layout.share
            lesson.metres = np.bincount(members.site, lengths[members.line])[sites.site]
        return Kriging(sites, len(self.kind) + 2, lesson)

    def _expect(
        self, wanted: np.ndarray, ground: GroundFigures, log: Log, *, has_homes: bool
    ) -> None:
        found, lengths, known = self.expected, self.network.roads.lines.lengths, ground.aadt
        unclassed = (self.kind == RoadClass.UNKNOWN) & np.isnan(self.usual.shipped)
        dead_end = wanted & ~np.isnan(self.usage.homes_behind) & (self.tier != LINK)
        by_homes = dead_end & (self.tier == LOCAL)
        lines = np.flatnonzero(wanted & ~by_homes & (self.tier != LINK))
        weights = np.zeros(len(wanted))
        for some in self._batches(lines, log):
            weights[lines[some]] = self._krige(lines[some])
        self._add_class_errors(lines, weights[lines])
        mute = wanted & unclassed & ~self._speaks_for(dead_end)
        found.level[mute] = np.nan
        by_homes |= mute & dead_end & has_homes
        follow_the_homes(found, by_homes, self.usage, known, lengths, has_homes=has_homes)
        # The household rule gives a line's own traffic, and a level is of both ways.
        found.level[by_homes] -= np.log(self.layout.share[by_homes])
        found.ceiling[by_homes] /= self.layout.share[by_homes]
        follow_the_twins(
            found, self.network, wanted, known / self.layout.share, ground.variance + ground.common
        )
        self._expect_links(wanted & (self.tier == LINK), known)

    def _batches(self, lines: np.ndarray, log: Log) -> Iterator[np.ndarray]:
        """Places in `lines`, a few hundred of one tier at a time."""
        for each in (MAIN, LOCAL):
            rows = np.flatnonzero(self.tier[lines] == each)
            for first in range(0, len(rows), _LINES_AT_ONCE):
                log.progress(first / len(rows))
                yield rows[first : first + _LINES_AT_ONCE]

    def _krige(self, lines: np.ndarray) -> np.ndarray:
        """Fills in what the counted sites say of these lines, and returns their summed weights."""
        found, kriging = self.expected, self._krigings[self.tier[lines[0]]]
        places = self._adopted(self.layout.places[lines], lines)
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
            [on_route, connected, self._class_sites[places.road_class] > 0],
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

    def _adopted(self, places: Places, lines: np.ndarray) -> Places:
        """A line whose label has neither a count nor a shipped level takes after its route."""
        strays = np.flatnonzero(
            (self._class_sites[places.road_class] == 0) & np.isnan(self.usual.shipped[lines])
        )
        if len(strays) and self.sites is not None:
            nearest = self.sites.nearest(places[strays], "route", 1)[:, 0]
            strays, nearest = strays[nearest != NONE], nearest[nearest != NONE]
            places.road_class[strays] = self.sites.places.road_class[nearest]
            places.usual[strays] = self.sites.places.usual[nearest]
        return places

    def _add_class_errors(self, lines: np.ndarray, weight: np.ndarray) -> None:
        """The error of a class's level, and any doubt about it, is one error for all its lines."""
        found, label = self.expected, self.layout.places.road_class[lines]
        sites, basis = self._class_sites[label], found.basis[lines]
        by_class, shipped = basis == sources.BY_CLASS, self.usual.shipped_sigma[lines]
        needed = sum_by(label, by_class, len(self.labels))[label] / MOST_LINES_A_SITE
        no_level = by_class & np.isnan(self.usual.shipped[lines])
        blank = np.array([not name for name in self.labels])[label]
        found.doubt[lines] = np.select(
            [
                found.doubt[lines] > 0,
                no_level & blank,
                no_level & (sites < np.maximum(needed, FEWEST_SITES)),
            ],
            [sources.OTHER_CLASS, sources.NO_CLASS, sources.FEW_COUNTS],
        )
        doubt = found.doubt[lines]
        # Where most lines are counted, having no class says nothing against the rest.
        mostly_counted = (doubt == sources.NO_CLASS) * np.minimum(2 * self._counted_share[label], 1)
        doubted = DOUBT_SIGMA**2 * (doubt > 0) * (1 - mostly_counted)
        of_level = np.minimum(self.usual.variance[lines], 1) * np.clip(1 - weight, 0, 1) ** 2
        variance = found.sigma[lines] ** 2 + of_level + self._inherited + doubted
        shared = (
            found.sigma[lines] ** 2 / np.maximum(sites, 4) + self._inherited + doubted * by_class
        )
        alone = basis == sources.BY_SHIPPED
        found.sigma[lines] = np.where(alone, shipped, np.sqrt(variance))
        shared = np.where(alone, SHIPPED_SHARED_SIGMA, np.sqrt(shared))
        found.shared[lines] = np.fmin(shared, found.sigma[lines])

    def _speaks_for(self, dead_end: np.ndarray) -> np.ndarray:
        """Of lines with no understood class: those that counted roads can say anything about."""
        label, basis = self.layout.places.road_class, self.expected.basis
        blank = np.array([not name for name in self.labels])[label]
        typical = (self._class_sites[label] >= LEAST_UNCLASSED_SITES) & (
            self._counted_share[label] >= LEAST_UNCLASSED_SHARE
        )
        # Counted roads run through, so they are no guide to a short spur off one of them.
        spur = (
            dead_end
            & (self.network.roads.lines.lengths < 500)
            & (self.usage.traits[:, TRAITS.index("run_length")] < np.log(500))
        )
        spur &= blank | (self.network.roads.classes is None)
        alike = (basis == sources.BY_CLASS) & ~spur & (typical | ~blank)
        return (basis <= sources.BY_CHAIN) | alike

    def _expect_links(self, lines: np.ndarray, known: np.ndarray) -> None:
        if not lines.any():
            return
        found, label, is_link = self.expected, self.layout.places.road_class, self.tier == LINK
        counted = np.log(np.where(self._lends, known, np.nan) / self.layout.share)
        served = served_levels(self.network, is_link, first_known(counted, found.level))
        level = first_known(served, self.usual.shipped)
        # Counted links correct the usual share, which weighs as much as four of them.
        excess = np.where(is_link, counted - level, np.nan)
        level += (sum_by(label, excess, len(self.labels)) / (self._class_sites + 4))[label]
        chain = self.layout.places.chain
        along = mean_by(chain, np.where(is_link, counted, np.nan), len(chain))[chain]
        sigma = np.where(self.network.role == Role.ROUNDABOUT, ROUNDABOUT_SIGMA, RAMP_SIGMA)
        sigma = np.where(
            np.isnan(along), np.hypot(sigma, np.where(np.isnan(served), 0.6, 0.3)), 0.35
        )
        basis = np.select(
            [~np.isnan(along), ~np.isnan(served)],
            [sources.BY_CHAIN, sources.BY_HOST],
            sources.BY_SHIPPED,
        )
        found.level[lines] = found.usual[lines] = first_known(along, level)[lines]
        found.sigma[lines], found.shared[lines] = sigma[lines], sigma[lines] / 2
        found.basis[lines] = basis[lines]

    def _moved_by(
        self, lines: np.ndarray, usual: np.ndarray, photos: Lenders
    ) -> tuple[np.ndarray, np.ndarray]:
        """What these photos add to the lines' levels, and what they leave of their σ."""
        kriging = self._krigings[self.tier[lines[0]]]
        places = self._adopted(self.layout.places[lines], lines)
        places.usual = usual
        counts = Lenders.of(kriging.sites, kriging.sites.near(places))
        without, both = (kriging.predict(places, each) for each in (counts, counts.beside(photos)))
        return both.level - without.level, np.minimum(both.sigma / without.sigma, 1)
