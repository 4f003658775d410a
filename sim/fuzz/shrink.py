"""Reduces a failing option set to one in which every flag matters."""

from collections.abc import Callable, Iterator

from .draw import Options

# Flags that fdgen refuses without each other.
GROUPS = [
    ("mode", "ratio", "rate-in", "rate-out", "step-width", "max-decimation"),
    ("structure", "kernel", "taps", "coeffs", "coeffs-layout", "coeffs-scale"),
    ("kernel", "taps"),
]


def shrink(options: Options, fails: Callable[[Options], bool]) -> Options:
    """Takes any simpler set that still fails, until there is none."""
    tried: list[Options] = []
    while True:
        for candidate in simpler(options):
            if candidate not in tried:
                tried.append(candidate)
                if fails(candidate):
                    options = candidate
                    break
        else:
            return options


def simpler(options: Options) -> Iterator[Options]:
    """The largest steps first."""
    for group in [*GROUPS, *((flag,) for flag in options)]:
        # Without its rejection, a converter would turn into another kind of core.
        if any(flag in options for flag in group) and "rejection" not in group:
            yield {flag: value for flag, value in options.items() if flag not in group}
    for flag, value in options.items():
        if flag == "coeffs":
            yield from (options | {flag: text} for text in simpler_matrices(value))
        elif value.isdigit():
            number = int(value)
            yield from (options | {flag: str(less)} for less in (1, number // 2, number - 1) if 0 < less < number)


def simpler_matrices(text: str) -> Iterator[str]:
    rows = [row.split(",") for row in text.split(":")]
    columns = range(len(rows[0]))
    candidates = [rows[:m] + rows[m + 1 :] for m in range(len(rows)) if len(rows) > 1]
    candidates += [[row[:i] + row[i + 1 :] for row in rows] for i in columns if len(columns) > 1]
    for m, row in enumerate(rows):
        candidates += [[*rows[:m], [*row[:i], "0", *row[i + 1 :]], *rows[m + 1 :]] for i in columns if row[i] != "0"]
    return (":".join(",".join(row) for row in candidate) for candidate in candidates)
