"""Warnings say what happened, and keep quiet about clean input."""

import warnings

import numpy as np
import pytest

from aerial_aadt.core import api
from aerial_aadt.core.estimate.fill import sources


def test_the_filling_names_only_the_ways_that_it_used():
    basis = np.array([sources.BY_ROUTE, sources.BY_TWIN, sources.BY_SHIPPED])
    ways = "network: 2 along their route or road, 1 from built-in levels. "
    assert ways in sources.summary(basis)


@pytest.mark.parametrize(("group_field", "warns"), [("highway", False), ("group", True)])
def test_classes_that_stand_in_for_generic_groups_are_not_misspelled(group_field, warns):
    line = {"type": "LineString", "coordinates": [[-81, 34], [-81.01, 34]]}
    road = {"id": 1, "highway": "tertiary", "group": "tertiary", "geometry": line}
    counts = [{"site": 1, "date": "2016-05-17", "total": 9000}]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", api.AadtWarning)
        api.estimate_aadt([road], id_field="id", year=2016, group_field=group_field, counts=counts)
    assert any("no such group" in str(each.message) for each in caught) == warns
