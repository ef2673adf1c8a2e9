"""A program written against release 0.2.0 keeps working.

The fixture was recorded from that release by support/interface.py. It is never edited.
"""

import json
from difflib import SequenceMatcher

import pytest
from qgis.core import QgsApplication
from scipy.optimize import linear_sum_assignment

from support import ROOT, every_algorithm, interface

RELEASE = json.loads((ROOT / "tests/fixtures/release_0.2.0.json").read_text("utf-8"))


def call_breaks(old, new):
    """Why some call that fitted the old signature would now fail or mean something else."""
    if new is None:
        return ["is no longer a function"]
    old_names, new_names = ([word.partition("=")[0] for word in each] for each in (old, new))
    old_order, new_order = (by_position(each) for each in (old_names, new_names))
    breaks = [] if new_order[: len(old_order)] == old_order else [f"took {old}, now {new}"]
    for name, word in zip(old_names, old):
        if name != "*" and name not in new_names:
            breaks.append(f"lost {name}")
        elif "=" in word and word not in new:
            breaks.append(f"had the default {word}")
    needed = [word for word in new if "=" not in word and word[0] != "*"]
    return breaks + [f"now needs {name}" for name in needed if name not in old_names]


def by_position(names):
    return names[: next((at for at, name in enumerate(names) if name[0] == "*"), len(names))]


def breaks(old, new, name):
    """Each way in which `new` offers less than `old`. Lists are signatures."""
    if isinstance(old, list):
        return [f"{name} {reason}" for reason in call_breaks(old, new)]
    if isinstance(old, dict) and isinstance(new, dict):
        lost = [f"{name}.{key} is gone" for key in old if key not in new]
        kept = (breaks(old[key], new[key], f"{name}.{key}") for key in old if key in new)
        return lost + [each for found in kept for each in found]
    return [] if old is None or old == new else [f"{name} was {old}, and is {new}"]


def keeps_order(old, new):
    """Labels may be reworded, so each is paired with the one that it is most like."""
    likeness = [[SequenceMatcher(None, a.lower(), b.lower()).ratio() for b in new] for a in old]
    return list(linear_sum_assignment(likeness, maximize=True)[1]) == list(range(len(old)))


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("a b=1 * c=2", True),
        ("a b=1 d=0 * c=2 e=3", True),
        ("a=0 b=1 c=2", True),
        ("b=1 a * c=2", False),
        ("a * b=1 c=2", False),
        ("a b=5 * c=2", False),
        ("a b * c=2", False),
        ("a b=1", False),
        ("a b=1 * c=2 d", False),
    ],
)
def test_the_check_tells_a_wider_signature_from_a_broken_one(new, fits):
    assert (not call_breaks(["a", "b=1", "*", "c=2"], new.split())) == fits


def test_the_check_tells_reworded_choices_from_reordered_ones():
    assert keeps_order(["Kilometres", "Miles"], ["Kilometers (km)", "Miles", "Feet"])
    assert not keeps_order(["Kilometres", "Miles"], ["Miles", "Kilometers"])
    assert not keeps_order(["Kilometres", "Miles"], ["Feet", "Kilometres", "Miles"])
    assert not keeps_order(["Kilometres", "Miles"], ["Kilometres"])


def test_every_make_target_remains():
    assert set(RELEASE["make"]["targets"]) <= set(interface.make_targets())


def test_every_public_name_of_the_engine_takes_the_same_calls():
    found = []
    for name, old in RELEASE["core"].items():
        module = interface.core_module(name)
        new = {
            key: interface.described(getattr(module, key)) for key in old if hasattr(module, key)
        }
        found += breaks(old, new, name)
    assert not found, "\n".join(found)


@pytest.mark.parametrize("algorithm_id", RELEASE["parameters"])
def test_an_algorithm_takes_the_same_parameters(algorithm_id):
    today = interface.parameters(QgsApplication.processingRegistry().algorithmById(algorithm_id))
    for name, old in RELEASE["parameters"][algorithm_id].items():
        new = today.pop(name)
        for key in ("type", "default", "dataType", "allowMultiple"):
            assert new.get(key) == old.get(key), (name, key)
        assert new["optional"] >= old["optional"], name
        assert new.get("minimum", 0) <= old.get("minimum", 0), name
        assert new.get("maximum", 0) >= old.get("maximum", 0), name
        assert set(new.get("dataTypes", ())) >= set(old.get("dataTypes", ())), name
        assert "options" not in old or keeps_order(old["options"], new["options"]), name
    assert not [
        name for name, new in today.items() if not new["optional"] and new["default"] is None
    ]


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return every_algorithm.write_cases(tmp_path_factory.mktemp("release"))


@pytest.mark.parametrize("algorithm_id", RELEASE["outputs"])
def test_an_algorithm_gives_the_same_outputs_and_fields(algorithm_id, cases, tmp_path):
    released = RELEASE["parameters"][algorithm_id]
    given = {name: value for name, value in cases[algorithm_id].items() if name in released}
    today = interface.outputs(algorithm_id, given, tmp_path)
    assert not breaks(RELEASE["outputs"][algorithm_id], today, algorithm_id)
