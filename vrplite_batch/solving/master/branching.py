"""Ways to split a node whose LP solution is fractional."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.model.arrays import Flags
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import agent_of, is_first
from vrplite_batch.solving.master.restrictions import Restrictions, RouteLimit
from vrplite_batch.solving.master.tuning import MASTER
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.fleet import VehicleTypes
from vrplite_batch.solving.route.groups import with_alternatives
from vrplite_batch.solving.route.packed import Routes

FRACTIONAL = 1e-5


@dataclass(frozen=True, eq=False)
class Branch:
    """Between them the two sides hold every plan that the node held."""

    name: str  # agents are numbered from 1 among those in the problem
    sides: tuple[tuple[str, Restrictions], tuple[str, Restrictions]]


def split_on_count(rules: Restrictions, last: Flags, fewer: int) -> Branch:
    """On the number of routes that end with one of these passengers."""
    more = replace(rules, route_limits=(*rules.route_limits, RouteLimit(last, -1, -fewer - 1)))
    less = replace(rules, route_limits=(*rules.route_limits, RouteLimit(last, 1, fewer)))
    name = "vehicles" if last.all() else f"vehicles ending with the last {last.sum()} passengers"
    return Branch(name, ((f">= {fewer + 1}", more), (f"<= {fewer}", less)))


def candidates(
    incumbent: RoadIncumbent, rules: Restrictions, routes: Routes, amounts: NDArray
) -> list[Branch]:
    """The likeliest choices of each sort, in turns. There are none if the solution is a plan."""
    fleet, passengers, used = incumbent.fleet, len(rules.must_serve), amounts.sum()
    everyone = np.ones(passengers, dtype=np.bool_)
    counts = [split_on_count(rules, everyone, math.floor(used))] if _is_fractional(used) else []
    if counts and fleet.types == 1:
        return counts
    if incumbent.relaxed.wait_rate and passengers > MASTER.late_count_passengers:
        counts += _on_late_vehicles(incumbent, rules, routes, amounts)
    by_type = np.zeros((routes.size, fleet.types))
    by_type[np.arange(routes.size), fleet.type_of[routes.vehicle]] = amounts
    assigned = (routes.incidence(passengers) @ by_type).T
    served = [
        _on_serving(incumbent.relaxed, rules, p) for p in _most_fractional(assigned.sum(axis=0))
    ]
    if served:
        return counts + served
    pairs = [divmod(index, passengers) for index in _most_fractional(assigned.ravel())]
    sorts = [
        counts,
        [
            _on_assignment(incumbent.relaxed, rules, fleet, *pair)
            for pair in pairs[: MASTER.most_assignments]
        ],
        _on_arcs(incumbent.relaxed, rules, routes, amounts),
    ]
    return [branch for turn in itertools.zip_longest(*sorts) for branch in turn if branch]


def _on_late_vehicles(
    incumbent: RoadIncumbent, rules: Restrictions, routes: Routes, amounts: NDArray
) -> list[Branch]:
    """Where waiting is paid, the LP saves by keeping half a vehicle out late."""
    due = incumbent.relaxed.second_stops["opens"]
    endings = np.bincount(routes.last_passengers(), amounts, len(due))
    last_times = np.unique(due[endings > 0])
    times, spans = last_times[1:], np.diff(last_times)
    still_out = np.array([endings[due >= time].sum() for time in times])
    doubt = np.abs(still_out - still_out.round())
    chosen: dict[int, Branch] = {}
    for index in np.argsort(-doubt * np.sqrt(spans), kind="stable").tolist():
        fewer = math.floor(still_out[index])
        if doubt[index] > 0.1 and len(chosen) < MASTER.most_late_counts and fewer not in chosen:
            chosen[fewer] = split_on_count(rules, due >= times[index], fewer)
    return list(chosen.values())


def _is_fractional(value: float) -> bool:
    return abs(value - round(value)) > FRACTIONAL


def _most_fractional(values: NDArray, weights: NDArray | float = 1.0) -> list[int]:
    doubts = np.abs(values - values.round())
    chosen = np.flatnonzero(doubts > FRACTIONAL)
    order = np.argsort(-(doubts * weights)[chosen].round(6), kind="stable")
    return chosen[order[: MASTER.most_of_a_sort]].tolist()


def _serving(
    problem: Problem, rules: Restrictions, passenger: int, types: NDArray, must: bool
) -> Restrictions:
    allowed, must_serve = rules.allowed.copy(), rules.must_serve.copy()
    if must:
        allowed[:, with_alternatives(problem, np.array([passenger]))] = False
    allowed[:, passenger] = rules.allowed[:, passenger] & types
    must_serve[passenger] |= must
    return replace(rules, allowed=allowed, must_serve=must_serve)


def _on_serving(problem: Problem, rules: Restrictions, passenger: int) -> Branch:
    anyone = np.ones(len(rules.allowed), dtype=np.bool_)
    yes = _serving(problem, rules, passenger, anyone, True)
    no = _serving(problem, rules, passenger, ~anyone, False)
    return Branch(f"served(p{passenger + 1})", (("= 1", yes), ("= 0", no)))


def _on_assignment(
    problem: Problem, rules: Restrictions, fleet: VehicleTypes, vehicle_type: int, passenger: int
) -> Branch:
    """The paper's x(v,p), where v stands for all the vehicles of its type."""
    this = np.arange(fleet.types) == vehicle_type
    yes = _serving(problem, rules, passenger, this, True)
    no = _serving(problem, rules, passenger, ~this, False)
    return Branch(
        f"x(v{fleet.leader[vehicle_type] + 1},p{passenger + 1})", (("= 1", yes), ("= 0", no))
    )


def _on_arcs(
    problem: Problem, rules: Restrictions, routes: Routes, amounts: NDArray
) -> list[Branch]:
    """Works between identical vehicles, where x(v,p) would only swap their names. Long arcs lift
    the bound most."""
    owners, stops, places = routes.owners(), routes.stops.astype(np.int64), problem.stops
    inside = owners[:-1] == owners[1:]
    arcs, which = np.unique((stops[:-1] * len(places) + stops[1:])[inside], return_inverse=True)
    flows = np.bincount(which, amounts[owners[:-1][inside]])
    tails, heads = np.divmod(arcs, len(places))
    branches = []
    for index in _most_fractional(flows, problem.ticks(places[tails], places[heads]) + 1.0):
        arc = int(tails[index]), int(heads[index])
        yes = replace(rules, forced=(*rules.forced, arc))
        no = replace(rules, banned=(*rules.banned, arc))
        branches.append(Branch(f"arc({','.join(map(_name, arc))})", (("= 1", yes), ("= 0", no))))
    return branches


def _name(stop: int) -> str:
    return f"{'o' if is_first(stop) else 'd'}{agent_of(stop) + 1}"
