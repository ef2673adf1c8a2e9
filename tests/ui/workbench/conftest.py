import sys

import pytest


@pytest.fixture
def desk(monkeypatch):
    """An exception in a slot or an event would otherwise only be printed."""
    from support.desk import Desk  # once QGIS has started

    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: raised.append(error))
    desk = Desk()
    yield desk
    desk.close()
    if raised:
        raise raised[0]
