"""AADT and VMT on every street of a district, and their sums by community and entrance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import ratio, sum_by
from ..language import tr
from ..log import Log
from ..roads.graph.graphs import best_of_each
from ..roads.lines import METRES_PER_MILE
from ..units import travel_text, units
from .district import District
from .models import Drivers, Router, open_to_through_traffic
from .network import Entrances, connected_streets
from .points import NO_WAY_IN, NO_WAY_OUT

USUAL_TRIP_RATES = (3, 20)
COLLECTOR_AADT = 5_000
STREET_FIELDS: dict[str, type] = {
    **dict.fromkeys(("aadt_est", "aadt_lo", "aadt_hi"), float),
    "aadt_src": str,
    **dict.fromkeys(("vmt_day", "length_m", "households"), float),
    **dict.fromkeys(("community", "through"), int),
}
COMMUNITY_FIELDS: dict[str, type] = {
    **dict.fromkeys(("community", "entrances"), int),
    **dict.fromkeys(("households", "miles", "thru_miles", "trip_rate"), float),
    **dict.fromkeys(("entr_aadt", "vmt_day", "vmt_lower"), float),
}
ENTRANCE_FIELDS: dict[str, type] = {
    **dict.fromkeys(("entrance", "community"), int),
    **dict.fromkeys(("aadt_est", "counted", "households"), float),
}

Columns = dict[str, np.ndarray]


@dataclass
class StreetTraffic:
    """Columns by field name, with NaN for NULL."""

    streets: Columns
    communities: Columns
    entrances: Columns

    @property
    def vmt(self) -> float:
        return float(np.nansum(self.streets["vmt_day"]))


def estimate_traffic(
    district: District, drivers: Drivers, trip_rate: float, error_factor: float, log: Log
) -> StreetTraffic:
    """`error_factor` sets the intervals, and is NaN if it is not known."""
    network, entrances = district.network, district.entrances
    households, miles = district.streets.households, network.metres / METRES_PER_MILE
    router = Router(network, drivers.turn_cost, drivers.entrances_weighed, log)
    _report_unserved(district, router, log)
    loading = router.load(households, drivers.sharpness)
    users = loading.households_by_entrance()
    rates, is_counted, unexplained = _trip_rates(entrances, users, trip_rate, log)
    community = network.community
    aadt = np.where(unexplained[community], np.nan, loading.aadt(rates))
    shortest = Router(network, 0, 1, log).load(loading.trips_by_street(rates), None).aadt()
    through = open_to_through_traffic(network, drivers.turn_cost, log)
    reasons = {
        f"none: {NO_WAY_OUT}": ~router.reached[:, 0],
        f"none: {NO_WAY_IN}": ~router.reached[:, 1],
        "none: counted entrance but no homes": np.isnan(aadt),
        "households; none use this street": aadt == 0,
        "entrance count": is_counted[community],
    }
    source = np.select(list(reasons.values()), list(reasons), "households").astype(object)
    source[through & ~np.isnan(aadt)] += "; through traffic left out"
    streets = {
        "aadt_est": aadt,
        "aadt_lo": np.where(aadt > 0, aadt / error_factor, np.nan),
        "aadt_hi": np.where(aadt > 0, aadt * error_factor, np.nan),
        "aadt_src": source,
        "vmt_day": aadt * miles,
        "length_m": network.metres,
        "households": households.round(9),
        "community": np.where(community < 0, np.nan, community + 1),
        "through": np.where(community < 0, np.nan, through),
    }

    def total(values: np.ndarray) -> np.ndarray:
        return sum_by(community + 1, values, len(is_counted) + 1)[1:]

    volumes = np.where(unexplained[entrances.community], np.nan, users * rates)
    trips, vmt = entrances.by_community(volumes), total(aadt * miles)
    communities = {
        "community": np.arange(len(vmt)) + 1,
        "entrances": np.bincount(entrances.community),
        "households": total(households).round(6),
        "miles": total(miles),
        "thru_miles": total(miles * through),
        "trip_rate": ratio(trips, entrances.by_community(users)),
        "entr_aadt": np.where(unexplained, np.nan, trips),
        "vmt_day": np.where(unexplained, np.nan, vmt),
        "vmt_lower": np.where(unexplained, np.nan, np.minimum(total(shortest * miles), vmt)),
    }
    exits = {
        "entrance": np.arange(len(entrances)) + 1,
        "community": entrances.community + 1,
        "aadt_est": volumes,
        "counted": entrances.counted,
        "households": users,
    }
    traffic = StreetTraffic(streets, communities, exits)
    _summarise(traffic, log)
    return traffic


def _trip_rates(
    entrances: Entrances, users: np.ndarray, trip_rate: float, log: Log
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Trips a household by entrance; the communities with a count; those with one but no homes.

    A community's counted entrances share one rate, at which they add up to their counts.
    """
    has_count = ~np.isnan(entrances.counted)
    counted = entrances.by_community(entrances.counted)
    counted_users = entrances.by_community(users * has_count)
    is_counted = (counted > 0) & (counted_users > 1e-6)
    rate = np.where(is_counted, ratio(counted, counted_users), trip_rate)
    low, high = USUAL_TRIP_RATES
    case = tr("community {number}: {count:,.0f} vehicles for {homes:,.1f} households")
    odd = (counted > 0) & (~is_counted | (rate < low) | (rate > high))
    log.warn_about(
        tr(
            "These entrance counts are not {low} to {high} trips a household. Look for missing "
            "homes or through traffic. A count with no households is not used:"
        ).format(low=low, high=high),
        [
            case.format(number=at + 1, count=counted[at], homes=counted_users[at])
            for at in np.flatnonzero(odd)
        ],
    )
    if partly := (is_counted & (entrances.by_community(~has_count) > 0)).sum():
        message = tr(
            "Communities where only some entrances are counted: {count:,}. "
            "Their other entrances keep the trip rate."
        )
        log.warn(message.format(count=partly))
    unexplained = (counted > 0) & (entrances.by_community(users) == 0)
    return np.where(has_count, rate[entrances.community], trip_rate), is_counted, unexplained


