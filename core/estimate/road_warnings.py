"""Warnings that list the roads whose figures call for a look."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..arrays import repeats_earlier
from ..factors.lookup import FactorLookup
from ..language import tr
from ..log import Log
from ..roads._problems import ids_that_lie_apart, problems_of_figures
from ..roads._published import PublishedAadt
from ..roads.attributes import Roads
from ..roads.divided import Carriageway
from ..roads.network import RoadNetwork
from ..units import units
from . import doubts
from .options import EstimateOptions
from .results import Result


def warn_of_doubts(roads: Roads, results: list[Result], log: Log) -> None:
    warn_of_notes(roads, [result.aadt_src for result in results], log)


def warn_of_notes(roads: Roads, sources: list[str], log: Log) -> None:
    """Lists the roads of each doubt. `sources` holds every line's `aadt_src`."""
    notes = {source: source.split("; ") for source in set(sources)}
    for note, warning in doubts.WARNINGS.items():
        if doubted := {source for source in notes if note in notes[source]}:
            roads.table.warn(log, np.array([each in doubted for each in sources]), None, warning)


def warn_of_factors(roads: Roads, lookup: FactorLookup, sources: list[str], log: Log) -> None:
    """Borrowed factors are no matter if no figure used any."""
    if any("factors" in source for source in set(sources)):
        lookup.report(log)
        warn_of_groups(roads, lookup, log)


def warn_of_layer(
    network: RoadNetwork,
    published: PublishedAadt,
    counted: Iterable[int],
    options: EstimateOptions,
    log: Log,
) -> None:
    """`counted` are the roads that have a count or a recorder."""
    roads = network.roads
    warn_of_old_aadt(roads, {}, options, log)
    for each in problems_of_figures(network, published):
        roads.table.warn(log, each.lines, None, each.advice)
    if counted := list(counted):
        summary = tr(
            "These lines share a counted id but lie far apart. The count serves them all. If they "
            "are different roads, give each its own id:"
        )
        shared = ids_that_lie_apart(network) & np.isin(roads.road_of_line, counted)
        roads.table.warn(log, shared, None, summary)
    if (repeated := float((roads.lines.lengths - network.counted_m).sum())) >= 1:
        message = tr("{length} of lines lie on other lines. VMT counts those roads once.")
        log.info(message.format(length=units().length.text(repeated, 1)))


def warn_of_groups(roads: Roads, lookup: FactorLookup, log: Log) -> None:
    table = roads.table
    if lookup.is_generic and roads.fields.group == roads.fields.road_class:
        return  # its classes stand in for groups, and nobody could spell them otherwise
    if roads.fields.group:
        table.warn(
            log,
            np.array([not lookup.knows(group) for group in roads.groups], bool),
            roads.fields.group,
            tr(
                "The factors have no such group, so these roads fall back to those of all "
                "continuous count stations. Spell the groups as the factors file does:"
            ),
        )
    elif not lookup.is_generic and len(lookup.factors.days) > 1:
        log.warn(
            tr(
                "No group field was given, so every road gets the factors of all continuous count "
                "stations. Give one, under Advanced in the dialog, to use each group's own."
            )
        )


def warn_of_old_aadt(
    roads: Roads, carriageways: dict[int, Carriageway], options: EstimateOptions, log: Log
) -> None:
    roads.table.warn(
        log,
        ~np.isnan(roads.old_aadt) & np.isnan(roads.old_year),
        None,
        tr(
            "These prior-year AADTs have no year. They are not grown to {year}, and are used only "
            "where there is no count. Give a year field, with a year for each:"
        ).format(year=options.year),
    )
    if not options.old_aadt_is_two_way:
        same = np.zeros(len(roads), bool)
        for line, pair in carriageways.items():
            same[line] = roads.old_aadt[line] == roads.old_aadt[pair.twins[0]]
        roads.table.warn(
            log,
            same,
            roads.fields.aadt,
            tr(
                "Both lines of these divided highways have the same prior-year AADT, which is "
                "taken as each line's own traffic. If it is the two-way AADT, VMT is doubled: turn "
                "on “Prior-year AADT is two-way” under the advanced parameters."
            ),
        )


def warn_of_repeated_lines(roads: Roads, results: list[Result], log: Log) -> None:
    counted = np.flatnonzero([result.vmt_day > 0 for result in results])
    shapes = np.column_stack([roads.middles, roads.lines.lengths])[counted].round(1)
    repeated = np.zeros(len(roads), bool)
    repeated[counted] = repeats_earlier(shapes)
    summary = tr(
        "These lines lie exactly on an earlier one, so VMT may count that road twice. Delete the "
        "copies:"
    )
    roads.table.warn(log, repeated, None, summary)
