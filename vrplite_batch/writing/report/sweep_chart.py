"""A sweep on one slide: the figure that it is about, beside its bound, and four more."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np
import pandas as pd

from vrplite_batch.writing.columns import Columns
from vrplite_batch.writing.report.svg import (
    Axis,
    Chart,
    colour,
    element,
    number_axis,
    number_ticks,
    picture,
    points,
    shortened,
)


class Panel(NamedTuple):
    column: str
    title: str
    bound: str = ""  # a column too
    bound_title: str = ""


SERVED = Panel("percent", "Requests served (%)", "most_percent", "No plan serves more")
FLEET = Panel("fleet_needed", "Vehicles needed", "fleet_at_least", "No smaller fleet can")
COST = Panel("upper_bound", "Cost of the plan", "lower_bound", "No plan costs less")
USED = Panel("vehicles_used", "Vehicles used")
DETAILS = (
    Panel("mean_wait", "Mean wait (minutes)"),
    Panel("mean_ride", "Mean ride (minutes)"),
    USED,
    Panel("vehicle_distance", "Vehicle distance"),
    Panel("routing_cost", "Routing cost"),
)
SETTINGS_IN_WORDS = {
    "fleet_size": "Vehicles in the fleet",
    "serve_share": "Share to be served",
    "demand_share": "Share of the table's trips",
    "demand_seed": "Draw of the demand",
    "dispatch": "Planned ahead or live",
    "time_limit_seconds": "Time limit (seconds)",
    "pickup_window_minutes": "Pickup window (minutes)",
    "max_ride_factor": "Longest ride (times the direct one)",
}
# The slide is 16:9. Its charts are drawn smaller and scaled up, which enlarges their text.
SLIDE, SCALE, MARGIN, MAIN_WIDTH = (1280, 720), 1.35, 24, 500
LEGEND_ROW, LEGEND_LETTER, MOST_LINES = 26, 9.5, 12
DASHES = "7 5"


def sweep_chart(columns: Columns, swept: Sequence[str], draw: str) -> str:
    """A line for each case and combination of the other swept settings. The runs that differ only
    in the setting `draw` make a mean and a band."""
    table = pd.DataFrame(columns)
    key, *others = [name for name in swept if name != draw] or [draw]
    values, runs = list(dict.fromkeys(table[key])), table[table.upper_bound.notna()].copy()
    requests = (runs.served + runs.unserved).replace(0, np.nan)
    runs["percent"], runs["most_percent"] = (
        100 * runs[n] / requests for n in ("served", "most_served")
    )
    runs["place"] = runs[key].map(dict(zip(values, _places(values), strict=True)))
    lines = [group for _, group in runs.groupby(["case", *others], sort=False)]
    main = _main_panel(runs, key)
    title = f"{main.title.split(' (')[0]}, by {_in_words(key).split(' (')[0].lower()}"
    marks = [element("text", text=title, x=MARGIN, y=48, font_size=30, font_weight=600)]
    names = [_line_name(group, others, runs.case.nunique() > 1) for group in lines]
    draws = runs[draw].nunique() if draw in swept and key != draw else 1
    legend, top = _legend(names, main, draws)
    width, height = (SLIDE[0] - MARGIN) / SCALE, (SLIDE[1] - top) / SCALE
    boxes = [(0.0, 0.0, float(MAIN_WIDTH), height)]
    half = (width - MAIN_WIDTH) / 2, height / 2
    boxes += [(MAIN_WIDTH + x * half[0], y * half[1], *half) for y in (0, 1) for x in (0, 1)]
    for panel, (x, y, *size) in zip([main, *_details(runs, main, key)], boxes, strict=False):
        chart = _chart(panel, lines, _across(key, values, 12 if panel is main else 4), *size)
        move = f"translate(0 {top}) scale({SCALE}) translate({x:.0f} {y:.0f})"
        marks.append(f'<g transform="{move}">{"".join(chart.marks)}</g>')
    drawn = picture(SLIDE[1], f"{title} ({key})", [*marks, *legend], SLIDE[0])
    return drawn.replace("<svg ", f'<svg width="{SLIDE[0]}" height="{SLIDE[1]}" ', 1)


def _main_panel(runs: pd.DataFrame, key: str) -> Panel:
    if runs.fleet_needed.notna().any():
        return FLEET
    return SERVED if runs.percent.nunique() > (key != "fleet_size") else COST


def _details(runs: pd.DataFrame, main: Panel, key: str) -> Iterator[Panel]:
    panels = [SERVED._replace(bound="")] * (main is not SERVED) + list(DETAILS)
    is_given = main is FLEET or key == "fleet_size"
    return (p for p in panels if runs[p.column].notna().any() and not (p is USED and is_given))


def _chart(
    panel: Panel, lines: list[pd.DataFrame], across: Axis, width: float, height: float
) -> Chart:
    shown = [panel.column, *filter(None, [panel.bound])]
    most = max(float(np.nan_to_num(runs[shown].astype(float).max().max())) for runs in lines)
    is_count = panel in (FLEET, USED)
    up = number_axis(
        panel.title, 0, 100 if panel.column == SERVED.column else max(most, 1), is_count
    )
    if not panel.bound:
        ticks = number_ticks(0, up.high, is_count, 4)
        up = Axis(up.title, 0, up.high, [(value, _brief(value)) for value, _ in ticks])
    chart = Chart(panel.title, across, up, height, width, left=58 + 26 * (panel is COST))
    for number, runs in enumerate(lines):
        paint, by_place = colour(number), runs.groupby("place")
        if panel.bound and len(bounds := _spread(by_place[panel.bound])):
            chart.line(bounds.index, bounds["mean"], paint, panel.bound_title, 1.5, DASHES)
        if not len(figures := _spread(by_place[panel.column])):
            continue
        x, (means, lows, highs) = figures.index.to_numpy(), figures.to_numpy().T
        outline = points(chart.x([*x, *x[::-1]]), chart.y([*lows, *highs[::-1]]))
        chart.marks.append(element("polygon", points=outline, fill=paint, opacity=0.18))
        chart.line(x, means, paint, width=2.5 if panel.bound else 2)
        for place, mean in zip(x.tolist(), means.tolist(), strict=True):
            tip = f"{', '.join(by_place.get_group(place).run)}: {mean:,.6g}"
            chart.dot(place, mean, paint, tip, 4 if panel.bound else 2.5)
            if panel.bound and len(lines) * len(x) <= MOST_LINES:
                below = {
                    "x": float(chart.x(place)),
                    "y": float(chart.y(mean)) + (19 if panel is SERVED else -10),
                }
                label = f"{mean:,.0f}" if mean >= 1000 else f"{mean:.3g}"
                chart.marks.append(
                    element("text", "", label, **below, fill=paint, text_anchor="middle")
                )
    return chart


def _spread(figures: "pd.api.typing.SeriesGroupBy") -> pd.DataFrame:
    """Only where every draw has the figure."""
    spread = figures.agg(["mean", "min", "max"]).astype(float)
    return spread[figures.count() == figures.size()]


def _legend(names: list[str], main: Panel, draws: int) -> tuple[list[str], int]:
    """Its marks, and where it ends."""
    entries: list[tuple[str, str, dict[str, str]]]
    entries = [(name, colour(number), {}) for number, name in enumerate(names[:MOST_LINES])]
    entries.append(
        (main.bound_title, colour(0) if len(names) == 1 else "#555", {"stroke_dasharray": DASHES})
    )
    if draws > 1:
        band = {"stroke_width": "14", "opacity": "0.25"}
        entries.append((f"Range of {draws:,} draws", entries[-1][1], band))
    marks, x, y = [], float(MARGIN), 84
    for name, paint, style in entries:
        if x + (width := 64 + LEGEND_LETTER * len(name)) > SLIDE[0] and x > MARGIN:
            x, y = MARGIN, y + LEGEND_ROW
        stroke = {"stroke": paint, "stroke_width": "3"} | style
        marks.append(element("line", "", "", x1=x, x2=x + 32, y1=y - 6, y2=y - 6, **stroke))
        marks.append(element("text", text=name, x=x + 40, y=y, font_size=18))
        x += width
    return marks, y + 6


def _line_name(runs: pd.DataFrame, others: list[str], names_the_case: bool) -> str:
    first, ways = runs.iloc[0], {"ahead": "Planned ahead", "live": "Dispatched live"}
    parts = [PurePath(first.case).name or first.case] * names_the_case
    parts += [ways.get(first[key].lower(), f"{_in_words(key)}: {first[key]}") for key in others]
    return shortened(", ".join(parts), 90) or "The plan found"


def _in_words(key: str) -> str:
    return SETTINGS_IN_WORDS.get(key, key.replace("_", " ").capitalize())


def _brief(value: float) -> str:
    size, letter = next(
        own for own in ((1e9, "G"), (1e6, "M"), (1e3, "k"), (0, "")) if value >= own[0]
    )
    return f"{value / (size or 1):g}{letter}"


def _places(values: list[str]) -> list[float]:
    """Numbers stand to scale; anything else stands in the order given."""
    numbers = pd.to_numeric(pd.Series(values), errors="coerce").to_numpy(dtype=float)
    return (numbers if np.isfinite(numbers).all() else np.arange(len(values), dtype=float)).tolist()


def _across(key: str, values: list[str], most_named: int) -> Axis:
    places = _places(values)
    margin = 0.08 * (np.ptp(places) or 1.0)
    named = sorted(zip(places, (shortened(value, 2 * most_named) for value in values), strict=True))
    ticks = named[:: -(-len(values) // (most_named + 1))]
    title = _in_words(key) if most_named > 4 else _in_words(key).split(" (")[0]
    return Axis(title, min(places) - margin, max(places) + margin, ticks)
