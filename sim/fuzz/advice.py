"""Reads the ways out that fdgen names when it refuses a converter."""

import re

from .draw import Options


def ways_out(options: Options, refusal: str) -> list[Options]:
    """The options with each piece of advice followed. Empty if one names no value, or if there is none."""
    _, _, advice = " ".join(refusal.split()).partition("help: ")
    ways = []
    for way in advice.split(", or "):
        changed = dict(options)
        for quoted in re.finditer(r"`(--[^`]+)`", way):
            for flag, value in re.findall(r"--([\w-]+)(?: ([^-\s]\S*))?", quoted[1]):
                if value:
                    changed[flag] = value
                elif "leave out" in way[: quoted.start()]:
                    changed.pop(flag, None)
                else:
                    return []
        if changed == options:
            return []
        ways.append(changed)
    return ways
