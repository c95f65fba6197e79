"""The last timing of a route that was planned on bounds of its legs: on the legs themselves."""

from itertools import pairwise

import numpy as np

from vrplite_batch.model.arrays import Flags, Ints
from vrplite_batch.model.problem import Problem, restrict, stops_of
from vrplite_batch.network.profiles import Profiler
from vrplite_batch.solving.route.packed import Route, Routes, pack, passengers_on

MOST_TICKS = 30_000_000  # in the table of one route


def on_exact_legs(
    problem: Problem, vehicle: int, route: Route, nodes: Ints, profiler: Profiler, halt: Flags
) -> tuple[Problem, Routes] | None:
    """The route, and a problem of it alone in which each stop knows the leg to its next one at
    every tick. `nodes` are those of the problem's stops. None if time or room runs out."""
    agents = np.array(passengers_on(route), np.int32), np.array([vehicle], np.int32)
    alone, outer = restrict(problem, *agents), stops_of(*agents, problem.passengers)
    inner = {stop: own for own, stop in enumerate(outer.tolist())}
    course = [len(outer) - 2, *(inner[stop] for stop in route), len(outer) - 1]
    stops, begins = alone.stops, alone.stops["opens"] + alone.stops["service"]
    earliest, latest = _leaving_times(alone, course)
    tails = course[:-1]
    counts = np.clip(latest - begins[tails] + 1, 1, stops["sample_count"][tails])
    if counts.sum() > MOST_TICKS:
        return None
    firsts, table = np.cumsum(counts) - counts, np.zeros(counts.sum(), np.int32)
    stops["first_sample"][tails], stops["sample_count"][tails], stops["column"] = firsts, counts, 0
    for (here, there), first, count, leave in zip(
        pairwise(course), firsts, counts, earliest, strict=True
    ):
        if halt[0]:
            return None
        ticks = table[first + leave - begins[here] : first + count]
        profiler.fill(ticks, int(nodes[outer[here]]), int(nodes[outer[there]]), int(leave))
    exact = alone._replace(timed_travel=table.reshape(-1, 1), sample_step=1)
    return exact, pack([0], [tuple(course[1:-1])])


def _leaving_times(problem: Problem, course: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Between which each stop but the last must be left, even at the best speeds."""
    stops = problem.stops[course]
    legs = problem.travel[stops["place"][:-1], stops["place"][1:]].astype(np.int64)
    leaving = np.append(0, np.cumsum(legs + stops["service"][1:]))  # without any waiting
    soonest = np.maximum.accumulate(stops["opens"] + stops["service"] - leaving)
    spare = (stops["closes"] + stops["service"] - leaving)[1:]
    return (leaving + soonest)[:-1], leaving[:-1] + np.minimum.accumulate(spare[::-1])[::-1]
