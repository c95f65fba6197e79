"""Identical vehicles form one kind, and so one subproblem."""

from dataclasses import dataclass

import numpy as np

from vrplite_batch.model.arrays import Floats, Ints, ints
from vrplite_batch.model.problem import Problem, destinations, origins
from vrplite_batch.solving.routes.packed import costed, pack


@dataclass(frozen=True, eq=False)
class Fleet:
    kind: Ints  # of each vehicle
    leader: Ints  # the first vehicle of each kind, which stands for it
    count: Ints
    idle_cost: Floats  # of one vehicle of each kind that serves nobody

    @property
    def kinds(self) -> int:
        return len(self.leader)

    @property
    def total_idle_cost(self) -> float:
        return float(self.count @ self.idle_cost)


def group_fleet(problem: Problem) -> Fleet:
    traits = ["place", "opens", "closes", "seats", "charge"]
    ends = zip(
        origins(problem)[traits].tolist(), destinations(problem)[traits].tolist(), strict=True
    )
    numbers: dict[tuple, int] = {}
    kind = ints([numbers.setdefault(vehicle, len(numbers)) for vehicle in ends])
    _, leader, count = np.unique(kind, return_index=True, return_counts=True)
    idle = costed(problem, pack(ints(leader), [()] * len(leader)))
    return Fleet(kind, ints(leader), ints(count), idle.cost)


def steady_fleet(problem: Problem) -> Fleet:
    """With every leg at its best speed, so that no route is cheaper than staying idle."""
    return group_fleet(problem._replace(sample_step=0, cautious=False))
