"""What the kinds of factor share in checking their figures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ...errors import InputError
from ...language import tr
from ...log import listing
from .entries import Entry

GroupYear = tuple[str, int]  # the year 0 is any year


def by_group_and_year(entries: Iterable[Entry]) -> dict[GroupYear, list[Entry]]:
    found = defaultdict(list)
    for entry in entries:
        found[entry.group, entry.period.year].append(entry)
    return found


def refuse_outside(entries: Sequence[Entry], low: float, high: float, advice: str) -> None:
    odd = [f"{each.where}: {each.value:g}" for each in entries if not low <= each.value <= high]
    if odd:
        raise InputError(listing(advice, odd, len(odd)))


def refuse_repeats(entries: Iterable[Entry]) -> None:
    first: dict[object, Entry] = {}
    for entry in entries:
        other = first.setdefault((entry.group, entry.period), entry)
        if other.value != entry.value:
            message = tr(
                "Group {group} has two factors for one period: {one:g} in {where}, and {two:g} in "
                "{elsewhere}. Keep one."
            )
            raise InputError(
                message.format(
                    group=entry.group,
                    one=other.value,
                    where=other.where,
                    two=entry.value,
                    elsewhere=entry.where,
                )
            )


def label(key: GroupYear) -> str:
    return f"{key[0]}, {key[1]}" if key[1] else key[0]
