"""Matching ids and group names between layers that store them differently."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from ._formulas import without_text_marks

_WHOLE_NUMBER = re.compile(r"(\d+)(?:[.,]0+)?")


def as_text(value: object) -> str:
    """A cell as an id: "" for NULL, and "7" for the number 7.0."""
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    text = str(value).strip()
    if "'" in text:  # our own CSV files mark what a spreadsheet would take for a formula
        text = without_text_marks(text).strip()
    return unicodedata.normalize("NFC", text)


def match_ids(wanted: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each wanted id that has one, the known id that names the same thing.

    Leading zeros, a trailing ".0" and letter case are ignored, except where that would merge
    two ids of either side. Those must match to the letter.
    """
    wanted, known = set(wanted) - {""}, set(known) - {""}
    matches = {name: name for name in wanted & known}
    if len(matches) < len(wanted):
        known_by_key = _by_unique_key(known)
        for key, name in _by_unique_key(wanted).items():
            if key in known_by_key:
                matches[name] = known_by_key[key]
    return matches


def _by_unique_key(names: set[str]) -> dict[str, str]:
    keys = {name: loose_key(name) for name in names}
    uses = Counter(keys.values())
    return {key: name for name, key in keys.items() if uses[key] == 1}


def loose_key(name: str) -> str:
    number = _WHOLE_NUMBER.fullmatch(name)
    return (number[1].lstrip("0") or "0") if number else name.casefold()
