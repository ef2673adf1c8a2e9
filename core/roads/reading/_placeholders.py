"""Values that stand for "not known": an AADT of -1 or 9999, and an id of 0 on unrelated roads."""

from __future__ import annotations

import re

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import run_starts
from ...language import tr
from ...log import Log
from ...tables.numbers import DAILY_CEILING, read_column
from ...tables.table import Table, column_key
from ..graph.graphs import linked
from ..lines import Lines, in_space
from ._columns import each_value

_NINES = tuple(10**digits - 1 for digits in range(3, 10))
_NEGATIVE = (-1, -9, -99, *(-each for each in _NINES))
_NO_ID = re.compile(r"0+|-1|-9+|9{4,}|unknown|unk|tbd|\?", re.IGNORECASE)
_NO_COUNT = re.compile(r"no count|\d+ photo")  # as aadt_src begins
_TIMES_AS_COMMON = 8  # as the figures around it, before chance is ruled out
_RELATED_M = 200.0


def read_prior_aadt(table: Table, name: str, ids: list[str], log: Log) -> np.ndarray:
    """Vehicles a day, and NaN for NULL, 0 and placeholders, which are named in the log."""
    aadt = read_column(table, name, whole=True)
    standing_in = np.isin(aadt, _NEGATIVE)
    for nines in _NINES:
        if (rows := aadt == nines).any() and _stands_out(aadt, nines, rows, ids):
            standing_in |= rows
    if standing_in.any():
        values = ", ".join(f"{each:.0f}" for each in np.unique(aadt[standing_in]))
        summary = tr(
            "A prior-year AADT of {values} is a placeholder, and is taken as not known. Leave such "
            "cells empty:"
        )
        table.warn(log, standing_in, name, summary.format(values=values))
    aadt = np.where(standing_in, np.nan, aadt)
    advice = tr("Traffic cannot be negative. Correct these values, or leave them empty if unknown.")
    table.refuse(aadt < 0, name, advice)
    advice = tr("No road carries this much. If it stands for no value, leave the field empty.")
    table.refuse(aadt > DAILY_CEILING, name, advice)
    table.warn(
        log,
        aadt == 0,
        name,
        tr("A prior-year AADT of 0 is taken as not known. Leave such cells empty:"),
    )
    return np.where((aadt == 0) | _is_an_earlier_guess(table, name, aadt, log), np.nan, aadt)


def _is_an_earlier_guess(table: Table, name: str, aadt: np.ndarray, log: Log) -> np.ndarray:
    """An estimate that rested on no count would lose its doubt if it came back as a figure."""
    if not (table.find("aadt_src") and table.find("aadt_est")):
        return np.zeros(len(aadt), bool)
    estimates = [read_column(table, each) for each in ("aadt_est", "aadt_mean")]
    copied = np.any([np.abs(aadt - each) < 1 for each in estimates], axis=0)
    guessed = copied & each_value(table, "aadt_src", lambda text: bool(_NO_COUNT.match(text)))
    if guessed.any() or column_key(name) in ("aadt_est", "aadt_mean"):
        message = tr(
            "{field} holds the estimates of an earlier run. The {count:,} that rested on no count "
            "are left out, and the rest lose their intervals. Give the original counts instead."
        )
        log.warn(table.pointing_at(guessed, message.format(field=name, count=guessed.sum())))
    return guessed


def _stands_out(aadt: np.ndarray, nines: int, rows: np.ndarray, ids: list[str]) -> bool:
    """A real 9,999 is about as rare as 9,873, and has roads of its size beside it in the layer."""
    others = aadt[(aadt > 0) & ~np.isin(aadt, _NINES)]
    roads = len({ids[row] or row for row in np.flatnonzero(rows).tolist()})
    if nines > DAILY_CEILING or (nines > 999 and 0 < others.max(initial=0) < nines / 3):
        return True
    if nines > 9999 and not (np.abs(others - nines) < nines / 3).any():
        return True
    by_chance = np.sum(np.abs(others - nines) < nines / 10) / (nines / 5)
    return roads >= 3 + _TIMES_AS_COMMON * by_chance and roads >= 3 + 3 * (nines == 999)


def without_placeholder_ids(table: Table, lines: Lines, ids: list[str], log: Log) -> list[str]:
    """An id such as 0 counts as none if it is on lines that have nothing to do with one another."""
    suspects = set(filter(_NO_ID.fullmatch, set(ids)))
    if not suspects:
        return ids
    texts = np.array(ids, object)
    unrelated = np.zeros(len(ids), bool)
    for name in suspects:
        rows = texts == name
        if rows.sum() > 1 and not _hang_together(lines, rows):
            unrelated |= rows
    summary = tr(
        "These lines share a placeholder id but lie apart, so each is taken as a road of its own, "
        "with no id. Give an id to any that has a count:"
    )
    table.warn(log, unrelated, None, summary)
    return np.where(unrelated, "", texts).tolist()


def _hang_together(lines: Lines, rows: np.ndarray) -> bool:
    first = run_starts(lines.part)
    last = np.append(first[1:], len(lines.part))[: len(first)] - 1
    line = lines.line_of_part[lines.part[first]]
    first, last, line = first[rows[line]], last[rows[line]], np.tile(line[rows[line]], 2)
    if len(first) > 200:  # no count site has so many lines
        return False
    ends = in_space(np.concatenate([lines.start[first], lines.end[last]]))
    a, b = cKDTree(ends).query_pairs(_RELATED_M, output_type="ndarray").T
    return len(np.unique(linked(lines.count, line[a], line[b])[line])) <= 1
