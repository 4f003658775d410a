"""Checks the hand-written baseline against the exact B-spline."""

import random
from pathlib import Path

from tools import Failure, run

SOURCE = Path(__file__).resolve().with_name("textbook_farrow.v")
LATENCY = 12
SAMPLES = 20_000


def bspline(t: float) -> float:
    t = abs(t)
    return (max(2 - t, 0) ** 3 - 4 * max(1 - t, 0) ** 3) / 6


def worst_error(folder: Path) -> float:
    """In LSBs, on noise and on full-scale steps, with a new mu for each sample."""
    draw = random.Random(1)
    xs = [draw.randrange(-32768, 32768) if n < SAMPLES // 2 else draw.choice((-32768, 32767)) for n in range(SAMPLES)]
    mus = [draw.choice((0, 65535)) if n % 8 == 0 else draw.randrange(65536) for n in range(SAMPLES)]
    (folder / "stimulus.hex").write_text("".join(f"{x & 0xFFFF:x} {mu:x}\n" for x, mu in zip(xs, mus, strict=True)))
    run("iverilog", "-g2005", "-o", "bench", SOURCE.with_stem("textbook_farrow_tb"), SOURCE, cwd=folder)
    ys = [int(line) for line in run("vvp", "bench", cwd=folder).split()]
    exact = [sum(bspline(i - 1 - mu / 65536) * xs[n - i] for i in range(min(n + 1, 4))) for n, mu in enumerate(mus)]
    worst = max(abs(y - value) for y, value in zip(ys, exact, strict=True))
    if worst > 1.5:
        raise Failure(f"the textbook Farrow is wrong by {worst:.2f} LSB, so it is no baseline")
    return worst
