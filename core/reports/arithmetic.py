"""Each photographed road: its picture, and its arithmetic, checked against the layer's AADT."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isnan

import numpy as np

from ..counts.rows import read_sites
from ..errors import InputError
from ..estimate.explain._brief import road_figure
from ..estimate.network import Explanation, Network
from ..language import tr
from ..log import Log
from ..pages.page import Page
from ..tables.table import Table
from ..units import NO_VALUE, aadt_text, percent_text
from ..vmt.totals import in_natural_order
from ._explanation import add_brief, add_steps
from ._pictures import Picture, RoadPhoto, picture_of

MOST_ROADS, MOST_PICTURES = 2000, 50


@dataclass
class Arithmetic:
    """The lines of each road by its id, and the lines whose figure in the layer is another."""

    roads: dict[str, list[Explanation]] = field(default_factory=dict)
    differing: dict[int, float] = field(default_factory=dict)
    left_out: int = 0


def work_out(
    network: Network, snapshots: Table, ids: list[str], shown: np.ndarray, log: Log
) -> Arithmetic:
    """`ids` and `shown` are each line's id and its AADT in the layer. The busiest come first."""
    found, reading = Arithmetic(), Log()
    sites = sorted(set(read_sites(snapshots)), key=in_natural_order)
    shares = 1 - network.resolved.divided / 2
    order = np.argsort(np.nan_to_num(shown / shares))
    busiest = {ids[at]: place for place, at in enumerate(order.tolist())}
    sites.sort(key=lambda site: -busiest.get(site, -1))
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
            "The arithmetic of these roads does not give the AADT in the layer. Give the report "
            "the inputs and the year that the estimate had, unless the AADT was edited:"
        ),
        list(dict.fromkeys(ids[line] for line in found.differing)),
    )
    return found


def add_arithmetic(
    page: Page,
    arithmetic: Arithmetic,
    titles: Mapping[str, str] | None = None,
    pictures: Mapping[str, Picture] | None = None,
) -> None:
    """`titles` and `pictures` are by road id. The first MOST_PICTURES roads are shown in full."""
    if not arithmetic.roads:
        return
    titles = {name: tr("Road {id}").format(id=name) for name in arithmetic.roads} | {
        **(titles or {})
    }
    names = list(arithmetic.roads)
    page.heading(tr("Photographed roads"))
    page.paragraph(
        tr(
            "The vehicles on a photo, with the road's length and speed, give the flow at that "
            "moment. Factors turn the flow into an AADT, which is weighed with what else is known."
        )
    )
    _add_table(page, arithmetic, {name: titles[name] for name in names[:MOST_PICTURES]})
    for name in names[:MOST_PICTURES]:
        lines = arithmetic.roads[name]
        with page.kept_together():
            page.heading(titles[name], 3)
            if picture := (pictures or {}).get(name):
                page.picture(picture.jpeg, titles[name], kind="jpeg")
                page.note(picture.caption)
            _add_result(page, lines, arithmetic.differing)
        with page.folded(tr("Show every step")):
            _add_steps(page, lines)
    if rest := {name: titles[name] for name in names[MOST_PICTURES:]}:
        message = tr("The {shown} busiest of {count:,} photographed roads are shown above.")
        page.paragraph(message.format(shown=MOST_PICTURES, count=len(names) + arithmetic.left_out))
        with page.folded(tr("Show {count:,} more, without pictures").format(count=len(rest))):
            _add_table(page, arithmetic, rest)
            for name, title in rest.items():
                with page.folded(title):
                    _add_result(page, arithmetic.roads[name], arithmetic.differing)
                    _add_steps(page, arithmetic.roads[name])
    if arithmetic.left_out:
        message = tr("{roads:,} more photographed roads are not shown.")
        page.warning(message.format(roads=arithmetic.left_out))


def _add_table(page: Page, arithmetic: Arithmetic, titles: Mapping[str, str]) -> None:
    header = [tr("Road (segment id)"), tr("From photos"), tr("From ground or network")]
    header += [tr("Photos' weight"), tr("AADT"), tr("90% interval")]
    rows = []
    for name, title in titles.items():
        line = _busiest(arithmetic.roads[name])
        photos, ground, network, aadt, low, high = (
            aadt_text(road_figure([line], f"aadt_{each}"))
            for each in ("img", "gnd", "net", "est", "lo", "hi")
        )
        interval = NO_VALUE if NO_VALUE in (low, high) else f"{low} – {high}"
        if line.line in arithmetic.differing:
            interval = tr("not the AADT in use")
        other = network if ground == NO_VALUE else ground
        rows.append((title, photos, other, percent_text(line.result.w_img), aadt, interval))
    page.table(header, rows, figures=range(1, 6))


def _busiest(lines: list[Explanation]) -> Explanation:
    return max(lines, key=lambda each: np.nan_to_num(road_figure([each], "aadt_est")))


def _add_result(page: Page, lines: list[Explanation], differing: Mapping[int, float]) -> None:
    if used := [differing[each.line] for each in lines if each.line in differing]:
        message = tr("The map and the totals use {aadt}, not the result of this arithmetic.")
        page.warning(message.format(aadt=tr("no AADT") if isnan(used[0]) else f"{used[0]:,.0f}"))
    add_brief(page, [_busiest(lines)])
    if len({aadt_text(road_figure([each], "aadt_est")) for each in lines}) > 1:
        page.note(tr("This is the busiest of the road's {count} lines.").format(count=len(lines)))


def _add_steps(page: Page, lines: list[Explanation]) -> None:
    alike = Counter(tuple(each.steps) for each in lines)
    for steps, count in alike.items():
        if len(alike) > 1:
            message = tr("For {count} of its {lines} lines:")
            page.paragraph(message.format(count=count, lines=len(lines)))
        add_steps(page, steps)


def draw_pictures(
    arithmetic: Arithmetic, photos: Mapping[str, Sequence[RoadPhoto]], log: Log
) -> dict[str, Picture]:
    """For the first MOST_PICTURES roads, each on the photo where it has the most vehicles."""
    pictures, problems = {}, []
    names = list(arithmetic.roads)[:MOST_PICTURES]
    for done, name in enumerate(names):
        log.progress(done / len(names))
        working = arithmetic.roads[name][0].working
        sightings = working.seen.sightings if working and working.seen else []
        used = {row.photo for each in sightings for row in each.photo.rows}
        shots = sorted(photos.get(name, ()), key=lambda x: (x.name in used, len(x.own)))
        try:
            if shots:
                pictures[name] = picture_of(shots[-1])
        except InputError as error:
            problems.append(str(error))
    summary = tr("Some roads have no picture. If a study's photo was moved, relink it:")
    log.warn_about(summary, list(dict.fromkeys(problems)))
    return pictures
