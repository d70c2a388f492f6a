import pytest

from labrig_drivers import DriverError, Settings, create_driver, driver_names


def test_another_package_adds_a_driver(tmp_path, monkeypatch):
    (tmp_path / "their_driver.py").write_text("def create(settings): return settings.options")
    (package := tmp_path / "theirs-1.0.dist-info").mkdir()
    (package / "METADATA").write_text("Name: theirs\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text(
        "[labrig.drivers]\ntheirs = their_driver:create\nbroken = their_driver:absent\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    settings = Settings((0,), 50.0, {"gain": 2})
    assert {"theirs", "nidaqmx", "serial-lines", "dataq"} <= set(driver_names())
    assert create_driver("theirs", settings) == {"gain": 2}
    with pytest.raises(DriverError, match="could not be loaded"):
        create_driver("broken", settings)


def test_an_unknown_driver_is_named_with_the_known_ones():
    with pytest.raises(DriverError, match=r"no driver 'serial'.*serial-lines"):
        create_driver("serial", Settings((0,), 50.0))
