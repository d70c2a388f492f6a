"""Faults that the simulator can inject, written as in `stuck:2@120` or `overflow@60+5`.

After the kind come the potentiometer's number, the time in seconds, and how long it lasts.
"""

import math
import re
from dataclasses import dataclass

from labrig_drivers.interface import DriverError

FAULT_KINDS = {
    "unplug": "the device disappears",
    "silence": "the device stops sending",
    "overflow": "a buffer overflows, and samples are lost",
    "busy": "another program holds the device",
    "wrong-channel": "a channel does not exist",
    "dead": "the load transducer gives a constant signal",
    "stuck": "a potentiometer stops moving",
    "off": "a potentiometer comes off and springs back",
    "runs-out": "a potentiometer reaches the end of its travel",
    "spike": "one load sample is far too high",
}
_FORM = re.compile(r"([a-z-]+)(?::(\d+))?(?:@(\d+(?:\.\d+)?)s?)?(?:\+(\d+(?:\.\d+)?)s?)?")


@dataclass(frozen=True)
class Fault:
    kind: str
    potentiometer: int
    start: float
    end: float


def parse_fault(text: str, potentiometers: int) -> Fault:
    match = _FORM.fullmatch(text.replace(" ", ""))
    if match is None or match[1] not in FAULT_KINDS:
        raise DriverError(
            f"'{text}' is no simulated fault. Write it like unplug@120 or stuck:2@60, "
            f"with one of: {', '.join(FAULT_KINDS)}."
        )
    kind, number, start = match[1], int(match[2] or potentiometers), float(match[3] or 0)
    if not 1 <= number <= potentiometers:
        raise DriverError(f"'{text}': the rig has no potentiometer {number}.")
    duration = float(match[4] or (2 if kind == "overflow" else math.inf))
    return Fault(kind, number, start, start + duration)
