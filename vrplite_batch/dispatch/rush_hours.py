"""The cautious legs of a Snapshot under rush hours, also from where its vehicles are."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.budget import Budget
from vrplite_batch.compile.sampling import sample_legs
from vrplite_batch.dispatch.atlas import Spot
from vrplite_batch.dispatch.day import Day
from vrplite_batch.model.arrays import Ints, ranks
from vrplite_batch.model.problem import Problem, Stops
from vrplite_batch.model.stops import first_stop
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.solving.route.packed import Route


def with_timed_legs(
    day: Day, steady: Problem, nodes: Ints, starts: Mapping[int, tuple[Spot, Route]], budget: Budget
) -> Problem:
    """`nodes` are by place. `starts` has each vehicle's spot and its stops there, which are sampled
    like any others and then put right."""
    sampled = sample_legs(steady, day.atlas.roads, nodes, day.pace, budget, for_bounds=False)
    if sampled is None:
        raise TimeUpError
    problem = sampled[0]
    columns = np.empty(problem.timed_travel.shape[2], np.int32)
    columns[problem.stops["column"]] = nodes[problem.stops["place"]]
    for vehicle, (spot, bare) in starts.items():
        stops = problem.stops[[first_stop(problem.passengers + vehicle), *bare]]
        table = problem.timed_travel[max(int(problem.shifts["profile"][vehicle]), 1) - 1]
        rows = _rows_of(problem, stops)
        if spot.is_rolling:
            own = day.journeys[vehicle].vehicle.vehicle_class
            table[rows] = day.atlas.timed_row(own, spot, columns, budget)
        table[rows, stops["column"][0]] = 0
    return problem


def _rows_of(problem: Problem, stops: Stops) -> NDArray:
    first = stops["opens"].astype(np.int64)
    ends = np.array([first, first + stops["sample_count"] - 1])
    if problem.sample_step > 1:
        ends = problem.slices["number"][ends // problem.sample_step]
    else:
        ends -= first
    owner, offsets = ranks(ends[1] - ends[0] + 1)
    return (stops["first_sample"] + ends[0])[owner] + offsets
