"""Checks a converter's model against SciPy, and its stages against the specification."""

from fractions import Fraction
from math import ceil, sqrt
from random import Random

import numpy as np

from . import tones
from .failure import Failure
from .stages import Chain, Signal, overload

# Lengths, in samples at the lower rate.
NOISE = 300
RECORDS = (256, 2048, 16384)
# Far more than floating point errs by: in output LSBs, and relative to a tone.
DUST_LSB = 1e-4
DUST = 1e-10


def stimulate(chain: Chain, dice: Random) -> list[int]:
    """Overload, and then noise. The count is seldom a whole number of any stage's periods."""
    top = 1 << chain.options["width"] - 1
    count = chain.inputs_for(NOISE) + dice.randrange(chain.inputs_for(7))
    return [int(sample) for sample in overload(chain)] + [dice.randrange(-top, top) for _ in range(count)]


def compare_samples(chain: Chain, bound: float, samples: list[int], model: list[int]) -> float:
    """The worst error as a share of the proven bound."""
    stage, max_error = "the error bound", chain.options["max_error"]
    if bound > max_error:
        raise Failure(stage, f"{bound} is above --max-error")
    wanted = chain.outputs(np.array(samples, dtype=np.float64))
    if len(wanted) != len(model):
        raise Failure(stage, f"{len(model)} outputs in place of {len(wanted)}")
    errors: Signal = np.array(model) - wanted
    worst = int(np.abs(errors).argmax())
    if abs(errors[worst]) > bound + DUST_LSB:
        raise Failure(stage, f"output {worst} is {model[worst]}, not within {bound} of {wanted[worst]}")

    # The promise is 0.1 LSB. The rest is four standard deviations of the mean of so few errors.
    mean = errors[-ceil(NOISE * max(chain.ratio, Fraction(1))) :].mean()
    if max_error == 1 and abs(mean) > 0.1 + 4 * 0.35 / sqrt(NOISE):
        raise Failure("the mean error", f"on noise it is {mean:.3f} LSB")
    return float(abs(errors[worst]) / bound) if bound else 0


def measure_tones(chain: Chain, dice: Random) -> None:
    """Of the exact stages, so that no rounding hides a line. The model is already known to follow them."""
    for frequency in tones.telling_tones(chain, dice, 2):
        # Two lines that a short record cannot tell apart read as one larger line, so only a long record convicts.
        for samples in RECORDS:
            reading = tones.read(chain, frequency, chain.exact(tones.tone(chain, frequency, samples)))
            if not (fault := tones.broken_promise(chain, frequency, reading, DUST)):
                break
        else:
            raise Failure("tones", fault)
