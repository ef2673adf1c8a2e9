"""Each photographed road's arithmetic, checked against the figure that the report shows."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ..counts.rows import read_sites
from ..estimate.network import Explanation, Network
from ..language import tr
from ..log import Log
from ..pages.page import Page
from ..tables.table import Table
from ..vmt.totals import in_natural_order

MOST_ROADS = 2000


@dataclass
class Arithmetic:
    """The lines of each road by its id, and the lines whose figure in the layer is another."""

    roads: dict[str, list[Explanation]] = field(default_factory=dict)
    differing: dict[int, float] = field(default_factory=dict)
    left_out: int = 0


def work_out(
    network: Network, snapshots: Table, ids: list[str], shown: np.ndarray, log: Log
) -> Arithmetic:
    """`ids` and `shown` are each line's id and its AADT in the layer."""
    found, reading = Arithmetic(), Log()
    sites = sorted(set(read_sites(snapshots)), key=in_natural_order)
    found.left_out = max(len(sites) - MOST_ROADS, 0)
    for done, site in enumerate(sites[:MOST_ROADS]):
        log.progress(done / len(sites))
        # Every call repeats the table's warnings.
        if lines := network.explain(snapshots, site, Log() if done else reading):
            found.roads[ids[lines[0].line]] = lines
        for each in lines:
            if not np.isclose(shown[each.line], each.result.aadt_est, 1e-3, 0.5, equal_nan=True):
                found.differing[each.line] = float(shown[each.line])
    for warning in reading.warnings:
        if warning not in log.warnings:
            log.warn(warning)
    log.warn_about(
        tr(
            "The arithmetic of these roads does not give the figure in the layer. Give the report "
            "the inputs and the year that the estimate had, unless the figure was edited:"
        ),
        list(dict.fromkeys(ids[line] for line in found.differing)),
    )
    return found


def add_arithmetic(page: Page, arithmetic: Arithmetic) -> None:
    if not arithmetic.roads:
        return
    page.heading(tr("Photographed roads"))
    page.paragraph(
        tr(
            "AADT from the ground and from photos, and the weight that the photos get. Each line "
            "of a divided road has its own share. Open a road below the table for its arithmetic."
        )
    )
    header = [tr("Road"), tr("Ground"), tr("Photos"), tr("Weight"), tr("AADT"), tr("90% interval")]
    rows = (_row(name, each) for name, lines in arithmetic.roads.items() for each in lines)
    several = tr("{id}, each of {lines} lines")
    once = [
        (several.format(id=name, lines=count) if count > 1 else name, *figures)
        for (name, *figures), count in Counter(rows).items()
    ]
    page.table(header, once, figures=range(1, 6))
    for name, lines in arithmetic.roads.items():
        used = [arithmetic.differing[at.line] for at in lines if at.line in arithmetic.differing]
        with page.folded(tr("Road {id}").format(id=name), is_open=bool(used)):
            if used:
                message = tr(
                    "The map and the totals use {aadt}, not the result of this arithmetic."
                )
                page.warning(message.format(aadt=_shown(used[0]) or tr("no figure")))
            _add_steps(page, lines)
    if arithmetic.left_out:
        message = tr("{roads:,} more photographed roads are not shown.")
        page.warning(message.format(roads=arithmetic.left_out))


def _shown(value: float, form: str = ",.0f") -> str:
    return "" if np.isnan(value) else format(value, form)


def _row(name: str, line: Explanation) -> tuple[str, ...]:
    result = line.result
    interval = " – ".join(filter(None, map(_shown, (result.aadt_lo, result.aadt_hi))))
    sources = _shown(result.aadt_gnd), _shown(result.aadt_img), _shown(result.w_img, ".0%")
    return name, *sources, _shown(result.aadt_est), interval


def _add_steps(page: Page, lines: list[Explanation]) -> None:
    alike = Counter(tuple(each.steps) for each in lines)
    for steps, count in alike.items():
        if len(alike) > 1:
            message = tr("For {count} of its {lines} lines:")
            page.paragraph(message.format(count=count, lines=len(lines)))
        rows = [(step.label, step.value, step.note) for step in steps]
        page.table([tr("Step"), tr("Value"), tr("Note")], rows, figures=[1])
