"""Route ids that name the two directions of one route, however the agency marks them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

# The inventory direction's mark comes first in each pair.
_MARKS = (("p", "n"), ("i", "d"), ("n", "s"), ("e", "w"), ("+", "-"))
_BOUND = re.compile(r"[\s_-]*(?:(?<![a-z])([nsew])b|([nsew])(?:orth|outh|ast|est)bound)(?![a-z])")


@dataclass
class RouteCodes:
    """A code for each line's `route`, and one for the `family` of its two directions.

    `side` is 1 where the id carries the inventory direction's mark, -1 where it carries the
    other's, and 0 where the layer has no second direction of it. Code 0 is no route.
    """

    route: np.ndarray
    family: np.ndarray
    side: np.ndarray
    texts: list[str]

    def differ_by_a_character(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """For pairs of lines: whether their routes could be two directions, marked otherwise."""
        pairs, pair = np.unique(
            self.route[a] * len(self.texts) + self.route[b], return_inverse=True
        )
        texts = ((self.texts[x], self.texts[y]) for x, y in zip(*divmod(pairs, len(self.texts))))
        return np.array([_differ_by_a_mark(x, y) for x, y in texts], bool)[pair]


def _differ_by_a_mark(first: str, second: str) -> bool:
    """A digit counts only well before the route's own number, or 1020 and 1022 would be twins."""
    places = [at for at, (x, y) in enumerate(zip(first, second)) if x != y]
    if len(places) != 1 or len(first) != len(second) or len(first) < 4 or " " in first:
        return False
    return not first[places[0]].isdigit() or sum(map(str.isdigit, first[places[0] :])) > 4


def route_codes(routes: Sequence[str]) -> RouteCodes:
    spelled = {route: route.casefold() for route in set(routes)}
    texts = sorted({"", *spelled.values()})
    code = {text: at for at, text in enumerate(texts)}
    family, side = np.arange(len(texts)), np.zeros(len(texts), int)
    bound = defaultdict(list)
    for text, at in code.items():
        mark = _BOUND.search(text)
        bound[_BOUND.sub("", text)].append((at, -1 if mark and (mark[1] or mark[2]) in "sw" else 1))
        for other in map(code.__getitem__, filter(code.__contains__, _inventory_forms(text))):
            family[at], side[at], side[other] = other, -1, side[other] or 1
    for stem, members in bound.items():
        own, sides = np.array(members).T
        if stem and len(own) > 1:
            family[own], side[own] = own[0], sides * (len(set(sides)) > 1)
    route = np.array([code[spelled[each]] for each in routes], np.int64)
    return RouteCodes(route, family[family][route], side[route], texts)


def _inventory_forms(text: str) -> Iterator[str]:
    """What the inventory direction would be called, were this id the other direction's."""
    if " " in text or not any(map(str.isdigit, text)):
        return
    for at, letter in enumerate(text):
        yield from (text[:at] + first + text[at + 1 :] for first, then in _MARKS if then == letter)
    if text[-1] in "nsdw" and len(text) > 5:
        yield text[:-1].rstrip("_-")
