"""The plan against time: the paper's space-time diagram."""

import numpy as np

from vrplite_batch.writing.layout import Layout, driven
from vrplite_batch.writing.report.figures import LARGER_UNITS
from vrplite_batch.writing.report.svg import (
    BOTTOM,
    TOP,
    Axis,
    Chart,
    clock,
    colour,
    number_axis,
    time_axis,
)
from vrplite_batch.writing.walk import NONE, Walk

MOST_NAMED_NODES = 40
MOST_DIAGRAM_VEHICLES = 10
ERRAND_FILL = "#000"


def space_time_diagram(layout: Layout) -> tuple[str, str]:
    """The picture and its caption. On a large network, distance stands in for place."""
    case, trips = layout.case, layout.solution.trips
    busiest = sorted(range(len(trips)), key=lambda index: -len(trips[index].visits))
    shown = [i for i in busiest if trips[i].is_used or case.settings.conflicts][
        :MOST_DIAGRAM_VEHICLES
    ] or busiest[:1]
    walks = [layout.walks[index] for index in shown]
    nodes = np.unique(np.concatenate([passage.node for passage in walks]))
    if len(nodes) <= MOST_NAMED_NODES:
        heights = [np.searchsorted(nodes, passage.node).astype(float) for passage in walks]
        up = Axis(
            "Node",
            -0.5,
            len(nodes) - 0.5,
            [(row, name or "") for row, name in enumerate(layout.places(nodes)[0])],
        )
        caption = "Which node each vehicle is at, and when."
    else:
        heights, title = _distances(layout, walks)
        up = number_axis(title, 0, max(float(height[-1]) for height in heights))
        caption = "How far each vehicle has driven, and when."
    across = time_axis(
        layout.timeline,
        *layout.minutes((min(w.departure[0] for w in walks), max(w.departure[-1] for w in walks))),
    )
    chart = Chart("Space-time diagram", across, up, max(320, 14 * len(up.ticks) + TOP + BOTTOM))
    everyone = sum(trip.is_used or case.settings.conflicts for trip in trips) <= len(shown)
    for rank, (index, passage, height) in enumerate(zip(shown, walks, heights, strict=True)):
        entries, times = passage.with_waits()
        stroke = colour(trips[index].vehicle if everyone else rank)  # the map's, where they suffice
        chart.line(
            layout.minutes(times),
            height[entries],
            stroke,
            f"Vehicle {case.vehicles[trips[index].vehicle].id}",
        )
        for entry in passage.visits()[1:-1].tolist():
            stop, minute = int(passage.stop[entry]), float(layout.minutes(passage.start[entry]))
            time = clock(layout.timeline.shown(minute))
            event, rider = layout.event(stop), layout.passenger_id(stop)
            tip = f"{event} of {rider} at {time}" if rider else f"{event} at {time}"
            fill = ERRAND_FILL if not rider else stroke if event == "pickup" else "#fff"
            chart.dot(minute, height[entry], fill, tip, 3.5, stroke)
    caption += " Filled dots are pickups, open dots deliveries; a level line is time at a stop."
    if any((passage.stop >= len(layout.dummies)).any() for passage in walks):
        caption += " Black dots are reloads and charges."
    if not everyone:
        caption += f" Only the {len(shown)} busiest vehicles are drawn."
    return chart.svg(), caption


def _distances(layout: Layout, walks: list[Walk]) -> tuple[list[np.ndarray], str]:
    network = layout.case.network
    unit, per_unit = LARGER_UNITS.get(stated := layout.case.settings.length_unit or "", (stated, 1))
    amounts, title = network.links.length[network.arcs.link] / per_unit, f"Distance ({unit})"
    if any(np.isnan(amounts[driven(passage)]).any() for passage in walks):
        amounts, title = layout.minutes(network.arcs.ticks), "Minutes of road driven"
    return [np.cumsum(np.where(w.arc == NONE, 0.0, amounts[w.arc])) for w in walks], title
