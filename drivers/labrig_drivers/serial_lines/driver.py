"""Reading lines from a port, and carrying on after a replug."""

import math
import time

import numpy as np

from labrig_drivers import timeline
from labrig_drivers.interface import Block, DeviceInfo, DriverError, Notice, Settings
from labrig_drivers.serial_lines.clocks import Clock
from labrig_drivers.serial_lines.layout import Layout, Line
from labrig_drivers.serial_lines.lines import LONGEST_LINE, LineSplitter
from labrig_drivers.serial_lines.polling import ADAM_CONVERSIONS, Poller
from labrig_drivers.serial_port import Chunk, PortLost, SerialPort
from labrig_drivers.timeline import READ_PERIOD, RETRY_PERIOD

_BOOT = 0.5  # of the patience: opening the port resets an Uno, which then takes about 2 s
_STALL = 1.0
UNITS = {"V": 1.0, "mV": 1e-3}


class SerialLinesDriver:
    def __init__(
        self,
        port: SerialPort,
        settings: Settings,
        layout: Layout,
        clock: Clock,
        poller: Poller | None,
        unit: str | None,
    ) -> None:
        self._port, self._layout, self._clock, self._poller = port, layout, clock, poller
        self._rate, self._channels, self._unit = settings.sample_rate, settings.channels, unit
        self._splitter, self._first_line = LineSplitter(), poller is None
        self._heard = ""
        """The last thing that came since the last sample."""
        self._lost, self._given_up = "", False
        self._deadline = self._retry_at = self._read_at = 0.0
        self._told_missing: set[int] = set()

    def open(self) -> DeviceInfo:
        """Wait a moment for the first sample, so that a test does not begin while a board boots."""
        self._port.open()
        try:
            limits = self._set_up_module()
            booted = time.perf_counter() + _BOOT * timeline.PATIENCE + 1 / self._rate
            self._deadline = booted + 0.8 * timeline.PATIENCE + 1 / self._rate
            while not self._clock.rows and not self._lost and time.perf_counter() < booted:
                self._listen()
        except DriverError:
            self.close()
            raise
        description = f"Serial device on {self._port.name}"
        details = {"baud": str(self._port.baud)}
        return DeviceInfo(description, self._rate, limits=limits, details=details)

    def read(self) -> Block:
        if self._given_up:
            raise DriverError(self._lost or self._why_no_samples())
        if not self._clock.rows:
            if self._port.is_open:
                self._listen()
            else:
                self._reconnect()
        now = time.perf_counter()
        before, self._read_at = self._read_at, now
        # If this program itself stood still, the device's lines may only now be coming in.
        if now - before > _STALL:
            self._deadline = max(self._deadline, now + _STALL)
        self._given_up = not self._clock.rows and now > self._deadline
        return self._block()

    def close(self) -> None:
        self._port.close()

    def _set_up_module(self) -> tuple[float, float] | None:
        module = self._poller.adam_range(self._port) if self._poller else None
        if module is None:
            return None
        if self._rate > (fresh := ADAM_CONVERSIONS / len(self._channels)):
            text = (
                f"An ADAM-4017 measures each of {len(self._channels)} channels at most "
                f"{fresh:.2g} times a second, so at {self._rate:g} Hz values repeat."
            )
            self._clock.notices.append(Notice("warning", 0.0, text))
        if self._unit or module.full_scale is None:
            return None
        self._unit = module.unit
        full_scale = module.full_scale * UNITS.get(module.unit, 1.0)
        return -full_scale, full_scale

    def _listen(self) -> None:
        wait = min(READ_PERIOD, self._poller.poll(self._port)) if self._poller else READ_PERIOD
        try:
            for chunk in self._port.receive(wait):
                self._take(chunk)
            self._clock.look(time.perf_counter())
        except PortLost as error:
            self._add(self._layout.settle())
            self._clock.look(math.inf)
            self._lost = str(error)
            if self._clock.time is not None:
                self._clock.broke(self._lost)
        if self._clock.rows:
            self._deadline = time.perf_counter() + timeline.PATIENCE + 1 / self._rate
            self._heard = ""
            if self._port.is_open:
                self._lost = ""

    def _take(self, chunk: Chunk) -> None:
        for text in self._splitter.add(chunk.data):
            if self._first_line:  # it may have been cut, and still read as numbers
                self._first_line = False
            elif text.strip() and (line := self._poller.reply(text) if self._poller else text):
                self._heard = line
                if not line.startswith("#"):
                    self._add(self._layout.add(line, chunk.arrived))

    def _add(self, lines: list[Line]) -> None:
        for line in lines:
            self._clock.add(line)

    def _reconnect(self) -> None:
        if not self._port.can_return:
            raise DriverError(self._lost)
        if time.perf_counter() < self._retry_at:
            time.sleep(READ_PERIOD)
            return
        self._retry_at = time.perf_counter() + RETRY_PERIOD
        if self._port.reopen():
            self._splitter, self._first_line = LineSplitter(), self._poller is None

    def _block(self) -> Block:
        rows, notices = self._clock.rows, self._clock.notices
        self._clock.rows, self._clock.notices = [], []
        times = np.array([row[0] for row in rows])
        values = np.array([row[1] for row in rows]).reshape(-1, len(self._channels))
        for column in set(np.nonzero(np.isnan(values))[1].tolist()) - self._told_missing:
            self._told_missing.add(column)
            text = f"The device stopped giving numbers for channel {self._channels[column]}."
            notices.append(Notice("warning", times[0], text))
        return Block(times, values * UNITS.get(self._unit or "V", 1.0), tuple(notices))

    def _why_no_samples(self) -> str:
        device, unfinished = f"The device on {self._port.name}", self._splitter.unfinished
        if len(self._heard) > LONGEST_LINE or (not self._heard and len(unfinished) > 100):
            return f"{device} sends a line that never ends. Check baud, and the device's program."
        if self._poller and self._heard.startswith("?"):
            return f"{device} calls the request {self._poller.request!r} invalid."
        if self._heard:
            return (
                f"{device} sends only bad lines, such as {self._heard[:80]!a}. "
                "Check baud, the channels' numbers and any time_field and time_unit."
            )
        if self._poller:
            return (
                f"{device} is silent: it does not answer {self._poller.request!r}. "
                "Check its power, its address, baud and checksum."
            )
        return f"{device} is silent. Check its cable, its power and its program."
