"""Asking a device for each line, and what is special about Advantech's ADAM modules."""

import re
import time
from dataclasses import dataclass

from labrig_drivers.interface import DriverError
from labrig_drivers.serial_lines.lines import LineSplitter
from labrig_drivers.serial_port import SerialPort

ADAM_CONVERSIONS = 10.0
"""In a second, shared among a module's channels."""
_REPLY_TIME = 0.5
# A range code's full scale and unit (ADAM-4017 and 4018).
_ADAM_RANGES = {
    "00": (15, "mV"),
    "01": (50, "mV"),
    "02": (100, "mV"),
    "03": (500, "mV"),
    "04": (1, "V"),
    "05": (2.5, "V"),
    "08": (10, "V"),
    "09": (5, "V"),
    "0A": (1, "V"),
    "0B": (500, "mV"),
    "0C": (150, "mV"),
    "06": (20, "mA"),
    "0D": (20, "mA"),
}


@dataclass(frozen=True)
class AdamRange:
    full_scale: float | None
    unit: str


class Poller:
    """Sends the request on time, but never on top of a reply that is still coming."""

    def __init__(self, request: str, ending: str, checksum: bool, rate: float) -> None:
        self.request = request
        self._ending, self._checksum, self._period = ending, checksum, 1 / rate
        self._due = self._free_at = 0.0

    def poll(self, port: SerialPort) -> float:
        """Ask if it is time. Give the seconds until it next may be."""
        now = time.perf_counter()
        if now >= max(self._due, self._free_at):
            port.send((self._framed(self.request) + self._ending).encode())
            on_time = now - self._due < self._period
            self._due = (self._due if on_time else now) + self._period
            self._free_at = now + _REPLY_TIME
        return max(self._due, self._free_at) - now

    def reply(self, line: str) -> str | None:
        """Take the checksum off a reply, or spoil it if that is wrong. None is our own echo."""
        if line == self._framed(self.request):  # two-wire RS-485 hears itself
            return None
        self._free_at = 0.0
        return self._checked(line)

    def adam_range(self, port: SerialPort) -> AdamRange | None:
        """Ask an ADAM module for its settings. None if the device does not answer like one."""
        if not (address := re.fullmatch(r"#([0-9A-Fa-f]{2})[0-7]?", self.request)):
            return None
        port.send((self._framed(f"${address[1]}2") + self._ending).encode())
        splitter, deadline = LineSplitter(), time.perf_counter() + _REPLY_TIME
        while time.perf_counter() < deadline:
            for line in splitter.add(b"".join(chunk.data for chunk in port.receive())):
                if found := re.fullmatch(r"!\w\w(\w\w)\w\w([0-9A-F]{2})", self._checked(line)):
                    if int(found[2], 16) & 3:
                        raise DriverError(
                            f"The module on {port.name} reports per cent or hexadecimal. "
                            "Set its data format to engineering units."
                        )
                    return AdamRange(*_ADAM_RANGES.get(found[1], (None, "V")))
        return None

    def _framed(self, text: str) -> str:
        """The checksum is the sum of the bytes, modulo 256, in two hexadecimal digits."""
        return f"{text}{sum(map(ord, text)) % 256:02X}" if self._checksum else text

    def _checked(self, line: str) -> str:
        if not self._checksum:
            return line
        return line[:-2] if self._framed(line[:-2]) == line else f"wrong checksum in {line}!"
