"""Draws area against clock rate on the iCE40 HX8K."""

import math
from dataclasses import dataclass
from html import escape

from cases import GROUPS, QUOTED
from hardware import Result

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 900, 560, 64, 870, 70, 505
CELL_TICKS = (300, 500, 700, 1000, 1500, 2000, 3000, 5000, 8000)
TOP_MHZ = 160
SERIES = {
    "headline": ("#0b5cad", "cubic, 16 bits"),
    "structures": ("#8a4fbf", "Farrow structures"),
    "sizes": ("#1b7f4d", "orders and widths"),
    "trades": ("#b86a00", "latency and error"),
    "peers": ("#555555", "peers"),
}

Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Point:
    label: str
    colour: str
    x: float
    y: float


def x_of(cells: float) -> float:
    return LEFT + (RIGHT - LEFT) * math.log(cells / CELL_TICKS[0]) / math.log(CELL_TICKS[-1] / CELL_TICKS[0])


def text(x: float, y: float, words: object, more: str = 'text-anchor="middle"') -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {more}>{escape(str(words))}</text>'


def line(x1: float, y1: float, x2: float, y2: float, colour: str = "#e4e4e4") -> str:
    return f'<path d="M{x1:.0f} {y1:.0f}L{x2:.0f} {y2:.0f}" stroke="{colour}"/>'


def dot(x: float, y: float, colour: str) -> str:
    return f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4.5" fill="{colour}" stroke="white"/>'


def labels(points: list[Point]) -> list[str]:
    """Puts each label in the nearest place that is free, with a line to its point."""
    taken: list[Box] = [(p.x - 5, p.y - 5, p.x + 5, p.y + 5) for p in points]
    parts = []

    def is_free(a: Box) -> bool:
        return a[2] < WIDTH and not any(a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3] for b in taken)

    for point in points:
        width = 7 * len(point.label)
        places = [(side * (9 + abs(dy) / 3), dy) for dy in (0, -12, 12, -24, 24, -40, 40, -56, 56) for side in (1, -1)]
        for dx, dy in places:
            x, y = point.x + dx, point.y + dy
            box = (x - width * (dx < 0), y - 7, x + width * (dx > 0), y + 7)
            if is_free(box):
                break
        taken.append(box)
        parts.append(line(point.x, point.y, x, y, point.colour) if dy else "")
        parts.append(text(x, y + 4, point.label, f'fill="{point.colour}" text-anchor="{"start" if dx > 0 else "end"}"'))
    return parts


def draw(cores: dict[str, Result]) -> str:
    marks = [
        (case.label, "peers" if case.textbook else group, result.size, result.mhz)
        for group, cases in GROUPS.items()
        for case in cases
        if case.label and (result := cores.get(case.name)) and result.mhz
    ] + [(label, "peers", cells, mhz) for label, (cells, mhz) in QUOTED.items()]
    top = max(TOP_MHZ, *(20 * math.ceil(mark[3] / 20) for mark in marks))

    def y_of(mhz: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * mhz / top

    points = [Point(label, SERIES[series][0], x_of(cells), y_of(mhz)) for label, series, cells, mhz in marks]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}"',
        ' font-family="DejaVu Sans, sans-serif" font-size="12" fill="#222">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        text(LEFT, 26, "Area and clock rate on an iCE40 HX8K: up and to the left is better", 'font-size="16"'),
        text((LEFT + RIGHT) / 2, BOTTOM + 42, "Logic cells (logarithmic)"),
        text(-(TOP + BOTTOM) / 2, 20, "Clock rate (MHz)", 'text-anchor="middle" transform="rotate(-90)"'),
    ]
    for cells in CELL_TICKS:
        parts += [line(x_of(cells), TOP, x_of(cells), BOTTOM), text(x_of(cells), BOTTOM + 18, cells)]
    for mhz in range(0, top + 1, 20):
        parts += [line(LEFT, y_of(mhz), RIGHT, y_of(mhz)), text(LEFT - 8, y_of(mhz) + 4, mhz, 'text-anchor="end"')]
    for index, (colour, name) in enumerate(SERIES.values()):
        parts += [dot(LEFT + 5 + 160 * index, 48, colour), text(LEFT + 15 + 160 * index, 52, name, f'fill="{colour}"')]
    parts += [*labels(points), *(dot(point.x, point.y, point.colour) for point in points), "</svg>"]
    return "".join(f"{part}\n" for part in parts if part)
