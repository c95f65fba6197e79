"""The network with its dummy nodes and links, as GMNS tables."""

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.stops import ABSENT
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.writing.columns import Columns, texts
from vrplite_batch.writing.layout import Layout

NODE_TYPES = {
    "pickup": "pickup",
    "delivery": "delivery",
    "transfer": "transfer",
    "start": "origin",
    "end": "destination",
    "unused": "unused",
}


def dummy_links(layout: Layout) -> NDArray[np.int64]:
    """Rows of stop, tail label and head label, in the original's order."""
    rows = []
    for stop in layout.dummies:
        node, event, label = layout.stop_nodes[stop], layout.event(stop), layout.case.label(stop)
        if node == NO_NODE:
            continue
        rows += [] if event in ("start", "unused") else [(stop, node + 1, label)]
        rows += [] if event in ("end", "unused") else [(stop, label, node + 1)]
    return np.array(rows, dtype=np.int64).reshape(-1, 3)


def expanded_node_table(layout: Layout) -> Columns:
    nodes, stops = layout.case.network.nodes, layout.dummies
    size = len(nodes.ids)
    physical = np.concatenate((np.arange(size), layout.stop_nodes[: len(stops)]))
    ids, x, y = layout.places(physical)
    blank: list = [None] * size
    opens, closes = np.array([(stop.opens, stop.closes) for stop in layout.case.stops()], float).T
    unused = np.equal(layout.case.stop_kinds(), ABSENT)
    opens[unused] = closes[unused | (closes == NO_LIMIT)] = np.nan
    return {
        "node_id": layout.expanded_ids,
        "label": np.arange(1, len(physical) + 1),
        "node_type": texts(
            ["physical"] * size + [NODE_TYPES[layout.event(stop)] for stop in stops]
        ),
        "agent_id": texts(blank + [layout.agent_id(stop) for stop in stops]),
        "physical_node_id": ids,
        "x_coord": x,
        "y_coord": y,
        "window_start": layout.minutes(blank + opens.tolist()),
        "window_end": layout.minutes(blank + closes.tolist()),
    }


def expanded_link_table(layout: Layout) -> Columns:
    """A row for each direction in which an open link can be driven. Straight lines join every
    pair of places, so of those only the driven ones are listed."""
    network, (stops, tails, heads) = layout.case.network, dummy_links(layout).T
    arcs, count = network.arcs, len(stops)
    lines = layout.case.settings.network == "straight_lines"
    listed = np.unique(layout.driven_arcs) if lines else np.arange(len(arcs.link))
    links = arcs.link[listed]
    tails, heads = np.append(arcs.tail[listed] + 1, tails), np.append(arcs.head[listed] + 1, heads)
    types = [NODE_TYPES[layout.event(stop)] for stop in stops.tolist()]
    return {
        "link_id": np.arange(1, len(tails) + 1),
        "from_node_id": layout.expanded_ids[tails - 1],
        "to_node_id": layout.expanded_ids[heads - 1],
        "directed": np.ones(len(tails), dtype=np.int64),
        "from_label": tails,
        "to_label": heads,
        "link_type": texts(["physical"] * len(links) + types),
        "physical_link_id": np.concatenate((layout.link_ids[links], np.full(count, None))),
        "length": np.concatenate((network.links.length[links], np.zeros(count))),
        "travel_time": layout.minutes(
            np.append(arcs.ticks[listed], [layout.case.dummy_ticks] * count)
        ),
    }
