"""The whole job: VMT by area and class."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isnan, nan
from typing import NamedTuple, get_type_hints

import numpy as np

from ..arrays import pair_keys, ratio, runs, sum_by
from ..language import tr
from ..log import Log
from ..roads._stored import stored_roles
from ..roads.attributes import Roads
from ..roads.lines import METRES_PER_MILE
from ..roads.overlaps import SAME_ROAD_M, without_repeats
from ..roads.role import DIVIDED, NOT_ROADS, Role
from ..roads.stretches import Stretches, stretches_of
from ..tables.numbers import read_column
from ..tables.table import Table
from ..units import total_text, units
from .areas import Areas, lengths_by_area
from .figures import FILLED, MAIN_ROADS, MISSING, MODELLED, STREETS, LineEstimates
from .interval import total_interval, variance_of_total

ALL, OUTSIDE = "(all)", "(outside the areas)"
METRES_PER = {"mi": METRES_PER_MILE, "km": 1000.0}


class Total(NamedTuple):
    """A row of the output. `length` includes `length_na`, the roads that have no figure."""

    area: str
    road_class: str
    unit: str
    length: float
    length_na: float
    vmt_day: float
    vmt_lo: float
    vmt_hi: float
    vmt_year: float
    pct_filled: float
    pct_model: float
    note: str


TOTAL_FIELDS = get_type_hints(Total)


@dataclass
class Layer:
    """`results` is the table of the estimate's fields, where that is not the roads' own."""

    roads: Roads
    figures: LineEstimates
    results: Table | None = None


def total_up(
    layers: Sequence[Layer],
    areas: Areas | None,
    log: Log,
    *,
    unit: str = "mi",
    same_road_m: float = SAME_ROAD_M,
) -> list[Total]:
    """Each area's classes and then its own total. The last row is the total of everything."""
    figures = LineEstimates.joined([layer.figures for layer in layers])
    stretches = _each_road_once(layers, figures, same_road_m, log)
    lines = len(figures.aadt)
    metres = sum_by(stretches.line, stretches.metres, lines)
    adder = _Adder(figures, unit)
    totals: list[Total] = []
    if areas is not None:
        names = [*sorted(set(areas.names), key=in_natural_order), OUTSIDE]
        codes = {name: code for code, name in enumerate(names)}
        line, polygon, inside = lengths_by_area(stretches, areas, log)
        area = np.array([codes[name] for name in (*areas.names, OUTSIDE)])[polygon]
        keys, key = np.unique(pair_keys(area, line, lines), return_inverse=True)
        inside = sum_by(key, inside, len(keys))
        edges = np.searchsorted(keys, np.arange(len(names) + 1) * lines)
        for code, name in enumerate(names):
            log.progress(code / len(names))
            rows = slice(edges[code], edges[code + 1])
            if name != OUTSIDE or inside[rows].sum() >= 1:
                totals += adder.by_class(name, keys[rows] % lines, inside[rows])
        if totals and totals[-1].area == OUTSIDE and totals[-1].length >= 0.01:
            message = tr(
                "{length:,.2f} {unit} of road lie outside the areas, in a row of their own. "
                "If they belong to one, extend its polygon."
            )
            log.warn(message.format(length=totals[-1].length, unit=unit))
    totals += adder.by_class(ALL, np.flatnonzero(metres), metres[metres > 0])
    if totals[-1].length_na:
        _warn_of_missing(layers, metres / METRES_PER[unit], unit, log)
    return totals


def _warn_of_missing(layers: Sequence[Layer], lengths: np.ndarray, unit: str, log: Log) -> None:
    message = tr(
        "{length:,.2f} {unit} of road have no estimate, so the totals leave them out: {lines:,} "
        "lines of {layer}. Count them, or estimate again with uncounted roads filled in."
    )
    ends = np.cumsum([len(each.roads) for each in layers])[:-1]
    for layer, own in zip(layers, np.split(lengths, ends)):
        if (rows := (layer.figures.basis == MISSING) & (own > 0)).any():
            table = layer.roads.table
            amounts = {"length": own[rows].sum(), "unit": unit, "lines": rows.sum()}
            log.warn(table.pointing_at(rows, message.format(layer=table.name, **amounts)))


def summary(total: Total) -> str:
    if isnan(total.vmt_day):
        return tr("No line has an estimate.")
    message = tr("{vmt} {unit} a day, with a 90% interval of {low} to {high}.")
    vmt, low, high = map(total_text, (total.vmt_day, total.vmt_lo, total.vmt_hi))
    return message.format(vmt=vmt, unit=unit_name(total.unit), low=low, high=high)


def unit_name(unit: str) -> str:
    return tr("vehicle-miles") if unit == "mi" else tr("vehicle-kilometers")


