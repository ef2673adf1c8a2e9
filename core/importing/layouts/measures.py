"""Which columns hold volumes, and of what: "NB trucks", "Lane 1 Flow", "KFZ_R2", "Class 9"."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from ...directions import BEARINGS, BOTH_WAYS, direction_label
from ..kinds import ALL, NOT_ADDED, kind_named
from .columns import plain

_VOLUME = re.compile(
    r"volumes?|vol|counts?|flow|vehicles|vehs?|traffic|vph|anzahl|q|intensity|axles?|pairs?|both"
)
_OTHER_THINGS = re.compile(
    r"speeds?|mph|kph|kmh|km|occ\w*|%|pct|percent\w*|share|observed|points|avg|average|mean|max|"
    r"min|peak|aadt|adt|factor|id|no|type|length|gap|headway|flag|quality|status|code|name|date|"
    r"time|year|weight|interval|duration|bikes?|bicycles?|cycles?|cyclists?|peds?|pedestrians?|"
    r"cumul\w*|running"
)
_NUMBERED = re.compile(r"\b(lane|ln|channel|chan|ch|direction|dir|r|class|cls|cl) (\d\d?)\b")
_MOTORCYCLE = re.compile(r"motor[ _-](cycle|bike)")
_SIDES = ("pos", "neg", "in", "out", "inbound", "outbound", "positive", "negative")
_EVERYDAY = ("all", "other", "unknown", "light", "heavy", "auto", "both", "pos", "neg", "in", "out")
_WHOLE_ROAD = ("road", "roadway")


class Measure(NamedTuple):
    direction: str = ""
    lane: str = ""
    kind: str = ALL
    axle_pairs: bool = False


def direction_named(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    if is_direction(text.replace(".", "")):  # "N.B."
        text = text.replace(".", "")
    return BOTH_WAYS if text.casefold() in _WHOLE_ROAD else direction_label(text)


def is_direction(word: str) -> bool:
    return word.casefold() in _SIDES or direction_label(word) in BEARINGS


def is_something_else(heading: str) -> bool:
    words = re.findall(r"[^\W\d_]+|%", _MOTORCYCLE.sub("motorcycle", plain(heading)))
    # In German files K_ is a flag and V_ a speed.
    return words[:1] in (["k"], ["v"]) or any(
        _OTHER_THINGS.fullmatch(word) or word in NOT_ADDED for word in words
    )


def is_rate(heading: str) -> bool:
    return bool(re.search(r"vph|(/|per )\s*(h|hr|hour)\b", plain(heading)))


def measure_of(heading: str, *, insist: bool = False) -> Measure | None:
    """None unless the heading names a volume, or the user `insist`s that it does."""
    text = " ".join(re.findall(r"[^\W\d_]+|\d+|%", _MOTORCYCLE.sub("motorcycle", plain(heading))))
    text = re.sub(r"\w+ (st|street|ave?|avenue|rd|road|blvd|dr|drive)\b", "", text)  # "West St"
    text = re.sub(r"\b(north|south) (east|west)", r"\1\2", text)
    text = re.sub(r"\b(su|cu) trucks?|\b(single|multi) (unit)( trucks?)?", _one_word, text)
    direction, lane, kinds = "", "", []
    for word, number in _NUMBERED.findall(text):
        if word in ("lane", "ln"):
            lane = str(int(number))
        elif word.startswith("cl"):
            kinds.append(kind_named(number))
        else:
            direction = f"{'channel' if word[0] == 'c' else 'direction'} {int(number)}"
    words = _NUMBERED.sub("", text).split()
    other = is_something_else(re.sub(r"\d+ min\w*", "", text))  # but "Volume (15 min)" is one
    for word in words:
        if is_direction(word) and (len(word) > 1 or len(words) <= 2):
            direction = direction_label(word)
        elif not word.isdecimal() and len(word) > 1:
            kinds.append(kind_named(word))
    known = [kind for kind in kinds if kind is not None]
    named = direction or lane or known or any(map(_VOLUME.fullmatch, words))
    # Everyday words name a volume only in the company of others that do: not in "clouds_all".
    telling = [word for word in words if word not in _EVERYDAY and _is_known(word)]
    if not (telling or _NUMBERED.search(text) or all(map(_is_known, words))):
        other = True
    if not insist and (other or not named):
        return None
    kind = next((kind for kind in known if kind != ALL), ALL)
    return Measure(
        direction, lane, kind, kind == ALL and any(word.startswith("axle") for word in words)
    )


def _is_known(word: str) -> bool:
    is_kind = not word.isdecimal() and kind_named(word) is not None
    return is_kind or is_direction(word) or bool(_VOLUME.fullmatch(word))


def _one_word(found: re.Match[str]) -> str:
    return found[1] or {"single": "su", "multi": "cu"}[found[2]]
