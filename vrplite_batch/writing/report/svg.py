"""Small SVG charts.

Written directly because importing Matplotlib alone would take half of a small run's time, and
because this keeps every mark's tooltip and every label as text.
"""

import colorsys
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vrplite_batch.model.timeline import Timeline

WIDTH = 900
LEFT, RIGHT, TOP, BOTTOM = 92, 24, 20, 46
COLOURS = (
    *("#1f6fb2", "#e07b00", "#1b9a6c", "#b5479b", "#6f5bc4"),
    *("#8c6d31", "#1aa3b8", "#7d8f1c", "#d4557a", "#47617a"),
)
ALERT = "#c62828"
CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)

Ticks = Sequence[tuple[float, str]]


def colour(index: int) -> str:
    if index < len(COLOURS):
        return COLOURS[index]
    # The golden angle keeps each hue far from those just before it.
    shades = colorsys.hls_to_rgb(index * 0.381966 % 1, (0.3, 0.46, 0.38)[index % 3], 0.72)
    return "#" + "".join(f"{round(255 * shade):02x}" for shade in shades)


def element(tag: str, tip: str = "", text: str = "", **attributes: object) -> str:
    """Escapes the tooltip and the text, which may be the user's."""
    shown = " ".join(
        f'{name.strip("_").replace("_", "-")}="{round(v, 1) if isinstance(v, float) else v}"'
        for name, v in attributes.items()
    )
    title = f"<title>{escape(tip)}</title>" if tip else ""
    return f"<{tag} {shown}>{title}{escape(text)}</{tag}>"


def picture(height: float, description: str, marks: Sequence[str], width: int = WIDTH) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height:.0f}" role="img" '
        f'aria-label="{escape(description)}" font-family="system-ui, sans-serif" font-size="12" '
        f'fill="#333"><rect width="100%" height="100%" fill="#fff"/>{"".join(marks)}</svg>'
    )


def points(x: ArrayLike, y: ArrayLike) -> str:
    """Without those that repeat at the precision drawn."""
    pairs = np.column_stack((x, y)).round(1)
    pairs = pairs[np.append(True, np.diff(pairs, axis=0).any(axis=1))[: len(pairs)]]
    return " ".join(f"{a:g},{b:g}" for a, b in pairs.tolist())


def shortened(text: str, most: int = 11) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def number_ticks(low: float, high: float, whole: bool = False, most: int = 7) -> Ticks:
    rough = max(high - low, 1e-9) / most
    unit = 10 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
    return _ticks(low, high, max(step, whole), lambda value: f"{value:,.10g}")


def clock_ticks(low: float, high: float) -> Ticks:
    step = next((step for step in CLOCK_STEPS if step >= (high - low) / 12), None)
    return _ticks(low, high, step or 1440 * math.ceil((high - low) / 12 / 1440), clock)


def clock(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours}:{rest:02d}"


def _ticks(low: float, high: float, step: float, name: Callable[[float], str]) -> Ticks:
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(count * step, name(count * step)) for count in counts]


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: Ticks

    def share(self, values: ArrayLike) -> NDArray[np.float64]:
        return (np.asarray(values, dtype=np.float64) - self.low) / ((self.high - self.low) or 1.0)


def number_axis(title: str, low: float, high: float, whole: bool = False) -> Axis:
    margin = 0.04 * ((high - low) or abs(high) or 1.0)
    low, high = low - margin if low else 0.0, high + margin
    return Axis(title, low, high, number_ticks(low, high, whole))


def time_axis(timeline: Timeline, low: float, high: float) -> Axis:
    margin = 0.01 * max(high - low, 1.0)
    minutes = (minute for minute, _ in clock_ticks(max(low - margin, 0), high + margin))
    ticks = [(minute, clock(timeline.shown(minute))) for minute in minutes]
    return Axis("Time of day", low - margin, high + margin, ticks)


class Chart:
    def __init__(
        self,
        description: str,
        across: Axis,
        up: Axis,
        height: float = 300,
        width: float = WIDTH,
        left: int = LEFT,
    ) -> None:
        self._description, self._across, self._up, self._height = description, across, up, height
        self._left, self._right = left, width - RIGHT
        self.marks: list[str] = []
        self._draw_axes()

    def x(self, values: ArrayLike) -> NDArray[np.float64]:
        return self._left + self._across.share(values) * (self._right - self._left)

    def y(self, values: ArrayLike) -> NDArray[np.float64]:
        return self._height - BOTTOM - self._up.share(values) * (self._height - TOP - BOTTOM)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        stroke: str,
        tip: str = "",
        width: float = 2,
        dashes: str = "",
    ) -> None:
        style = {"fill": "none", "stroke": stroke, "stroke_width": width}
        style |= {"stroke_dasharray": dashes} if dashes else {}
        self.marks.append(
            element("polyline", tip, "", points=points(self.x(x), self.y(y)), **style)
        )

    def dot(
        self, x: float, y: float, fill: str, tip: str = "", radius: float = 4, ring: str = "none"
    ) -> None:
        centre = {"cx": float(self.x(x)), "cy": float(self.y(y))}
        self.marks.append(
            element("circle", tip, "", **centre, r=radius, fill=fill, stroke=ring, stroke_width=1.5)
        )

    def box(self, x: tuple[float, float], y: tuple[float, float], fill: str, tip: str = "") -> None:
        (left, right), (top, bottom) = np.sort(self.x(x)).tolist(), np.sort(self.y(y)).tolist()
        size = {"width": max(right - left, 1.0), "height": bottom - top}
        self.marks.append(element("rect", tip, "", x=left, y=top, **size, fill=fill))

    def svg(self) -> str:
        return picture(self._height, self._description, self.marks)

    def _draw_axes(self) -> None:
        add, floor = self.marks.append, float(self._height - BOTTOM)
        for value, name in self._across.ticks:
            x = float(self.x(value))
            add(element("line", x1=x, x2=x, y1=TOP, y2=floor, stroke="#e6e8eb"))
            add(element("text", text=name, x=x, y=floor + 16, text_anchor="middle"))
        for value, name in self._up.ticks:
            y = float(self.y(value))
            add(element("line", x1=self._left, x2=self._right, y1=y, y2=y, stroke="#e6e8eb"))
            add(
                element("text", name, shortened(name), x=self._left - 6, y=y + 4, text_anchor="end")
            )
        middle = (self._left + self._right) / 2
        add(element("text", text=self._across.title, x=middle, y=floor + 38, text_anchor="middle"))
        turn = f"translate(18 {(TOP + floor) / 2:.0f}) rotate(-90)"
        add(element("text", text=self._up.title, transform=turn, text_anchor="middle"))
