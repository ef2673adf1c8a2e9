"""What each column of a table of factors holds."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ...ids import as_text
from ...tables.grid import Grid
from ...tables.numbers import is_number
from ..layouts.columns import column_named, squeezed
from .periods import Period, period_named

_KEYS = {
    "year": r"year|yr|jahr|(count|data|factor|to)year|to",
    "month": r"month\w{0,6}|mo|monat",
    "weekdays": r"weekday|day|dow|dayofweek|daytype|dayname",
    "hour": r"hour\w{0,9}|hr|time|starttime|stunde",
}
_VALUE = r"(?<![a-z])(factor|value|percent[a-z]*|pct|share|growth|rate|ratio|acf|saf)(?![a-z])"
_SIGMA = r"sigma\w?|σ|cv"
_SAMPLE_ROWS = 200


@dataclass
class FactorHeader:
    """`keys` has the columns whose cells name a period, and `values` the columns of factors with
    the period that each heading names. `groups_across` tells that those headings are groups."""

    row: int
    names: list[str]
    keys: dict[str, int] = field(default_factory=dict)
    values: dict[int, Period] = field(default_factory=dict)
    labels: list[int] = field(default_factory=list)
    sigma: int | None = None
    since: int | None = None
    groups_across: bool = False


def read_header(
    grid: Grid, row: int, group_names: list[str], *, hourly: bool, own_column: str
) -> FactorHeader:
    header = FactorHeader(row, grid.texts(row))
    below = grid.codes[row + 1 : row + 1 + _SAMPLE_ROWS]
    named = [at for name in group_names if (at := column_named(name, header.names)) is not None]
    numeric, texts = [], []
    for at, name in enumerate(header.names):
        cells = [as_text(grid.values[code]) for code in below[:, at].tolist() if code]
        if not cells or at in named:
            continue
        are_numbers = 2 * sum(is_number(cell.rstrip("% ")) for cell in cells) > len(cells)
        if part := _key(name, cells, are_numbers):
            header.keys.setdefault(part, at)
        elif re.fullmatch("from(year)?|baseyear", squeezed(name)):
            header.since = at
        elif re.fullmatch(_SIGMA, squeezed(name)):
            header.sigma = at
        elif period_named(name) or (
            are_numbers and not re.search("group|grp|class", squeezed(name))
        ):
            numeric += [at] * bool(name)
        elif are_numbers and header.keys and re.search(r"\d", name):  # "Group 3", across
            numeric.append(at)
        else:
            texts.append(at)
    own = [at for at in numeric if own_column and re.match(own_column, squeezed(header.names[at]))]
    header.values = _periods_across(header.names, numeric, hourly, header.keys)
    if len(own) == 1:  # as "Axle factor" may stand beside the monthly factors
        header.values = {own[0]: Period()}
    if not header.values:
        values = [at for at in numeric if re.search(_VALUE, header.names[at].casefold())]
        is_single = len(values) == 1 or len(numeric) == 1
        header.groups_across = bool(header.keys) and not is_single and not (texts or named)
        if header.groups_across or is_single:
            header.values = dict.fromkeys(
                numeric if header.groups_across else values or numeric, Period()
            )
    # Groups may be numbered, under any heading, in the first column.
    first = [at for at in numeric[:1] if header.values and at < min(header.values)]
    called = [at for at in texts if re.search("group|grp", squeezed(header.names[at]))]
    coded = [at for at in first if re.fullmatch("code|id|no|number|fg", squeezed(header.names[at]))]
    header.labels = named or called[:1] or coded or texts or first
    return header


def _key(name: str, cells: list[str], are_numbers: bool) -> str | None:
    periods = [period_named(cell) or Period() for cell in cells]
    # Not bare numbers, unless they are all years and the heading is no period itself.
    for part, anything in Period()._asdict().items():
        naming = sum(getattr(each, part) != anything for each in periods)
        if part == "year" and name and not re.fullmatch(_KEYS[part], squeezed(name)):
            continue
        if 2 * naming > len(cells) and not re.search(r"max|min\b|peak", name.casefold()):
            return part
    is_whole = are_numbers and all(re.fullmatch(r"\d\d?|\D*", cell) for cell in cells)
    keys = (part for part, names in _KEYS.items() if re.fullmatch(names, squeezed(name)))
    return next(keys, None) if is_whole else None


def _periods_across(
    names: list[str], numeric: list[int], hourly: bool, keys: dict[str, int]
) -> dict[int, Period]:
    periods = {at: period for at in numeric if (period := period_named(names[at]))}
    numbers = {
        at: int(found[1])
        for at in numeric
        if (found := re.fullmatch(r"(?:m|mo|month)?[\s_]*(\d\d?)", names[at].casefold()))
    }
    run = list(numbers.values())
    if hourly and "hour" not in keys and run in (list(range(24)), list(range(1, 25))):
        return {at: Period(hour=number) for at, number in numbers.items()}
    if not hourly and "month" not in keys and run == list(range(1, 13)):
        periods.update({at: Period(month=number) for at, number in numbers.items()})
    return periods


Header = FactorHeader  # its name in release 0.2.0
