"""Simulated runs for tests, made by the real recorder."""

import math
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from labrig.acquisition import Saved, connect, simulated_rig, simulated_specimen
from labrig.model import load_protocol
from labrig_drivers.simulated import TrueValues

LABRIG = [sys.executable, "-m", "labrig"]


@dataclass
class Simulated:
    path: Path
    saved: Saved
    truth: TrueValues

    @property
    def reduction(self):
        return self.saved.reduction


def simulate(
    path,
    protocol="joint-tension",
    seed=1,
    *,
    name=None,
    sample_rate=5.0,
    faults=(),
    duration=None,
    rig=None,
    **fields,
):
    """Record a whole test at full speed. Fields are typed text: simulate(p, diameter="3/4 in")."""
    specimen = simulated_specimen(name or path.stem, load_protocol(protocol)).with_typed(fields)
    options = {"seed": seed, "speed": math.inf, "faults": faults}
    rig = rig or simulated_rig(specimen)
    with connect(rig, specimen, sample_rate=sample_rate, simulator=options) as recorder:
        recorder.start(path, specimen, duration=duration)
        while not recorder.wait(0.2):
            pass
        return Simulated(path, recorder.save(), recorder.driver.truth)


def record_command(path, *more):
    options = ["--rig", "simulated", "--protocol", "joint-tension", "--specimen", "J1"]
    return ["record", *options, "--out", str(path), *map(str, more)]


def start_recording(path, *more, **popen):
    """Start `labrig record` as its own process, and return once it is recording."""
    command = [*LABRIG, *record_command(path, *more)]
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **popen
    )
    while "Recording" not in (line := process.stderr.readline()):
        assert line, "labrig record ended before it began recording"
    return process


def wait_until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
