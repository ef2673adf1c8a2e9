"""Tests that hold the engine to the manual's numbers, and prove that a change fails them."""

import ast
import copy
import inspect
import sys
from functools import wraps
from importlib import import_module
from operator import attrgetter
from textwrap import dedent
from typing import NamedTuple

import pytest

from aerial_aadt.core.errors import InputError


class Inline(NamedTuple):
    """A number that is written out in a function or method, at every place where it is."""

    function: str
    number: float


def pins(module, *names):
    """The test must pass, and must fail if any one of these constants is halved, or doubled.

    `module` lies in core. A pair such as ("USUAL_TRUCKS", 1) stands for one item of a constant,
    and an Inline for a number that has no name.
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
    return bool(refusal(function, *given))


def refusal(function, *given):
    """The message, or "" if it was not refused."""
    try:
        function(*given)
    except InputError as error:
        return str(error)
    return ""


def _passes_with(test, module, name, factor):
    home = import_module(f"aerial_aadt.core.{module}")
    with pytest.MonkeyPatch.context() as patch:
        if isinstance(name, Inline):
            _rewrite(patch, home, name, factor)
        else:
            _replace(patch, home, name if isinstance(name, tuple) else (name,), factor)
        try:
            test()
        except Exception:  # a value far out may well break the sum altogether
            return False
    return True


def _replace(patch, home, path, factor):
    name, *items = path
    value = getattr(home, name)
    for key, each in list(sys.modules.items()):
        if key.startswith("aerial_aadt.") and vars(each).get(name) is value:
            patch.setattr(each, name, _scaled(value, factor, *items))


def _rewrite(patch, home, inline, factor):
    function = attrgetter(inline.function)(home)
    function = getattr(function, "fget", function)
    tree = ast.parse(dedent(inspect.getsource(function)))
    written = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and repr(node.value) == repr(inline.number)
    ]
    assert written, f"{inline} is no longer in the code"
    for node in written:
        node.value = _scaled(node.value, factor)
    compiled = compile(tree, "<changed>", "exec").co_consts
    (code,) = (each for each in compiled if getattr(each, "co_name", "") == function.__name__)
    patch.setattr(function, "__code__", code)


def _scaled(value, factor, *items):
    if not items:
        return round(value * factor) if isinstance(value, int) else value * factor
    changed = list(value) if isinstance(value, tuple) else copy.copy(value)
    changed[items[0]] = _scaled(value[items[0]], factor, *items[1:])
    return changed
