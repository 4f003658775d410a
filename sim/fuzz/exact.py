"""What a core computes, in exact fractions, from the manual's formulas and the manifest's matrix alone."""

from fractions import Fraction
from functools import cache
from math import ceil, floor, lcm
from typing import Any


def outputs(manifest: dict[str, Any], x: list[int], codes: list[int], ratio: Fraction) -> list[Fraction]:
    """In output LSBs, clamped. `codes` has each sample's word on the mu port, in delay mode."""
    options = manifest["options"]
    one: int = 1 << options["mu_width"]
    rows = [[Fraction(text) for text in row] for row in manifest["matrix"]]
    order, taps = len(rows) - 1, len(rows[0])

    # Sums are kept whole, over one denominator, which is many times faster.
    common = lcm(*(value.denominator for row in rows for value in row))
    whole = [[int(value * common) * one ** (order - m) for value in row] for m, row in enumerate(rows)]
    unit = Fraction(2) ** (options["out_width"] - options["width"]) / (common * one**order)

    @cache
    def weights(mu: int) -> list[int]:
        return [sum(row[i] * mu**m for m, row in enumerate(whole)) for i in range(taps)]

    def direct(n: int, mu: int) -> int:
        return sum(weight * x[n - i] for i, weight in enumerate(weights(mu)) if i <= n)

    if options["mode"] == "delay":
        advances = options["mu_sense"] == "advance"
        y = [direct(n - code // one, one - code % one if advances else code % one) for n, code in enumerate(codes)]
    elif options["mode"] == "resample":
        times = [divmod(floor(k * one / ratio), one) for k in range(ceil(len(x) * ratio))]
        y = [direct(n, one - mu) for n, mu in times]
    else:
        y = [0] * floor(len(x) * ratio)
        for j, sample in enumerate(x):
            m, mu = divmod(j * one * ratio.numerator // ratio.denominator, one)
            for i, weight in enumerate(weights(mu)[: len(y) - m]):
                y[m + i] += weight * sample
        unit *= ratio
    top = Fraction(1 << options["out_width"] + options["headroom"] - 1)
    return [max(-top, min(top - 1, value * unit)) for value in y]
