"""In the search, a vehicle with time to spare pays for where it ends up, not for its way home."""

import numpy as np

from vrplite_batch.dispatch.roaming import may_roam
from vrplite_batch.dispatch.step import Step
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import UNREACHABLE, Stops
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.plan import make_plan


def priced_ends(step: Step, prices: Ints) -> Stops:
    """In place of the movable vehicles' destinations. The price of each place becomes its leg to
    the snapshot's spare one."""
    problem, spare = step.movable.problem, len(prices) - 1
    problem.travel[:, :spare, spare] = prices[:spare]
    ends, priced = problem.destinations, problem._replace(stops=problem.stops.copy())
    roam = [may_roam(step.day.journeys[vehicle]) for vehicle in step.movable.vehicles.tolist()]
    home = problem.travel[:, :, np.unique(ends["place"])]
    furthest = home.max(initial=0, where=home < UNREACHABLE)  # it must still get there in time
    priced.destinations["place"][roam] = spare
    priced.destinations["closes"][roam] -= furthest * (ends["closes"][roam] < NO_LIMIT)
    is_due_home = make_plan(priced, step.plan.routes).route_costs == np.inf
    priced.destinations[is_due_home] = ends[is_due_home]
    return priced.destinations
