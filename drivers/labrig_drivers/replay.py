"""Stored samples, given out again as a device would."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from labrig_drivers.interface import Block, DeviceInfo, EndOfSignal, Notice


class ReplayDriver:
    """Hands the rows over in blocks, as fast as they are asked for."""

    def __init__(
        self,
        info: DeviceInfo,
        times: NDArray[np.float64],
        values: NDArray[np.float64],
        notices: Sequence[Notice] = (),
        block_rows: int = 500,
    ) -> None:
        self._info, self._times, self._values = info, times, values
        self._notices = deque(sorted(notices, key=lambda notice: notice.time))
        self._block_rows = block_rows
        self._row = 0

    def open(self) -> DeviceInfo:
        return self._info

    def read(self) -> Block:
        if self._row >= len(self._times):
            raise EndOfSignal
        rows = slice(self._row, self._row + self._block_rows)
        self._row = rows.stop
        times, due = self._times[rows], []
        while self._notices and (
            self._notices[0].time <= times[-1] or self._row >= len(self._times)
        ):
            due.append(self._notices.popleft())
        return Block(times, self._values[rows], tuple(due))

    def close(self) -> None:
        self._row = len(self._times)
