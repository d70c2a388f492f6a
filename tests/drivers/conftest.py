import pytest

from labrig_drivers import timeline
from tests.drivers.fake_ni import FakeNi
from tests.drivers.reading import ramps


@pytest.fixture
def impatient(monkeypatch):
    """For tests in which a driver is meant to give up."""
    monkeypatch.setattr(timeline, "PATIENCE", 1.0)


@pytest.fixture
def ni():
    with FakeNi(ramps).installed() as fake:
        yield fake
