"""The space-time diagram of a network that is one line: a train graph."""

import numpy as np
import scipy

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.network import Network
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.report.svg import Axis, Chart, colour, element, shortened, time_axis

HEIGHT, MOST_NAMES = 480, 24
MOST_NODES = 2000
FARTHEST_ASIDE = 0.1  # of the line's length: sidings and loops may lie so far off it


def train_graph(layout: Layout) -> tuple[str, str] | None:
    """The picture and its caption; None unless the case has conflicts and runs on a line."""
    network, trips = layout.case.network, layout.solution.trips
    if not (network.sections and trips) or (along := _positions(network)) is None:
        return None
    roomy = network.sections.limit[network.sections.of_node] > 1
    names: list[tuple[float, str]] = []
    for node in np.argsort(~roomy, kind="stable").tolist():
        if all(abs(along[node] - taken) > along.max() / MOST_NAMES / 1.5 for taken, _ in names):
            names.append((along[node], network.nodes.ids[node]))
    span = min(t.visits[0].departure for t in trips), max(t.visits[-1].departure for t in trips)
    up = Axis("Node", -0.06 * along.max(), 1.06 * along.max(), names)
    chart = Chart("Train graph", time_axis(layout.timeline, *layout.minutes(span)), up, HEIGHT)
    for trip, passage in zip(trips, layout.walks, strict=True):
        entries, times = passage.with_waits()
        held_up = float(layout.minutes(trip.held_up))
        name, stroke = layout.case.vehicles[trip.vehicle].id, colour(trip.vehicle)
        minutes, heights = layout.minutes(times), along[passage.node[entries]]
        chart.marks.append(f'<g class="train" data-vehicle="{trip.vehicle}">')
        chart.line(minutes, heights, stroke, f"{name}: held up {held_up:g} minutes")
        x, y = float(chart.x(minutes[0])), float(chart.y(heights[0]))
        y += 14 if heights[0] < along.max() / 2 else -6
        label = {"x": x, "y": y, "fill": stroke, "text_anchor": "middle"}
        chart.marks += [element("text", name, shortened(name), **label), "</g>"]
    caption = (
        "A train graph: the nodes stand by their running time along the line. "
        "Vehicles pass where their lines cross, and wait where a line is level."
    )
    return chart.svg(), caption


def _positions(network: Network) -> Floats | None:
    """Ticks from one end."""
    arcs, size = network.arcs, len(network.nodes.ids)
    if size > MOST_NODES or not len(arcs.tail):
        return None
    ticks = np.full((size, size), np.inf)
    np.minimum.at(ticks, (arcs.tail, arcs.head), arcs.ticks)
    graph = scipy.sparse.csgraph.csgraph_from_dense(ticks, null_value=np.inf)

    def ticks_from(node: np.intp) -> Floats:
        return scipy.sparse.csgraph.dijkstra(graph, directed=False, indices=node)

    if np.isinf(from_first := ticks_from(np.intp(0))).any():
        return None
    back = ticks_from(from_first.argmax())
    along = ticks_from(back.argmax())
    aside = (along + back - along.max()) / 2
    few_abreast = size <= 2 * len(np.unique(along))
    return along if few_abreast and aside.max() <= FARTHEST_ASIDE * along.max() else None
