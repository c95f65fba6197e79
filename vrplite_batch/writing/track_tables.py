"""The tables of a case with conflicts: who holds each place when, and the prices of places."""

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.network import Network
from vrplite_batch.model.solution import TURN
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.writing.columns import Columns, texts
from vrplite_batch.writing.layout import Layout


def shared_turns(layout: Layout) -> NDArray[np.void]:
    """On the sections that more than one vehicle uses."""
    turns = np.empty(0, TURN) if layout.solution.turns is None else layout.solution.turns
    handovers = (np.diff(turns["section"]) == 0) & (np.diff(turns["vehicle"]) != 0)
    return turns[np.isin(turns["section"], turns["section"][1:][handovers])]


def passing_order_table(layout: Layout) -> Columns:
    turns, vehicle_ids = shared_turns(layout), texts(v.id for v in layout.case.vehicles)
    places = _places(layout, turns["section"])
    parks, on_link = turns["leaves"] == NO_LIMIT, places["place_type"] == "link"
    return {
        **places,
        "order": 1 + np.arange(len(turns)) - np.searchsorted(turns["section"], turns["section"]),
        "vehicle_id": vehicle_ids[turns["vehicle"]],
        "entry_time": layout.minutes(turns["enters"]),
        "exit_time": layout.minutes(np.where(parks, np.nan, turns["leaves"] + on_link)),
        "clear_time": layout.minutes(np.where(parks, np.nan, turns["clear"])),
        "wait_time": layout.minutes(turns["waited"]),
    }


def conflict_price_table(layout: Layout) -> Columns:
    log = [record.tolls for record in layout.solution.lagrangian_log if record.tolls]
    section, tick, price, holders = (
        np.concatenate([np.empty(0, np.int64), *(getattr(tolls, name) for tolls in log)])
        for name in ("section", "tick", "price", "holders")
    )
    return {
        "iteration": np.repeat(np.arange(len(log)), [len(tolls.tick) for tolls in log]),
        **_places(layout, section),
        "time": layout.minutes(tick),
        "price": price.astype(float).round(6),
        "vehicles": holders,
    }


def _places(layout: Layout, numbers: NDArray[np.integer]) -> Columns:
    sections = layout.case.network.sections
    kinds, ids = (sections.kinds, sections.ids) if sections else ((), ())
    return {"place_type": texts(kinds)[numbers], "place_id": texts(ids)[numbers]}


def contested_places(layout: Layout, most: int) -> list[tuple[str, float, int]]:
    """Those that vehicles wait for longest: the name, the minutes, and the turns taken there."""
    turns = shared_turns(layout)
    numbers, where, counts = np.unique(turns["section"], return_inverse=True, return_counts=True)
    waited = layout.minutes(np.bincount(where, turns["waited"], len(numbers)))
    worst = np.argsort(-waited, kind="stable")[: min(most, np.count_nonzero(waited))]
    names = (_place_name(layout.case.network, number) for number in numbers[worst].tolist())
    return list(zip(names, waited[worst].tolist(), counts[worst].tolist(), strict=True))


def _place_name(network: Network, section: int) -> str:
    """A link goes by its ends, where those have names and it has a number."""
    assert network.sections is not None
    kind, name = network.sections.kinds[section], network.sections.ids[section]
    if kind == "link" and name.isdecimal():
        arc = np.argmax(network.arcs.link == section - len(network.nodes.ids))
        ends = [network.nodes.ids[end[arc]] for end in (network.arcs.tail, network.arcs.head)]
        if not all(map(str.isdecimal, ends)):
            return " to ".join(ends[::-1] if network.arcs.backward[arc] else ends)
    return f"{kind} {name}"
