"""The exact schedule of a route whose time-dependent legs were known only at sample times."""

from itertools import pairwise

import numpy as np

from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.problem import UNREACHABLE, Problem, restrict, stops_of
from vrplite_batch.network.paths import PathFinder
from vrplite_batch.solving.routes.packed import Route, pack, passengers_on, timed

MOST_PASSES = 2000


def exact_starts(
    problem: Problem, vehicle: int, route: Route, sampled: list[int], nodes: Ints, paths: PathFinder
) -> list[int]:
    """The starts at the origin and each stop. Of the `sampled` ones only the departure is kept.

    Each pass times the route by the rules, on legs looked up at the last pass's times. The times
    only rise and never overshoot, so they end at the earliest schedule. `nodes` has each stop's.
    """
    riders = ints(sorted(passengers_on(route)))
    names = stops_of(riders, ints([vehicle]), problem.passengers)
    own = {name: stop for stop, name in enumerate(names.tolist())}
    order = [len(names) - 2, *(own[stop] for stop in route), len(names) - 1]
    alone = restrict(problem, riders, ints([vehicle]))
    stops, legs = alone.stops, np.zeros((len(names), 1), dtype=np.int32)
    stops["opens"][-2] = stops["closes"][-2] = sampled[0]
    stops["first_sample"], stops["sample_count"], stops["column"] = np.arange(len(names)), 1, 0
    alone = alone._replace(timed_travel=legs, cautious=False)
    packed = pack([0], [tuple(order[1:-1])])
    looked_up = np.full(len(names), -1)
    for _ in range(MOST_PASSES):
        for here, there in pairwise(order):
            if looked_up[here] != stops["opens"][here]:
                looked_up[here], ends = stops["opens"][here], nodes[names[[here, there]]].tolist()
                ticks = paths.ticks(ends[0], ends[1], int(looked_up[here] + stops["service"][here]))
                legs[here] = UNREACHABLE if ticks is None else ticks
        starts = timed(alone, packed)[1][:-1]
        if (starts == stops["opens"][order[:-1]]).all():
            return starts.tolist()
        stops["opens"][order[:-1]] = starts
    return sampled  # its holds are later than need be, but they too meet every limit
