"""Why those of an all_or_none are left out, though some of them could be served."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from vrplite_batch.model.case import Case
from vrplite_batch.model.given_plan import listed
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import first_stop, is_haul, partner_of
from vrplite_batch.solving.route.packed import Route, costed, pack
from vrplite_batch.solving.search.insertion import Inserter

MOST_STOPS_TRIED = 500_000  # in all the routes that are costed to place one passenger


def bundles_of(case: Case) -> dict[str, list[int]]:
    """Those of two rows or more."""
    members = defaultdict(list)
    for number, passenger in enumerate(case.passengers):
        members[passenger.all_or_none].append(number)
    return {name: own for name, own in members.items() if name and len(own) > 1}


def goes_with(case: Case, mates: Sequence[int], fate: str) -> str:
    bundle = case.passengers[mates[0]].all_or_none
    return f"its all_or_none {bundle} also has {names_of(case, mates)}, {fate}"


def names_of(case: Case, numbers: Sequence[int]) -> str:
    return listed([case.passengers[number].id for number in numbers])


def added_together(
    problem: Problem, routes: Sequence[Route], members: Sequence[int]
) -> float | None:
    """What they add, each in turn at its cheapest place. None where that is not known: there are
    too many places, or any but the last needs a further reload or charge."""
    routes, added = list(routes), 0.0
    for member in members[:-1]:
        paired = not is_haul(problem.first_stops["kind"][member])
        if sum((len(route) + 1) ** (2 + paired) for route in routes) > MOST_STOPS_TRIED:
            return None
        before = costed(problem, pack(range(len(routes)), routes)).cost
        ways = [_ways(route, first_stop(member), paired) for route in routes]
        owners = [vehicle for vehicle, own in enumerate(ways) for _ in own]
        tried = costed(problem, pack(owners, [way for own in ways for way in own]))
        best = int((extra := tried.cost - before[owners]).argmin())
        if extra[best] == np.inf:
            return None if problem.has_errands else np.inf
        routes[owners[best]], added = tried.route(best), added + float(extra[best])
    return added + Inserter(problem, routes).added_cost(members[-1])


def _ways(route: Route, stop: int, paired: bool) -> list[Route]:
    gaps = range(len(route) + 1)
    if not paired:
        return [(*route[:gap], stop, *route[gap:]) for gap in gaps]
    return [
        (*route[:on], stop, *route[on:off], partner_of(stop), *route[off:])
        for on, off in combinations_with_replacement(gaps, 2)
    ]
