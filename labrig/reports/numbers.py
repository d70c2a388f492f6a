"""Numbers as they stand in a table."""

import math
from collections.abc import Sequence
from statistics import median

from labrig.units import format_number


def aligned(
    values: Sequence[float | None], figures: int = 4, most_decimals: int = 12, *, trim: bool = False
) -> list[str]:
    """Show a column with the decimals that give its middle value so many significant figures.

    With `trim`, decimals that are zero in the whole column are dropped, as for typed values.
    """
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    typical = median(sizes) if sizes else 1.0
    if not 1e-6 <= typical < 1e12:
        return [format_number(value, figures) for value in values]
    decimals = max(0, figures - 1 - math.floor(math.log10(typical) + 0.005))
    decimals = min(decimals, most_decimals)
    while trim and decimals and all(abs(round(v, decimals - 1) - v) < 1e-9 * v for v in sizes):
        decimals -= 1
    return [_shown(value, decimals, figures) for value in values]


def fixed(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{round(value, decimals) + 0:,.{decimals}f}"


def percent(fraction: float | None) -> str:
    return "-" if fraction is None else f"{100 * fraction:,.1f}%"


def level(fraction: float) -> str:
    return f"{100 * fraction:g}%"


def probability(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else fixed(p, 3)


def titled(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def _shown(value: float | None, decimals: int, figures: int) -> str:
    if value is None or not math.isfinite(value):
        return "-"
    if value and (abs(value) >= 10**figures or round(value, decimals) == 0):
        return format_number(value, figures if abs(value) >= 1 else 2)
    return fixed(value, decimals)
