"""What a converter computes, from its manifest's `stages` alone: FIRs by SciPy's `upfirdn`, and phases in integers."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import ceil, floor
from typing import Any

import numpy as np
import scipy  # Its parts load at first use, which spares a run with no converter a second.
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

Signal = NDArray[np.float64]


class Chain:
    """The exact filter of a converter, in floating point, which errs by far less than an LSB."""

    def __init__(self, manifest: dict[str, Any]) -> None:
        self.options = manifest["options"]
        self.ratio = Fraction(self.options["ratio"])
        # In cycles per input sample.
        self.lower_rate = float(min(self.ratio, Fraction(1)))
        self.passband = self.edge("bandwidth")
        self.stopband = self.edge("stopband")
        # In input samples: the signal's delay, and how many inputs an output depends on.
        self.delay: float = manifest["group_delay_in"] + manifest["group_delay_out"] / float(self.ratio)
        self.span: int = manifest["taps"]
        # The output's LSBs in one LSB of the input.
        self.scale: float = 2.0 ** (self.options["out_width"] - self.options["width"])
        self.has_only_firs = all(stage["kind"] == "fir" for stage in manifest["stages"])
        self.stages = [parse(stage) for stage in manifest["stages"]]

    def edge(self, option: str) -> float:
        """As it was asked for: a fraction of the lower rate, or from 1 up in Hz."""
        value: float = self.options[option]
        return value * self.lower_rate if value < 1 else value / float(Fraction(self.options["rate_in"]))

    def exact(self, x: Signal) -> Signal:
        """In LSBs of the input, with no clamp."""
        for stage in self.stages:
            x = stage(x)
        return x

    def outputs(self, x: Signal) -> Signal:
        """In LSBs of the output, clamped to its range."""
        top = 2.0 ** (self.options["out_width"] + self.options["headroom"] - 1)
        clamped: Signal = np.clip(self.scale * self.exact(x), -top, top - 1)
        return clamped

    def inputs_for(self, samples: float) -> int:
        """The inputs that last as long as so many samples at the lower rate."""
        return ceil(samples / self.lower_rate)


def parse(stage: dict[str, Any]) -> Callable[[Signal], Signal]:
    if stage["kind"] == "fir":
        return partial(fir, numbers(stage["taps"]), stage["up"], stage["down"])
    matrix = np.array([numbers(row) for row in stage["matrix"]])
    form = {"resample": resample, "decimate": decimate}[stage["kind"]]
    return partial(form, matrix, Fraction(stage["ratio"]), stage["mu_width"])


def numbers(texts: list[str]) -> Signal:
    return np.array([float(Fraction(text)) for text in texts])


def fir(taps: Signal, up: int, down: int, x: Signal) -> Signal:
    # upfirdn ends with the last tap on the last input, which for a short filter is before the last output.
    y: Signal = scipy.signal.upfirdn(taps, np.append(x, 0), up, down)
    return y[: ceil(Fraction(len(x) * up, down))]


def times(count: int, step: Fraction, mu_width: int) -> tuple[NDArray[np.int64], Signal]:
    """The whole part of each multiple of `step`, and its fraction cut to `mu_width` bits."""
    fits = max(count * step.numerator, step.denominator << mu_width) < 1 << 63
    ticks = np.arange(count).astype(np.int64 if fits else object) * step.numerator
    codes = ticks % step.denominator * (1 << mu_width) // step.denominator
    return (ticks // step.denominator).astype(np.int64), codes.astype(np.float64) / (1 << mu_width)


def resample(matrix: Signal, ratio: Fraction, mu_width: int, x: Signal) -> Signal:
    """y[k] is the sum of w_i(1 - mu) x[n - i]."""
    taps = matrix.shape[1]
    n, mu = times(ceil(len(x) * ratio), 1 / ratio, mu_width)
    history = np.concatenate([np.zeros(taps), x])
    y = np.zeros(len(n))
    for i in range(taps):
        y += polyval(1 - mu, matrix[:, i]) * history[n - i + taps]
    return y


def decimate(matrix: Signal, ratio: Fraction, mu_width: int, x: Signal) -> Signal:
    """Input j adds ratio w_i(mu) x[j] to y[m + i]."""
    m, mu = times(len(x), ratio, mu_width)
    y = np.zeros(floor(len(x) * ratio))
    for i in range(matrix.shape[1]):
        y += np.bincount(m + i, float(ratio) * polyval(mu, matrix[:, i]) * x, len(y))[: len(y)]
    return y


def overload(chain: Chain) -> Signal:
    """Full-scale inputs that drive the words far past full scale: both rails, then the signs of a low-pass filter."""
    top = 2.0 ** (chain.options["width"] - 1)
    rail = np.ones(chain.span, dtype=bool)
    is_high = [~rail, rail]
    for sign in (1, -1):
        # The filter is centred on the time of one output.
        times = sum(map(len, is_high)) + np.arange(chain.span + chain.inputs_for(1))
        output = round((times.mean() + chain.delay) * chain.ratio)
        centre = float(output / chain.ratio) - chain.delay
        is_high.append(sign * np.sinc((times - centre) * (chain.passband + chain.stopband)) > 0)
    samples: Signal = np.where(np.concatenate([*is_high, rail]), top - 1, -top)
    return samples
