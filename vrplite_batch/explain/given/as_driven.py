"""The solver's own verdict on a trip, whatever it knows of the legs."""

import numpy as np

from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.problem import Problem, restrict, stops_of
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.route.packed import costed, pack


def keeps_the_rules(case: Case, whole: Problem, names: Ints, trip: Trip) -> bool:
    """With its departure, and its legs as they were driven. `names` are those of `case_stops`."""
    course = names[[visit.stop for visit in trip.visits]]
    agents = ints(np.unique(agent_of(course[1:-1]))), ints([trip.vehicle])
    alone = restrict(whole, *agents)
    course = ints(np.searchsorted(stops_of(*agents, whole.passengers), course))
    size, legs = len(alone.stops), (course[:-1], course[1:])
    travel = np.zeros((size, size), np.int32)
    travel[legs] = [visit.arrival - trip.leaves(n) for n, visit in enumerate(trip.visits[1:])]
    distance = np.zeros((size * case.is_measured,) * 2)
    if case.is_measured:
        distance[legs] = [case.network.length_of(leg.arcs) for leg in trip.legs]
    alone.stops["place"] = np.arange(size)
    alone.origins["opens"] = alone.origins["closes"] = trip.visits[0].departure
    driven = alone._replace(travel=travel, distance=distance)
    return bool(costed(driven, pack([0], [tuple(course[1:-1].tolist())])).cost[0] < np.inf)
