"""Simulated load-deflection records whose true results are known. Units are lbf, in and s.

Each record is a noise-free backbone, followed along a path of deflection and then measured badly.
The true values come from the backbone alone, by code that shares nothing with the reduction.
"""

import zlib
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

OFFSET = 0.05
"""5% of a 1 in peg."""
USUAL_KINDS = (
    "machine",
    "hand_pump",
    "long_toe",
    "brittle",
    "crack",
    "spikes",
    "sparse",
    "cyclic",
)
HARD_KINDS = (
    "stepped_toe",
    "coarse_steps",
    "hand_read",
    "backward_steps",
    "noisy",
    "hardening",
    "slow_logger",
    "mixed",
)


@dataclass(frozen=True)
class Answer:
    stiffness: float
    yield_load: float
    yield_rule: str
    ultimate_load: float


@dataclass(frozen=True)
class Backbone(Answer):
    """The curve of one steady push, and its true results."""

    deflection: Floats
    load: Floats
    yield_deflection: float
    ultimate_deflection: float

    def at(self, deflection: Floats) -> Floats:
        return np.interp(deflection, self.deflection, self.load)


@dataclass(frozen=True)
class Curve:
    time: Floats
    deflection: Floats
    load: Floats
    truth: Answer


def make_curve(kind: str, seed: int, *, sample_rate: float = 10.0) -> Curve:
    """A ten-minute test with one kind of trouble. A kind and a seed always give the same record."""
    if kind not in USUAL_KINDS + HARD_KINDS:
        raise ValueError(f"There is no kind of curve called {kind!r}.")
    rng = np.random.default_rng([zlib.crc32(kind.encode()), seed])
    truth = _backbone(kind, rng)
    if kind in ("crack", "mixed"):
        truth = _cracked(truth, rng)
    pumped = kind in ("hand_pump", "slow_logger", "mixed") or (
        kind in ("crack", "long_toe") and seed % 3 == 0
    )
    if kind == "hand_read":
        x, y = _read_by_hand(truth, rng)
        return Curve(30 * np.arange(len(x), dtype=np.float64), x, y, truth)
    if kind == "sparse":
        sample_rate = 1 / 3
    if kind == "slow_logger":
        sample_rate = rng.choice((1 / 3, 1.0, 2.0))
    if kind == "cyclic":
        x, y = _cycled(truth, rng, sample_rate)
    elif pumped:
        skip = max(round(10 / sample_rate), 1)
        x, y = (values[::skip] for values in _pumped(truth, rng, sample_rate * skip))
    else:
        x = np.linspace(0, truth.deflection[-1], round(600 * sample_rate))
        y = truth.at(x)
    idle = np.zeros(round(rng.uniform(0, 30) * sample_rate))
    let_off = np.linspace(1, 0, max(round(10 * sample_rate), 2))[1:] * y[-1]
    x = np.concatenate((idle, x, x[-1] - (y[-1] - let_off) / truth.stiffness))
    x, y = _measured(kind, x, np.concatenate((idle, y, let_off)), truth, rng)
    return Curve(np.arange(len(x)) / sample_rate, x, y, truth)


def _backbone(kind: str, rng: np.random.Generator) -> Backbone:
    """Slack, a parabolic toe, a straight part, a knee, hardening and failure."""
    stiffness, strength = rng.uniform(28_000, 110_000), rng.uniform(3_200, 8_000)
    long_toe = kind in ("long_toe", "mixed")
    slack = rng.uniform(0.03, 0.09) if long_toe else rng.uniform(0, 0.02)
    toe_load = strength * (rng.uniform(0.15, 0.3) if long_toe else rng.uniform(0.01, 0.14))
    limit = strength * rng.uniform(0.5, 0.75)
    limit = max(limit, toe_load + 0.3 * strength)
    hardening = stiffness * (
        rng.uniform(0.1, 0.2) if kind == "hardening" else rng.uniform(0.01, 0.07)
    )
    step = rng.uniform(0.02, 0.06) if kind == "stepped_toe" else 0.0

    x = np.linspace(0, 1.5, 60_001)
    toe = 2 * toe_load / stiffness
    intercept = slack + step + toe / 2
    y = np.where(
        x < intercept + toe / 2,
        toe_load * (np.maximum(x - slack - step, 0) / toe) ** 2,
        stiffness * (x - intercept),
    )
    if step:
        # One side bears first and slides at a low load, until the other comes home.
        ledge = np.minimum(
            0.5 * stiffness * np.maximum(x - slack, 0), rng.uniform(0.05, 0.15) * strength
        )
        y = np.maximum(y, ledge)
    past = np.maximum(x - intercept - limit / stiffness, 0)
    reach = (strength - limit) / (stiffness - hardening)
    if rng.random() < 0.5:
        knee = 1 - np.exp(-past / reach)
    else:
        knee = 1 - np.maximum(1 - past / (2 * reach), 0) ** 2
    y = np.where(past > 0, limit + (strength - limit) * knee + hardening * past, y)

    clearance = y - stiffness * (x - intercept - OFFSET)
    after = int(np.argmax(clearance < 0))
    crossing = float(np.interp(0, -clearance[after - 1 : after + 1], x[after - 1 : after + 1]))
    if kind == "brittle":
        elastic_end = intercept + limit / stiffness
        failure = elastic_end + rng.uniform(0.15, 0.85) * (crossing - elastic_end)
    else:
        failure = crossing + rng.uniform(0.08, 0.36)
    peak = int(np.searchsorted(x, failure))
    beyond = x[peak:] - x[peak]
    if kind == "brittle" or rng.random() < 0.4:
        y[peak:] = y[peak] * (0.35 + 0.65 * np.exp(-beyond / 0.002))
    else:
        y[peak:] = y[peak] * (0.4 + 0.6 * np.exp(-beyond / rng.uniform(0.08, 0.4)))
    yield_at = min(crossing, float(x[peak]))
    return Backbone(
        deflection=x[: peak + 3200],
        load=y[: peak + 3200],
        stiffness=stiffness,
        yield_load=float(np.interp(yield_at, x, y)),
        yield_deflection=yield_at,
        yield_rule="ultimate" if kind == "brittle" else "offset",
        ultimate_load=float(y[peak]),
        ultimate_deflection=float(x[peak]),
    )


