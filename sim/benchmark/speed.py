"""Times generation and the bit-true model."""

import os
import random
import subprocess
import sys
import threading
import time
import wave
from dataclasses import dataclass
from pathlib import Path

from cases import Timed
from tools import LIMIT_SECONDS, Failure, run

REPEATS = 3


@dataclass(frozen=True, order=True)
class Usage:
    wall: float
    cpu: float
    # The kernel counts the launching process too, so no figure is below Python's own.
    megabytes: float


def once(*command: str | Path) -> Usage:
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    watchdog = threading.Timer(LIMIT_SECONDS, child.kill)
    watchdog.daemon = True
    watchdog.start()
    _, status, used = os.wait4(child.pid, 0)
    wall = time.perf_counter() - start
    watchdog.cancel()
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise Failure(f"`{' '.join(map(str, command))}` failed")
    return Usage(wall, used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def generation(fdgen: Path, case: Timed, scratch: Path) -> Usage:
    return min(once(fdgen, *case.options.split(), "-o", scratch / f"{case.name}-{n}") for n in range(REPEATS))


def model(fdgen: Path, samples: int, scratch: Path) -> Usage:
    """Passes noise through the default core, from one WAV file to another."""
    source, core, draw = scratch / "noise.wav", scratch / "model", random.Random(1)
    run(fdgen, "-o", core)
    with wave.open(str(source), "wb") as file:
        file.setparams((1, 2, 48_000, samples, "NONE", ""))
        for start in range(0, samples, 1 << 16):
            file.writeframes(draw.randbytes(2 * min(1 << 16, samples - start)))
    return min(once(fdgen, "run", core, source, "--mu", "0.3", "-o", scratch / "out.wav") for _ in range(REPEATS))
