"""Puts the report together. Everything that a user wrote is escaped."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from string import Template

import numpy as np

from vrplite_batch.model.stops import ABSENT, first_stop, second_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.writing.headline import headline
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.report.bundle import ASSETS, bundle, inert_json, read
from vrplite_batch.writing.report.excerpt import MOST_BYTES, Excerpt, choose_excerpt, excerpt_note
from vrplite_batch.writing.report.figures import Figure, cost_figures, cost_parts, service_figures
from vrplite_batch.writing.report.live_chart import live_chart
from vrplite_batch.writing.report.plan_data import plan_data
from vrplite_batch.writing.report.service_chart import service_chart
from vrplite_batch.writing.report.solver_charts import bounds_chart, price_chart
from vrplite_batch.writing.report.space_time import space_time_diagram
from vrplite_batch.writing.report.train_graph import train_graph
from vrplite_batch.writing.result import Result
from vrplite_batch.writing.track_tables import contested_places

MOST_LISTED, MOST_RANKED = 500, 10


def report_page(result: Result) -> Iterator[str]:
    layout, folder, assets = result.layout, result.case.folder, bundle()
    trains, excerpt = train_graph(layout), choose_excerpt(layout)
    data = inert_json(plan_data(layout, excerpt))
    if (size := len(data.encode())) > MOST_BYTES:
        excerpt = choose_excerpt(layout, 1.3 * excerpt.one_in * size / MOST_BYTES)
        data = inert_json(plan_data(layout, excerpt))
    diagram = space_time_diagram(layout) if result.solution.trips and not trains else None
    solver = {
        "Bounds over time": bounds_chart(layout),
        "Passenger prices": price_chart(layout),
        "Space-time diagram": diagram,
    }
    yield Template(read(ASSETS / "page.html")).substitute(
        name=escape(folder.resolve().name if folder else "Plan"),
        policy=assets.policy,
        style=f"<style>{assets.style}</style>",
        service=_figures(service_figures(result)),
        headline=escape(" ".join(headline(result))),
        conflicts=_chart("h2", "Train graph", trains) + _hold_ups(result),
        excerpt=excerpt_note(layout, excerpt),
        live=_chart("h2", "Through the day", live_chart(result)),
        by_hour=_chart("h2", "Service by hour", service_chart(result)),
        unserved=_unserved(result, excerpt),
        warnings=_warnings(result),
        costs=_figures(cost_figures(result)),
        cost_parts=escape(cost_parts(result)),
        solver="".join(_chart("h3", *entry) for entry in solver.items()),
        scripts=f'<script type="application/json" id="plan">{data}'
        f"</script>\n<script>{assets.script}</script>",
    )


def _figures(figures: Iterable[Figure]) -> str:
    return "".join(f"<div><b>{value}</b> {name}</div>" for value, name in figures)


def _chart(heading: str, title: str, chart: tuple[str, str] | None) -> str:
    if chart is None:
        return ""
    svg, caption = chart
    return (
        f'<{heading}>{title}</{heading}><p class="note">{escape(caption)}</p>'
        f'<div class="chart">{svg}</div>\n'
    )


def _hold_ups(result: Result) -> str:
    layout, vehicles = result.layout, result.case.vehicles
    if not result.case.settings.conflicts:
        return ""
    trips = sorted((t for t in result.solution.trips if t.held_up), key=lambda t: -(t.held_up or 0))
    if not trips:
        return '<h2>Hold-ups</h2><p class="note">None: no vehicle is held up by another.</p>\n'
    places = [
        (name, f"{wait:,.2f}", f"{n:,}") for name, wait, n in contested_places(layout, MOST_RANKED)
    ]
    held = [
        (vehicles[t.vehicle].id, f"{layout.minutes(t.held_up):,.2f}") for t in trips[:MOST_RANKED]
    ]
    return (
        '<h2>Hold-ups</h2><p class="note">The most contested places, and the vehicles that lose '
        "most by waits and detours. passing_order.csv and vehicle.csv have them all.</p>"
        f'<div class="pair">{_table(("Place", "Minutes waited for it", "Turns"), places)}'
        f"{_table(('Vehicle', 'Minutes held up'), held)}</div>\n"
    )


def _unserved(result: Result, excerpt: Excerpt) -> str:
    case, layout = result.case, result.layout
    left_out = [n for n, outcome in enumerate(result.solution.outcomes) if outcome.is_left_out]
    rows = [
        [
            case.passengers[number].id,
            _booked(layout, first_stop(number)),
            _booked(layout, second_stop(number)),
            result.solution.outcomes[number].reason,
        ]
        for number in [n for n in left_out if n in excerpt.passengers][:MOST_LISTED]
    ]
    if not rows:
        return ""
    listed = _table(("Request", "From", "To", "Why"), rows)
    more = f'<p class="note">passenger.csv has all {len(left_out):,}.</p>'
    more *= len(left_out) > len(rows)
    return f'<h2>Not served</h2><div class="long" id="unserved">{listed}</div>{more}\n'


def _booked(layout: Layout, number: int) -> str:
    case, stop = layout.case, layout.stops[number]
    node = None if layout.kinds[number] == ABSENT else layout.places(np.array([stop.node]))[0][0]
    opens = f"from {case.time_text(stop.opens)}" * bool(stop.opens)
    closes = f"by {case.time_text(stop.closes)}" if stop.closes < NO_LIMIT else ""
    return ", ".join(filter(None, (stop.address or node, opens, closes)))


def _warnings(result: Result) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in result.warnings[:MOST_LISTED])
    return f'<h2>Warnings</h2><ul class="long">{items}</ul>\n' if items else ""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{name}</th>" for name in header)
    body = "".join(
        "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
