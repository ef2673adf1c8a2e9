import pytest
from pytest import approx
from qgis.core import (
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsVectorLayer,
)

from aerial_aadt.core.sample.study import TABLES
from aerial_aadt.ui.layers import sample
from support.headless import records, run
from support.inputs import (
    count_rows,
    day_count,
    layer,
    patterned_year,
    point,
    roads,
    straight,
    write_csv,
)


@pytest.fixture(scope="module")
def counts(tmp_path_factory):
    rows = [
        row for site in (1, 2, 3, 4) for row in count_rows(site, patterned_year(2016, 1000 * site))
    ]
    rows[100]["h12"] = 99_999
    return write_csv(tmp_path_factory.mktemp("counts") / "counts.csv", rows)


def test_the_file_holds_station_years_and_exclusions(counts):
    outcome = run("aadt:factors", COUNTS=counts)
    years = outcome.table("station_years")
    assert [(row["site"], row["year"]) for row in years] == [(site, 2016) for site in "1234"]
    assert [row["aadt"] for row in years] == approx([1000, 2000, 3000, 4000])
    (spike,) = outcome.table("exclusions")
    assert [spike[name] for name in ("site", "date", "hours", "reason", "source_row")] == [
        *("1", "2016-04-10", "h12", "spike", 101)
    ]
    assert "spike: 1" in outcome.warnings


def test_stations_give_groups_and_positions_that_the_estimate_uses(counts, estimate):
    rows = [{"no": f"00{n}", "class": "Rural", "wkt": point(5000 * (n - 2))} for n in (1, 2, 3)]
    stations = {"STATIONS": layer("Point", rows), "STATION_FIELD": "no", "GROUP_FIELD": "class"}
    outcome = run("aadt:factors", COUNTS=counts, **stations)
    sizes = {row["factor_group"]: row["stations"] for row in outcome.table("group_years")}
    assert sizes == {"Rural": 3, "(all)": 4}
    assert "not in the stations table" in outcome.warnings
    assert "site 4" in outcome.warnings
    lines = [{"id": 1, "grp": "rural"}, {"id": 9, "grp": "rural"}]
    rows = estimate(ROADS=lines, FACTORS=outcome.output, COUNTS=[day_count(9, 750)]).rows
    assert [row["aadt_est"] for row in rows] == approx([2000, 750])


def test_a_stations_table_may_give_positions_as_lat_and_lon(counts, tmp_path):
    stations = write_csv(tmp_path / "s.csv", [{"Station": 1, "Lat": "33.584", "Lon": "-81.194"}])
    output = run("aadt:factors", COUNTS=counts, STATIONS=stations).output
    place = QgsVectorLayer(f"{output}|layername=stations").getFeature(1).geometry().asPoint()
    assert (place.x(), place.y()) == (-81.194, 33.584)


def test_a_station_in_two_groups_is_refused(counts):
    stations = layer("None", [{"site": 1, "grp": "a"}, {"site": 1, "grp": "b"}])
    with pytest.raises(QgsProcessingException, match=r"(?s)listed twice.*row 2"):
        run("aadt:factors", COUNTS=counts, STATIONS=stations, GROUP_FIELD="grp")


def test_counts_too_short_for_factors_fall_back_to_generic_ones_aloud(estimate, tmp_path):
    outcome = run("aadt:factors", COUNTS=write_csv(tmp_path / "few.csv", [day_count(1, 900)]))
    assert outcome.table("station_years")[0]["aadt"] is None
    assert "No continuous count station has a year complete enough" in outcome.warnings
    assert "generic" in estimate(FACTORS=outcome.output, COUNTS=[day_count(1, 900)]).row["aadt_src"]


def test_both_tools_recover_the_simulated_samples_true_aadt(tmp_path):
    sample.write_sample(tmp_path / "sample.gpkg")
    layers = {name: f"{tmp_path / 'sample.gpkg'}|layername={name}" for name in TABLES}
    factors = run("aadt:factors", **sample.factors_parameters(layers)).output
    rows = run(
        "aadt:estimate", **sample.estimate_parameters(layers), FACTORS=factors, FILL=False
    ).rows
    known = [row for row in rows if row["aadt_est"] is not None]
    assert 0.8 * len(rows) < len(known) < len(rows)
    assert sum(abs(row["aadt_est"] / row["true_aadt"] - 1) for row in known) < 0.1 * len(known)
    assert sum(row["aadt_lo"] < row["true_aadt"] < row["aadt_hi"] for row in known) > 0.8 * len(
        known
    )


def test_a_filled_in_year_keeps_its_caveat_in_the_estimate(estimate, tmp_path):
    year = patterned_year(2016, 1000)
    rows = count_rows("whole", year) + count_rows(
        "gappy", {d: year[d] for d in year if d.month != 7}
    )
    factors = run("aadt:factors", COUNTS=write_csv(tmp_path / "recorders.csv", rows)).output
    lines = [{"id": 1, "atr": "whole"}, {"id": 2, "atr": "gappy"}]
    outcome = estimate(ROADS=lines, FACTORS=factors, RECORDER_FIELD="atr")
    whole, gappy = outcome.rows
    assert gappy["aadt_hi"] > whole["aadt_hi"] + 10
    assert "filled in" in gappy["aadt_src"]
    assert "filled in" in outcome.warnings


def test_a_model_can_feed_the_factors_to_the_estimate(counts, tmp_path):
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("chain")
    steps = {
        "factors": {"COUNTS": str(counts)},
        "estimate": {
            "ROADS": roads([{"id": 1, "wkt": straight()}]),
            "ID_FIELD": "id",
            "YEAR": 2016,
            "COUNTS": str(write_csv(tmp_path / "short.csv", [day_count(1, 750)])),
        },
    }
    for name, values in steps.items():
        step = QgsProcessingModelChildAlgorithm(f"aadt:{name}")
        step.setChildId(name)
        for key, value in values.items():
            step.addParameterSources(key, [source.fromStaticValue(value)])
        if name == "estimate":
            step.addParameterSources("FACTORS", [source.fromChildOutput("factors", "OUTPUT")])
            output = QgsProcessingModelOutput("result")
            output.setChildOutputName("OUTPUT")
            step.setModelOutputs({"result": output})
        model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    run(model, **{"estimate:result": tmp_path / "out.gpkg"})
    assert records(QgsVectorLayer(str(tmp_path / "out.gpkg")))[0]["aadt_est"] == approx(750)
