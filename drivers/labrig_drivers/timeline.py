"""Time from a device's sample clock, carried across a broken stream."""

import time

import numpy as np
from numpy.typing import NDArray

from labrig_drivers.interface import Block, DriverError, Notice

PATIENCE = 5.0
"""Seconds without a sample after which a driver stops trying to resume."""
RETRY_PERIOD = 0.25
READ_PERIOD = 0.05


class Timeline:
    """Time = sample number / rate. Only a gap's length comes from the computer's clock."""

    def __init__(self, rate: float) -> None:
        self.rate = rate
        self.cause = ""
        """Why the stream broke; empty while it runs."""
        self._opened = self._heard = self._started = self._deadline = time.monotonic()
        self._origin, self._count = 0.0, 0

    @property
    def quiet(self) -> float:
        """For how long a running stream's next sample has been overdue."""
        return time.monotonic() - max(self._heard, self._started) - 1 / self.rate

    @property
    def behind(self) -> float:
        """By how long the samples lag the computer's clock, less 1% for the clocks' drift."""
        return 0.99 * (time.monotonic() - self._started) - (self._count + 1) / self.rate

    def broke(self, cause: str) -> None:
        if not self.cause:
            # After this program itself stood still, the device still gets its chance.
            last_chance = time.monotonic() + PATIENCE / 4
            self._deadline = max(self._heard + PATIENCE, last_chance) + 1 / self.rate
            self.cause = cause

    def restarted(self) -> None:
        self._started = time.monotonic()

    def stamp(self, values: NDArray[np.float64]) -> Block:
        """Give the next rows their times. The first after a break bring the gap's notice."""
        if not len(values):
            return Block.empty(values.shape[1])
        notices: tuple[Notice, ...] = ()
        if self.cause:
            due = self._origin + self._count / self.rate
            lost = max(self._started - self._opened - due, self._started - self._heard, 0.0)
            notices = (Notice("gap", due, self.cause, lost),)
            self._origin, self._count, self.cause = due + lost, 0, ""
        times = self._origin + np.arange(self._count, self._count + len(values)) / self.rate
        self._count += len(values)
        self._heard = time.monotonic()
        return Block(times, values, notices)

    def give_up_if_late(self) -> None:
        """Raise the cause once a broken stream has stayed broken for too long."""
        if self.cause and time.monotonic() > self._deadline:
            raise DriverError(self.cause)
