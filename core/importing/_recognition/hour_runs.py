"""Runs of like columns that make up a day or half of one."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...arrays import known_mean
from ...tables.grid import Grid
from ...tables.numbers import is_number
from ..found import DAY_MINUTES
from .cells import numbers_in, share_of, spread
from .hints import hints
from .relations import is_night, is_sum, quietest_hour

COLUMNS_A_DAY = (24, 48, 96, 288)
HALF_DAY = 12
_NO_TIMES = re.compile(r"^(cl|sp|len|col|field|lane|det|var|unnamed)|mph|km.?h|axle")


def numbered_runs(texts: Sequence[str]) -> list[dict[int, int]]:
    """Headings that differ only in numbers which run through a day: vol_1 to vol_24, 0시 to 23시,
    INTERVAL_1_1 to INTERVAL_24_4, 0000_to_0100. Each run has its columns' times, in minutes."""
    runs = []
    if len(texts) < COLUMNS_A_DAY[0]:
        return []
    for template, numbers in _by_template(texts).items():
        if len(numbers) in COLUMNS_A_DAY and (times := _times(list(numbers.values()))):
            runs.append((template, dict(zip(numbers, times))))
    volumes = [run for template, run in runs if not hints(template, "other", "not motor")]
    hinted = [run for template, run in runs if hints(template, "volume") and run in volumes]
    return hinted or volumes


def half_day_run(texts: Sequence[str]) -> list[int]:
    """Twelve headings numbered from 0 or 1, under a word that is no month's."""
    for template, numbers in _by_template(texts).items():
        in_order = any([*numbers.values()] == [(n + one,) for n in range(12)] for one in (0, 1))
        if in_order and not hints(template, "month", "other", "class"):
            return list(numbers)
    return []


def run_by_rhythm(grid: Grid, first_row: int) -> list[int]:
    """Columns of numbers side by side that fill a day and are quiet at night. A column beside
    them may be their total, and codes may stand before them."""
    rows = spread(np.arange(first_row, len(grid)), 300)
    width = grid.codes.shape[1]
    numeric = [share_of(grid, rows[:20], at, is_number) > 0.8 for at in range(min(width, 400))]
    edges = np.flatnonzero(np.diff([False, *numeric, False]))
    for start, end in zip(edges[::2].tolist(), edges[1::2].tolist()):
        size = max((each for each in COLUMNS_A_DAY if each <= end - start), default=0)
        if size and end - start <= size + 8:
            values = {at: numbers_in(grid, rows, at) for at in range(start, end)}
            runs = [list(range(at, at + size)) for at in range(start, end - size + 1)]
            summed = [run for run in runs if _has_total(run, values)]
            varied = [at for at in values if len(np.unique(values[at])) > 1]
            runs = summed or [run for run in runs if len(runs) == 1 or run == varied]
            if len(runs) == 1 and _is_a_day(np.column_stack([values[at] for at in runs[0]])):
                return runs[0]
    return []


def _has_total(run: list[int], values: dict[int, np.ndarray]) -> bool:
    parts = [values[at] for at in run]
    return any(is_sum(values[at], parts) for at in values if at not in run)


def _is_a_day(values: np.ndarray) -> bool:
    """Unlike bins of speed, which rise to one peak, both ends of a day lie above its trough."""
    means = known_mean(known_mean(values, 0).reshape(24, -1), 1)
    is_broad = (means[7:20] > 0.5 * known_mean(means)).all()
    return is_night(quietest_hour(means)) and bool(is_broad and means[0] > means[1:5].min())


def _by_template(texts: Sequence[str]) -> dict[str, dict[int, tuple[int, ...]]]:
    alike: dict[str, dict[int, tuple[int, ...]]] = defaultdict(dict)
    for at, text in enumerate(texts):
        text = re.sub(r"(?<=\d)[.,]0$", "", text[:80].casefold())
        template = re.sub(r"\d+", "#", text)
        if "#" in template and not _NO_TIMES.search(template):
            alike[template][at] = tuple(map(int, re.findall(r"\d+", text)))
    return alike


def _times(numbers: list[tuple[int, ...]]) -> list[int]:
    """A lone number from 1 gives the ends of the bins; anything else gives their starts."""
    count = len(numbers)
    step = DAY_MINUTES // count
    changing = [list(each) for each in zip(*numbers) if len(set(each)) > 1]
    for first in (0, 1):
        times = [step * at for at in range(first, first + count)]
        written = [each // 60 * 100 + each % 60 for each in times]
        hours = [first + at * 24 // count for at in range(count)]
        if changing[:1] in ([list(range(first, first + count))], [written]):
            return times if len(changing) == 1 or not first else []
        if changing[:1] == [hours] and len(changing) > 1 and numbers == sorted(set(numbers)):
            return [step * at for at in range(count)]
    return []
