import json
import os
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import settings

from labrig.cli.main import main

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("labrig", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("labrig")

ROOT = Path(__file__).parents[1]


def why_no_qt():
    try:
        import_module("PySide6.QtWidgets")
    except ImportError as error:
        if os.environ.get("LABRIG_TEST_WINDOW"):  # CI may not pass without the window's tests
            raise
        return f"Qt's system libraries are missing ({error})"
    return ""


def pytest_addoption(pluginmanager):
    if why_no_qt():  # pytest-qt would stop all tests, and not only the window's
        pluginmanager.set_blocked("pytest-qt")


def pytest_ignore_collect(collection_path):
    return True if collection_path.name == "gui" and why_no_qt() else None


def pytest_terminal_summary(terminalreporter):
    if why := why_no_qt():
        terminalreporter.write_line(f"SKIPPED tests/gui: {why}", yellow=True)


@pytest.fixture(autouse=True)
def own_settings_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("LABRIG_HOME", str(tmp_path_factory.mktemp("settings")))


@pytest.fixture(scope="session")
def shared():
    """Reference files that belong to other people and lie beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "known_curves").is_dir():
        pytest.skip("the reference files in ../shared are absent")
    return folder


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the real command line in this process: cli("reduce", path, "--json").json"""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
