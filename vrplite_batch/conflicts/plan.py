"""A path for every vehicle, with what it costs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrplite_batch.conflicts.paths import Path, cost_of, order_of
from vrplite_batch.conflicts.track import Track
from vrplite_batch.model.arrays import Flags, Ints
from vrplite_batch.model.stops import agent_of


@dataclass(frozen=True, eq=False)
class TrackPlan:
    paths: tuple[Path, ...]
    routing_cost: float
    cost: float
    served: int


def make_plan(track: Track, paths: Sequence[Path]) -> TrackPlan:
    routing_cost = sum(cost_of(track, vehicle, path) for vehicle, path in enumerate(paths))
    served = served_by(track, [order_of(path) for path in paths] if track.passengers else [])
    cost = routing_cost + track.penalties[~served].sum()
    return TrackPlan(tuple(paths), routing_cost, cost, int(served.sum()))


def served_by(track: Track, orders: Sequence[Ints]) -> Flags:
    served = np.zeros(track.passengers, np.bool_)
    for order in orders:
        served[agent_of(order)] = True
    return served
