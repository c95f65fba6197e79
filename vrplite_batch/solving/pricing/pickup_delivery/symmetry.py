"""Symmetry breaking: passengers who differ only in name, called twins, are taken in turn.

Any plan can be renamed so that each vehicle serves a run of them, first in and first out. That
spares the DP their permutations.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, first_stop, is_first, second_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.groups import has_alternatives
from vrplite_batch.solving.route.packed import Route


class Twins(NamedTuple):
    eldest: Ints  # the first passenger who is like each
    previous: Ints  # the last before each; -1 for the eldest


def find_twins(problem: Problem) -> Twins:
    eldest, previous = np.arange(problem.passengers), np.full(problem.passengers, -1)
    # Out of turn a ride is longer, and the hold that this calls for may miss a slow period.
    holds_may_pay = (problem.first_stops["max_ride"] < NO_LIMIT) & (problem.sample_step > 0)
    # Out of turn, one may alight where another has just boarded.
    loops = problem.alight_first & (problem.first_stops["place"] == problem.second_stops["place"])
    latest: dict[tuple, int] = {}
    stops, agents = problem.stops.copy(), problem.agents.copy()
    stops["first_sample"] = agents["group"] = agents["sibling"] = agents["mate"] = 0
    ends = stops[::2].tolist(), stops[1::2].tolist()
    rules = agents.tolist(), map(tuple, problem.loads.tolist())
    groups = np.where(has_alternatives(problem), eldest, -1).tolist()
    for passenger, traits in enumerate(zip(*ends, *rules, groups, strict=False)):
        if traits in latest and not (holds_may_pay[passenger] or loops[passenger]):
            eldest[passenger], previous[passenger] = eldest[latest[traits]], latest[traits]
        latest[traits] = passenger
    return Twins(ints(eldest), ints(previous))


def in_turn(problem: Problem, routes: Sequence[Route]) -> list[Route]:
    """Each route by itself, renamed to take the first twins, first in and first out."""
    eldest, families = find_twins(problem).eldest.tolist(), defaultdict(list)
    for passenger, family in enumerate(eldest):
        families[family].append(passenger)

    def renamed(route: Route) -> Iterator[int]:
        seen = Counter[tuple[int, bool]]()
        for stop in route:
            family, first = key = eldest[agent_of(stop)], is_first(stop)
            yield (first_stop if first else second_stop)(families[family][seen[key]])
            seen[key] += 1

    return [tuple(renamed(route)) for route in routes]


@inline
def is_in_turn(twins: Twins, here: int, aboard: Ints, stop: int) -> bool:
    """Whether `stop` may follow `here`. Those `aboard` are sorted."""
    passenger = agent_of(stop)
    latest = agent_of(here) if twins.eldest[agent_of(here)] == twins.eldest[passenger] else -1
    for rider in aboard:
        if twins.eldest[rider] == twins.eldest[passenger]:
            if not is_first(stop):
                return rider == passenger
            latest = rider
    return latest < 0 or twins.previous[passenger] == latest
