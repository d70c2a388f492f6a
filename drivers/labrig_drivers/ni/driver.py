"""Continuous, hardware-timed input: all channels in one NI-DAQmx task."""

import time
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from labrig_drivers import timeline
from labrig_drivers.interface import Block, DeviceInfo, DriverError, Notice, Settings
from labrig_drivers.ni.errors import TIMEOUT, code_of, explain
from labrig_drivers.ni.inventory import NiDevice, ni_devices
from labrig_drivers.ni.wiring import Input, check_terminals, device_of, read_inputs, resolution_of
from labrig_drivers.options import Options
from labrig_drivers.timeline import READ_PERIOD, RETRY_PERIOD, Timeline

_BUFFER_SECONDS = 60
_FASTEST_RATE = 5e6


class NiDriver:
    def __init__(self, inputs: tuple[Input, ...], rate: float, limits: tuple[float, float]) -> None:
        self._inputs, self._wanted_rate, self._limits = inputs, rate, limits
        self._task: Any = None
        self._reader: Any = None
        self._info: DeviceInfo | None = None
        self._timeline = Timeline(rate)
        self._notices: list[Notice] = []
        self._retry_at = 0.0

    def open(self) -> DeviceInfo:
        from nidaqmx.errors import DaqWarning

        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DaqWarning)
            self._info = self._start()
        self._timeline = Timeline(self._info.sample_rate)
        said = (" ".join(str(w.message).split()) for w in caught if w.category is DaqWarning)
        self._notices = [Notice("warning", 0.0, f"NI-DAQmx warns: {text}") for text in said]
        return self._info

    def read(self) -> Block:
        self._timeline.give_up_if_late()
        block = self._resume() if self._task is None else self._read_task()
        notices, self._notices = (*self._notices, *block.notices), []
        return replace(block, notices=notices)

    def close(self) -> None:
        task, self._task = self._task, None
        if task is not None:
            for step in (task.stop, task.close):
                with suppress(Exception):  # both fail once the device is gone
                    step()

    def _read_task(self) -> Block:
        from nidaqmx.errors import Error

        channels, wanted = len(self._inputs), max(1, round(READ_PERIOD * self._timeline.rate))
        array, cause = np.full((channels, wanted), np.nan), ""
        try:
            count = self._reader.read_many_sample(array, wanted, timeout=2 * READ_PERIOD)
        except (Error, OSError) as error:
            count = max(0, getattr(error, "samps_per_chan_read", 0))
            cause = "" if code_of(error) == TIMEOUT else explain(error)
        # A partial read is packed at the front of the array, so array[:, :count] mixes channels.
        rows = array.ravel()[: channels * count].reshape(channels, count).T
        block = self._timeline.stamp(rows[~np.isnan(rows).any(axis=1)])
        if not cause and self._timeline.quiet > 0.4 * timeline.PATIENCE:
            cause = "The NI device went silent. Check its cable, and unplug and replug it."
        if cause:
            self._timeline.broke(cause)
            self.close()
        return block

    def _resume(self) -> Block:
        if time.monotonic() < self._retry_at:
            time.sleep(READ_PERIOD)
        else:
            self._retry_at = time.monotonic() + RETRY_PERIOD
            with suppress(DriverError):
                # Another device under the same name, or another rate, is not the same stream.
                info = self._start()
                if self._info and _same_stream(info, self._info):
                    self._timeline.restarted()
                else:
                    self.close()
        return Block.empty(len(self._inputs))

    def _start(self) -> DeviceInfo:
        from nidaqmx.errors import Error

        present = ni_devices()
        devices = list(dict.fromkeys(device_of(wanted, present) for wanted in self._inputs))
        try:
            check_terminals(self._inputs, devices)
            return self._start_task(devices)
        except (Error, OSError) as error:
            self.close()
            raise DriverError(explain(error)) from None

    def _start_task(self, devices: list[NiDevice]) -> DeviceInfo:
        from nidaqmx import Task
        from nidaqmx.constants import AcquisitionType, TerminalConfiguration
        from nidaqmx.stream_readers import AnalogMultiChannelReader

        self._task = task = Task()  # unnamed, so that a leftover task cannot clash with it
        for wanted in self._inputs:
            channel = task.ai_channels.add_ai_voltage_chan(
                wanted.name,
                terminal_config=TerminalConfiguration[wanted.terminal.upper()],
                min_val=self._limits[0],
                max_val=self._limits[1],
            )
        # The device coerces the rate silently, perhaps far upwards. Size the buffer for that rate.
        rate = self._wanted_rate
        for _ in range(2):
            task.timing.cfg_samp_clk_timing(
                self._wanted_rate,
                sample_mode=AcquisitionType.CONTINUOUS,
                samps_per_chan=max(1000, round(_BUFFER_SECONDS * rate)),
            )
            rate = float(task.timing.samp_clk_rate)
            if rate <= 1.1 * self._wanted_rate:
                break
        resolution = resolution_of(channel)
        self._reader = AnalogMultiChannelReader(task.in_stream)
        task.start()
        details = {
            "product": ", ".join(device.product for device in devices),
            "serial_number": ", ".join(device.serial_number for device in devices),
            "terminal": ", ".join(wanted.terminal for wanted in self._inputs),
        }
        description = ", ".join(f"{device.description} as {device.name}" for device in devices)
        simulated = any(device.simulated for device in devices)
        return DeviceInfo(description, rate, simulated, self._limits, resolution, details)


def _same_stream(now: DeviceInfo, before: DeviceInfo) -> bool:
    numbers = {info.details["serial_number"] for info in (now, before)} - {""}
    return now.sample_rate == before.sample_rate and len(numbers) < 2


def create(settings: Settings) -> NiDriver:
    """Make the driver from a rig file's `terminal` and `input_range`."""
    options = Options("nidaqmx", settings, ("terminal", "input_range"))
    if settings.sample_rate > _FASTEST_RATE:
        raise DriverError(f"The sample_rate of {settings.sample_rate:g} Hz is too high.")
    limits = options.volt_range("input_range", (-10.0, 10.0))
    return NiDriver(read_inputs(settings, options), settings.sample_rate, limits)
