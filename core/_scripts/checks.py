"""Checks of a script's arguments, and its log."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ..errors import InputError
from ..language import tr
from ..log import Listing, Log
from ..roads.attributes import RoadFields
from ..tables.dates import DateOrder

_DATE_ORDERS = (None, "dmy", "mdy", "ymd")
_THE_SCRIPT = 4  # above this generator, contextlib, and the function that the script called


class AadtWarning(UserWarning):
    """Something was left out or assumed. The toolbox gives the same text in its log."""


class _ScriptLog(Log):
    def info(self, message: str) -> None:
        logging.getLogger("aerial_aadt").info(message)


@contextmanager
def script_log() -> Iterator[Log]:
    """Warnings come at the end, so that they point at the script's own line."""
    log = _ScriptLog()
    try:
        yield log
    finally:
        for message in log.warnings:
            text = message.with_size() if isinstance(message, Listing) else message
            warnings.warn(str(text), AadtWarning, stacklevel=_THE_SCRIPT)


def refuse(name: str, value: object, wanted: str) -> NoReturn:
    message = tr("{name} must be {wanted}, not {value}.")
    raise InputError(message.format(name=name, wanted=wanted, value=repr(value)[:80]))


def number(name: str, value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        refuse(name, value, tr("a number from {low:g} to {high:g}").format(low=low, high=high))
    return float(value)


def number_or_nan(name: str, value: Any, low: float, high: float) -> float:
    return np.nan if value is None else number(name, value, low, high)


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    if number(name, value, low, high) % 1:
        refuse(name, value, tr("a whole number"))
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        refuse(name, value, tr("True or False"))
    return bool(value)


def choice(name: str, value: Any, words: Sequence[str | None]) -> int:
    """Its place among the words, which are in the order of the toolbox's choices."""
    if not (value is None or isinstance(value, str)) or value not in words:
        refuse(name, value, tr("one of {words}").format(words=", ".join(map(repr, words))))
    return words.index(value)


def date_order(value: Any) -> DateOrder:
    return DateOrder(choice("date_order", value, _DATE_ORDERS))


def text(name: str, value: Any) -> str:
    """None is taken as not given."""
    if not (value is None or isinstance(value, str)):
        refuse(name, value, tr("text"))
    return value or ""


def road_fields(**given: Any) -> RoadFields:
    """From arguments such as `route_field`."""
    own_names = {"class_field": "road_class", "signal_field": "signals"}
    named = {
        own_names.get(argument, argument.removesuffix("_field")): text(argument, value)
        for argument, value in given.items()
    }
    return RoadFields(**{"id": "", **named})


def needs(name: str, value: object, other: str, other_value: object) -> None:
    if value and other_value is None:
        raise InputError(tr("{field} is given without {layer}.").format(field=name, layer=other))


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def path(name: str, value: Any) -> Path:
    if not is_path(value) or not os.fspath(value):
        refuse(name, value, tr("a path"))
    return Path(value)


def existing(name: str, value: Any) -> Path:
    found = path(name, value)
    if not found.exists():
        raise InputError(tr("{path} does not exist.").format(path=found))
    return found
