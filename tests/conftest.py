import pytest
from hypothesis import settings
from qgis.core import QgsProject

from support.headless import load_plugin

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_app):
    return load_plugin()


@pytest.fixture(autouse=True)
def empty_project():
    yield
    QgsProject.instance().clear()
