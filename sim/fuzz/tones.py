"""Measures what a converter does to a tone, as a spectrum analyser would. Frequencies count in the input rate."""

from dataclasses import dataclass
from math import ceil
from random import Random

import numpy as np

from .stages import Chain, Signal

# The window's side lobes are 150 dB down, and only see what is left once the wanted lines are taken out.
KAISER_BETA = 20
# With this much padding, a line between two bins reads at most 0.04 dB low.
PADDING = 4


@dataclass(frozen=True)
class Reading:
    """Sizes are relative to the tone at the input."""

    # Of the tone itself: 1 if it has the level that went in and the manifest's delay. 0 if it should be stopped.
    gain: complex
    strongest_other_line: float


def telling_tones(chain: Chain, dice: Random, count: int) -> list[float]:
    """Tones just inside the edges, where filters are weakest, and `count` anywhere in the passband and above it."""
    inside = dice.uniform(0.0005, 0.002) * chain.lower_rate
    tones = [chain.passband - inside, chain.stopband + inside, 1 - chain.stopband - inside]
    tones += [dice.uniform(0.05, 1) * chain.passband for _ in range(count)]
    tones += [dice.uniform(chain.passband, 0.5) for _ in range(count)]
    return [tone for tone in tones if 0 < tone < 0.5]


def tone(chain: Chain, frequency: float, samples: int) -> Signal:
    """A cosine that fills the filters, and then lasts for so many samples at the lower rate."""
    cosine: Signal = np.cos(2 * np.pi * frequency * np.arange(chain.span + chain.inputs_for(samples)))
    return cosine


def read(chain: Chain, frequency: float, y: Signal) -> Reading:
    """`y` is the output for `tone`, in the same unit."""
    settled = ceil(chain.span * chain.ratio)
    times = np.arange(settled, len(y)) / float(chain.ratio) - chain.delay
    window = np.kaiser(len(times), KAISER_BETA)

    # The wanted lines are fitted and taken out, with the offset that rounding may leave.
    wanted = [line for line in (frequency, 1 - frequency) if line < chain.stopband]
    waves = [wave(2 * np.pi * line * times) for line in wanted for wave in (np.cos, np.sin)]
    basis = np.column_stack([*waves, np.ones(len(times))])
    weight = np.sqrt(window)
    fit = np.linalg.lstsq(basis * weight[:, None], y[settled:] * weight, rcond=None)[0]
    rest = y[settled:] - basis @ fit

    levels = 2 * np.abs(np.fft.rfft(rest * window, 1 << (PADDING * len(rest)).bit_length())) / window.sum()
    return Reading(complex(fit[0], -fit[1]) if wanted else 0, float(levels.max()))


def broken_promise(chain: Chain, frequency: float, reading: Reading, noise: float) -> str:
    """Empty if the reading keeps the specification. `noise` is how far off any one line may have been read."""
    options = chain.options
    if reading.strongest_other_line > 10 ** (-options["rejection"] / 20) + noise:
        return f"a tone at {frequency} has a line at {decibels(reading.strongest_other_line):.2f} dB"
    if frequency > chain.passband:
        return ""
    most = 10 ** (options["ripple"] / 20)
    if not 1 / most - noise <= abs(reading.gain) <= most + noise:
        return f"a tone at {frequency} has a gain of {decibels(abs(reading.gain)):.5f} dB"
    # A polynomial stage may put lines on the tone, or too near it to be told apart, and they turn its phase.
    turn = noise + (0 if chain.has_only_firs else 2 * 10 ** (-options["rejection"] / 20))
    if abs(reading.gain.imag) > turn or reading.gain.real < 0:
        early = np.angle(reading.gain) / (2 * np.pi * frequency)
        return f"a tone at {frequency} is delayed by {chain.delay - early:.6f} inputs, not {chain.delay}"
    return ""


def decibels(size: float) -> float:
    return float(20 * np.log10(size))