def _cracked(truth: Backbone, rng: np.random.Generator) -> Backbone:
    """A sudden drop soon after yield, from which the load recovers."""
    past = truth.deflection - truth.yield_deflection - rng.uniform(0.01, 0.04)
    dip = rng.uniform(0.05, 0.18) * (past > 0) * np.exp(-np.abs(past) / rng.uniform(0.003, 0.008))
    load = truth.load * (1 - dip)
    return replace(truth, load=load, ultimate_load=float(load.max()))


def _pumped(truth: Backbone, rng: np.random.Generator, rate: float) -> tuple[Floats, Floats]:
    """Short strokes. The load relaxes at each rest, and recovers during the next stroke."""
    relaxation, settling = rng.uniform(0.01, 0.045), rng.uniform(1.5, 4)
    stroke, recovery = rng.uniform(0.003, 0.008), rng.uniform(0.0005, 0.0015)
    end = float(truth.deflection[-1])
    deflections, shortfalls = [], []
    here = shortfall = 0.0
    while here < end:
        travel = stroke * rng.uniform(0.6, 1.4)
        moving = np.linspace(0, travel, max(round(rng.uniform(0.6, 1.4) * rate), 1) + 1)[1:]
        seconds = max(600 * travel / end - 1, 1) * rng.uniform(0.7, 1.3)
        resting = np.arange(1, round(seconds * rate) + 1) / rate
        left = shortfall * np.exp(-moving / recovery)
        relaxed = relaxation + (left[-1] - relaxation) * np.exp(-resting / settling)
        deflections += [here + moving, np.full(len(resting), here + travel)]
        shortfalls += [left, relaxed]
        here, shortfall = here + travel, float(relaxed[-1])
    x = np.concatenate(deflections)
    return x, truth.at(x) * (1 - np.concatenate(shortfalls))


def _cycled(truth: Backbone, rng: np.random.Generator, rate: float) -> tuple[Floats, Floats]:
    """Unload after each further 0.05 in, along a sagging line, and reload along a straight one."""
    step = rng.uniform(0.0015, 0.0025) / rate
    stiffer = rng.uniform(1.1, 1.5)
    end = float(truth.deflection[-1])
    deflections, loads = [], []
    for start in np.arange(0, end, 0.05):
        onward = np.arange(start, min(start + 0.05, end), step)
        deflections.append(onward)
        loads.append(truth.at(onward))
        top = loads[-1][-1]
        back = top / (stiffer * truth.stiffness)
        if start + 0.05 < end:
            share = np.linspace(1, 0, round(back / step) + 2)
            deflections += [onward[-1] - back * (1 - share), onward[-1] - back * share]
            loads += [top * share**1.5, top * (1 - share)]
    return np.concatenate(deflections), np.concatenate(loads)


def _read_by_hand(truth: Backbone, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Twenty readings of a dial and a gauge: closer together before yield, and one at the peak."""
    early = np.linspace(0, truth.yield_deflection * rng.uniform(1.05, 1.25), 14)
    late = np.linspace(early[-1], truth.ultimate_deflection, 5)[1:]
    x = np.concatenate((early, late, truth.ultimate_deflection + np.array([0.03, 0.07])))
    return np.round(x / 0.0005) * 0.0005, np.round(truth.at(x) / 10) * 10


def _measured(
    kind: str, x: Floats, y: Floats, truth: Backbone, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Add the noise, steps and faults of the instruments."""
    x_noise, y_noise = rng.uniform(0.0001, 0.00036), rng.uniform(0.0005, 0.002) * truth.yield_load
    x_step, y_step = 0.0002, 3.4
    if kind == "noisy":
        x_noise, y_noise = 4 * x_noise, 6 * y_noise
    if kind == "coarse_steps":
        x_step, y_step = rng.uniform(0.001, 0.004), rng.uniform(15, 45)
    if kind == "backward_steps":
        for row in rng.integers(len(x), size=12):
            x[row : row + int(rng.integers(4, 25))] -= rng.uniform(0.0005, 0.003)
    x = np.round((x + rng.normal(0, x_noise, len(x))) / x_step) * x_step
    y = np.round((y + rng.normal(0, y_noise, len(y))) / y_step) * y_step
    if kind in ("spikes", "mixed"):
        rows = rng.choice(len(x), size=6, replace=False)
        y[rows[:4]] += rng.choice((-1, 1), 4) * rng.uniform(0.2, 0.8, 4) * truth.ultimate_load
        x[rows[4:]] += rng.uniform(0.05, 0.3, 2)
    return (0.7 - x, -y) if kind == "mixed" else (x, y)
