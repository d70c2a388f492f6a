import shutil

import pytest

from tests.runs import simulate


@pytest.fixture(scope="session")
def joint(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("joint") / "J1.h5", seed=2)


@pytest.fixture
def path(joint, tmp_path):
    """A copy of the joint's run file that a test may change."""
    return tmp_path / shutil.copy(joint.path, tmp_path)
