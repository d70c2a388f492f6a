"""Running a test: the recorder, pacing, live checks and recovery. There is no Qt here."""

from labrig.acquisition.monitor import Alarm, LiveStatus
from labrig.acquisition.pacing import Pace, suggest_rate
from labrig.acquisition.recorder import Recorder, connect
from labrig.acquisition.recovery import Saved, recover
from labrig.acquisition.simulation import simulated_rig, simulated_specimen

__all__ = [
    "Alarm",
    "LiveStatus",
    "Pace",
    "Recorder",
    "Saved",
    "connect",
    "recover",
    "simulated_rig",
    "simulated_specimen",
    "suggest_rate",
]
