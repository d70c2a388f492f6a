"""Comparing the number of lines with the computer's clock."""

_TOLERANCE = 0.05
_LEAST_TIME = 1.0  # s
_LONGEST_BURST = 6.0  # s worth of lines; a device that saved up more would have been given up
_LOOKS = 3


class RateCheck:
    """Speaks once, and only of a difference that bursts cannot explain."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._start: tuple[float, int] | None = None
        self._count = self._burst = self._looks = 0
        self._told = False

    def skip(self, seconds: float) -> None:
        """Leave a gap out of the reckoning."""
        if self._start:
            self._start = (self._start[0] + seconds, self._start[1])

    def disagrees(self, arrived: float, count: int) -> str:
        """Hear that `count` lines had come by then. Give their rate in words if it is wrong."""
        if self._told or count == self._count:
            return ""
        self._burst, self._count = max(self._burst, count - self._count), count
        self._start = self._start or (arrived, count)
        elapsed, lines = arrived - self._start[0], count - self._start[1]
        due = elapsed * self._rate
        slack = _TOLERANCE * due + 2 * self._burst + 0.2 * self._rate
        wrong = elapsed >= _LEAST_TIME and abs(lines - due) > slack
        self._looks = self._looks + 1 if wrong else 0
        self._told = self._looks >= _LOOKS or count - due > _LONGEST_BURST * self._rate + 2
        if not self._told:
            return ""
        if elapsed < _LEAST_TIME / 2:
            return f"at least {count / _LEAST_TIME:,.0f}"
        return f"about {lines / elapsed:,.{0 if lines > 20 * elapsed else 1}f}"
