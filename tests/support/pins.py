"""Tests that hold the engine to the manual's numbers, and prove that a change fails them."""

import copy
import sys
from functools import wraps
from importlib import import_module

import pytest

from aerial_aadt.core.errors import InputError


def pins(module, *names):
    """The test must pass, and must fail if any one of these constants is halved, or doubled.

    `module` lies in core. A pair such as ("USUAL_TRUCKS", 1) stands for one item of a constant.
    """

    def decorate(test):
        test.pinned = [*getattr(test, "pinned", ()), *((module, name) for name in names)]
        if hasattr(test, "__wrapped__"):
            return test  # under a second @pins

        @wraps(test)
        def proven():
            test()
            unnoticed = [
                f"{name} × {factor}"
                for home, name in proven.pinned
                for factor in (0.5, 2)
                if _passes_with(test, home, name, factor)
            ]
            assert not unnoticed, unnoticed

        return proven

    return decorate


def is_refused(function, *given):
    try:
        function(*given)
    except InputError:
        return True
    return False


def _passes_with(test, module, name, factor):
    name, *item = name if isinstance(name, tuple) else (name,)
    value = getattr(import_module(f"aerial_aadt.core.{module}"), name)
    with pytest.MonkeyPatch.context() as patch:
        for key, each in list(sys.modules.items()):
            if key.startswith("aerial_aadt.") and vars(each).get(name) is value:
                patch.setattr(each, name, _scaled(value, factor, *item))
        try:
            test()
        except Exception:  # a value far out may well break the sum altogether
            return False
    return True


def _scaled(value, factor, item=None):
    if item is None:
        return round(value * factor) if isinstance(value, int) else value * factor
    changed = list(value) if isinstance(value, tuple) else copy.copy(value)
    changed[item] = _scaled(value[item], factor)
    return changed
