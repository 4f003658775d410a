"""Runs programs under a time limit."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LIMIT_SECONDS = 1800


class Failure(Exception):
    """Something could not be measured."""


def run(*command: str | Path, cwd: Path = ROOT) -> str:
    """The standard output of a program that has to succeed."""
    try:
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=LIMIT_SECONDS, check=False)
    except FileNotFoundError:
        raise Failure(f"`{command[0]}` is missing; sim/install installs the tools") from None
    except subprocess.TimeoutExpired as error:
        raise Failure(str(error)) from None
    if done.returncode:
        raise Failure(f"`{' '.join(map(str, command))}` failed:\n{done.stdout}{done.stderr}")
    return done.stdout