def _report_unserved(district: District, router: Router, log: Log) -> None:
    """One problem for each island, on its longest street."""
    can_leave, can_return = router.reached.T
    for problem, rows in ((NO_WAY_OUT, ~can_leave), (NO_WAY_IN, can_leave & ~can_return)):
        streets = district.streets.take(rows)
        island = connected_streets(district.network.node[rows])
        district.problems.add(
            problem,
            streets.middles[best_of_each(island, -streets.metres)],
            households=np.bincount(island, streets.households),
            length_m=np.bincount(island, streets.metres),
        )
    if not router.served.all():
        message = tr(
            "Some streets have no way out or no way in: {count:,} in all, with {homes:,.0f} "
            "households. They get no AADT, and their homes load no street. See Problems."
        )
        lost = district.streets.households[~router.served]
        log.warn(message.format(count=len(lost), homes=lost.sum()))


def _summarise(traffic: StreetTraffic, log: Log) -> None:
    communities = traffic.communities
    miles, through = communities["miles"].sum(), communities["thru_miles"].sum()
    if through:
        message = tr(
            "{share:.0%} of the streets' length lies between two entrances (through = 1). Their "
            "AADT is residents' traffic alone, and is too low wherever others drive through."
        )
        log.warn(message.format(share=through / miles))
    if (busy := traffic.streets["aadt_est"] > COLLECTOR_AADT).any():
        message = tr(
            "Streets with over {aadt:,} vehicles a day carry {vmt} of the total. They are "
            "collectors, beyond what the models were made for. Class them as main roads."
        )
        log.warn(
            message.format(
                aadt=COLLECTOR_AADT, vmt=travel_text(traffic.streets["vmt_day"][busy].sum())
            )
        )
    message = tr(
        "Communities: {count:,}. Households: {homes:,.0f}. Streets: {length}. Travel: {vmt} a day."
    )
    homes = communities["households"].sum()
    length, vmt = units().length.text(miles * METRES_PER_MILE, 1), travel_text(traffic.vmt)
    log.info(message.format(count=len(communities["miles"]), homes=homes, length=length, vmt=vmt))


Traffic = StreetTraffic  # its name in release 0.2.0
