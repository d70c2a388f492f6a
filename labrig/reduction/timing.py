"""The clock of a record: durations from the start of loading, and gaps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from labrig.reduction import doubts
from labrig.reduction.record import Record, column
from labrig.reduction.result import Floats


@dataclass(frozen=True)
class Clock:
    seconds: Floats | None
    """The time of each of the record's readings, if there is one that can be used."""
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, time: ArrayLike | None, record: Record) -> "Clock":
        if time is None:
            return cls(None)
        given = column(time, "time", len(record.rows) + record.dropped)
        seconds = given[record.rows] if record.dropped else given
        if not np.isfinite(seconds).all() or np.any(seconds[1:] < seconds[:-1]):
            return cls(None, (doubts.BAD_TIME,))
        if seconds[-1] == seconds[0]:
            return cls(None, (doubts.BAD_TIME,))
        return cls(seconds, tuple(doubts.about_gaps(seconds)))

    def between(self, first: float, last: float) -> float | None:
        """The time from one sample to a later one. Either may lie between two readings."""
        if self.seconds is None:
            return None
        return max(_time_at(self.seconds, last) - _time_at(self.seconds, first), 0.0)


def _time_at(seconds: Floats, sample: float) -> float:
    before = min(int(sample), len(seconds) - 2)
    return float(np.interp(sample, (before, before + 1), seconds[before : before + 2]))
