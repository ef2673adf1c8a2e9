import pytest

from support.cluster import install_engine
from support.headless import run
from support.inputs import roads, straight, write_csv
from support.known_factors import write_known_factors


@pytest.fixture(scope="session")
def known_factors(tmp_path_factory):
    return write_known_factors(tmp_path_factory.mktemp("factors") / "known.gpkg")


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The folder into which pip has installed the engine."""
    return install_engine(tmp_path_factory.mktemp("engine"))


@pytest.fixture
def estimate(known_factors, tmp_path):
    """aadt:estimate for 2016 with the known factors, on road 1 unless told otherwise.

    A list of dicts stands for a layer of roads, or for a CSV file of counts or snapshots.
    """

    def estimate(**given):
        parameters = {
            "ROADS": [{"id": 1}],
            "ID_FIELD": "id",
            "YEAR": 2016,
            "FACTORS": known_factors,
        }
        parameters.update(given)
        if isinstance(parameters["ROADS"], list):
            lines = enumerate(parameters["ROADS"])
            rows = [{"grp": "main", "wkt": straight(1000 * at), **row} for at, row in lines]
            parameters = {"GROUP_FIELD": "grp", **parameters, "ROADS": roads(rows)}
        for name in ("COUNTS", "SNAPSHOTS"):
            if isinstance(parameters.get(name), list):
                parameters[name] = write_csv(tmp_path / f"{name.lower()}.csv", parameters[name])
        return run("aadt:estimate", **parameters)

    return estimate
