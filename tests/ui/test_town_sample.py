"""The main sample, as the menu opens it."""

import pytest

from aerial_aadt.ui.samples import town
from support.headless import records, run


def test_the_ready_made_factors_give_the_same_aadt_as_the_factors_tool(tmp_path):
    town.write(tmp_path)
    given = town.parameters(town.layers(tmp_path))
    made = run("aadt:factors", **given["aadt:factors"], OUTPUT=tmp_path / "made.gpkg").output
    ready, fresh = (
        records(run("aadt:estimate", **{**given["aadt:estimate"], **factors}).output)
        for factors in ({}, {"FACTORS": made})
    )
    assert any("recorder" in road["aadt_src"] for road in ready)
    assert [road["aadt_est"] for road in ready] == pytest.approx(
        [road["aadt_est"] for road in fresh], rel=0.001
    )