def in_natural_order(name: str) -> list[object]:
    """District 2 comes before district 10."""
    pieces = re.split(r"(\d{1,18})", name.casefold())
    return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)]


def _each_road_once(
    layers: Sequence[Layer], figures: LineEstimates, within_m: float, log: Log
) -> Stretches:
    roads = [layer.roads for layer in layers]
    doubt = np.nan_to_num(ratio(np.hypot(figures.own, figures.shared), figures.aadt), nan=9)
    role, gave_way = map(np.concatenate, zip(*map(_as_settled, layers)))
    rank = np.argsort(np.lexsort((doubt.round(6), gave_way, figures.basis)))
    travel = np.concatenate([each.one_way * each.is_one_way for each in roads])
    side = np.where(np.isin(role, DIVIDED), role, np.nan)
    apart = side, np.concatenate([each.level for each in roads])
    stretches = stretches_of(roads)
    no_road = np.isin(role, NOT_ROADS) & (figures.basis == MISSING)
    rows = np.flatnonzero(~no_road[stretches.line])
    stretches = stretches.cut(rows, np.zeros(len(rows)), stretches.metres[rows])
    kept = without_repeats(stretches, rank, travel, within_m, log, apart)
    whole = np.concatenate([each.lines.lengths for each in roads])
    lost = whole - sum_by(kept.line, kept.metres, len(whole))
    repeats = (lost > np.minimum(1, whole / 2)) & (figures.basis != MISSING) & ~gave_way
    summary = tr(
        "These lines lie on another with as good an estimate or better, for {length} in all, and "
        "are left out there. If they are the two directions of a road, mark them in a field called "
        "oneway:"
    )
    ends = np.cumsum([len(each) for each in roads])[:-1]
    for each, rows, metres in zip(roads, np.split(repeats, ends), np.split(lost, ends)):
        each.table.warn(
            log, rows, None, summary.format(length=units().length.text(metres[rows].sum(), 1))
        )
    return kept


def _as_settled(layer: Layer) -> tuple[np.ndarray, np.ndarray]:
    """Each line's stored role, and whether the estimate left some of it out as a repeat."""
    results = layer.roads.table if layer.results is None else layer.results
    role = stored_roles(results)
    if role is None:
        return np.full(len(results), Role.OPEN), np.zeros(len(results), bool)
    miles, mean, metres = (
        read_column(results, name) for name in ("vmt_day", "aadt_mean", "length_m")
    )
    return role, (role == Role.REPEAT) | (miles * METRES_PER_MILE < mean * (metres - 1))


class _Adder:
    def __init__(self, figures: LineEstimates, unit: str) -> None:
        self._figures, self._unit = figures, unit
        self._group = np.unique(figures.group, return_inverse=True)[1]
        self._road = np.unique(figures.road, return_inverse=True)[1]
        self._classes = sorted(
            set(figures.road_class), key=lambda name: (name == STREETS, in_natural_order(name))
        )
        codes = {name: code for code, name in enumerate(self._classes)}
        self._class = np.array([codes[name] for name in figures.road_class], int)

    def by_class(self, area: str, lines: np.ndarray, metres: np.ndarray) -> Iterator[Total]:
        order = np.argsort(self._class[lines], kind="stable")
        lines, length = lines[order], metres[order] / METRES_PER[self._unit]
        if self._classes != [MAIN_ROADS]:
            for rows in runs(self._class[lines]):
                name = self._classes[self._class[lines[rows.start]]]
                yield self._total(area, name, lines[rows], length[rows])
        yield self._total(area, ALL, lines, length)

    def _total(self, area: str, name: str, lines: np.ndarray, length: np.ndarray) -> Total:
        figures = self._figures
        vmt, basis = figures.mean[lines] * length, figures.basis[lines]
        total, missing = float(vmt.sum()), float(length[basis == MISSING].sum())
        shared, own = figures.shared[lines] * length, figures.own[lines] * length
        variance = variance_of_total(shared, self._group[lines], own, self._road[lines])
        low, high = total_interval(total, total, variance)
        if (len(lines) or area == ALL) and (basis == MISSING).all():
            total = low = high = nan
        notes = {
            "roads without a figure are left out": missing > 0,
            "interval partly assumed": figures.assumed[lines].any(),
        }
        filled, modelled = (
            ratio(100 * vmt[basis == each].sum(), total) for each in (FILLED, MODELLED)
        )
        return Total(
            area=area,
            road_class=name,
            unit=self._unit,
            length=float(length.sum()),
            length_na=missing,
            vmt_day=total,
            vmt_lo=low,
            vmt_hi=high,
            vmt_year=365 * total,
            pct_filled=float(filled),
            pct_model=float(modelled),
            note="; ".join(note for note, applies in notes.items() if applies),
        )
