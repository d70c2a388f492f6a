"""Quick runs with known results, made from one simulated recording."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from labrig.model import correct
from labrig.storage import read_run, write_run
from tests.runs import simulate


@cache
def recorded(protocol="joint-tension", duration=None):
    with TemporaryDirectory() as folder:
        return read_run(simulate(Path(folder, "r.h5"), protocol, duration=duration).path)


def joint(path, strength=1.0, *, name=None, run=None, simulated=True, **typed):
    """Write a run whose loads are `strength` times the recording's."""
    run = run or recorded()
    load, *others = run.channels
    run = replace(
        run,
        channels=(replace(load, range=(0.0, strength * load.range[1])), *others),
        specimen=replace(run.specimen, id=name or path.stem),
        id=str(uuid4()),
        simulated=simulated,
        history=run.history[:1],
    )
    return write_run(correct(run, typed, "set up") if typed else run, path).path
