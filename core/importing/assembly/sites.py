"""One name and one position for each site, across all the files."""

from __future__ import annotations

import math
from collections import defaultdict

from ...ids import loose_key
from ...language import tr
from ..found import FoundCounts, ImportedStation

FAR_DEGREES = 0.005  # about 500 m

Site = tuple[str, str]  # as a file spells it, and its state if it has one


def site_names(sites: set[Site], found: FoundCounts) -> dict[Site, str]:
    """007 and 7 are one site, unless one file has both. An id that two states use gets the
    state's code in front."""
    alike = defaultdict(list)
    for each in sorted(sites, key=lambda each: (-len(each[0]), each)):
        alike[loose_key(each[0])].append(each)
    names, shared = {}, []
    for group in alike.values():
        spellings = list(dict.fromkeys(site for site, _ in group))
        files = [file for site in spellings for file in found.files_of_site[site]]
        apart = len(files) > len(set(files))
        in_states = len({state for _, state in group if state}) > 1
        for site, state in group:
            first = next(each for each, own in group if own == state or not in_states)
            name = site if apart else first
            names[site, state] = f"{state}-{name}" if in_states and state else name
        shared += spellings[:1] * in_states
    summary = tr("These ids are used in several states, so each has its state's code in front:")
    found.log.warn_about(summary, shared)
    return names


def one_station_each(names: dict[Site, str], found: FoundCounts) -> list[ImportedStation]:
    stations: dict[str, ImportedStation] = {}
    moved: dict[str, None] = {}
    for station in found.stations:
        name = names[station.site, station.state]
        first = stations.setdefault(name, station._replace(site=name))
        if math.isnan(first.lon):
            stations[name] = first._replace(lon=station.lon, lat=station.lat)
        elif math.hypot(first.lon - station.lon, first.lat - station.lat) > FAR_DEGREES:
            moved[name] = None
    summary = tr("These sites have positions that lie far apart. The first is used:")
    found.log.warn_about(summary, list(moved))
    found.log.warn_about(
        tr("These sites have no usable latitude and longitude, and so no point:"),
        [name for name, station in stations.items() if math.isnan(station.lon)],
    )
    return list(stations.values())
