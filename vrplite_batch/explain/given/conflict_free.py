"""A given plan under conflicts: its own paths, or else paths found for its orders."""

from collections.abc import Sequence

import numpy as np

from vrplite_batch.compile.records import case_stops
from vrplite_batch.conflicts.incumbent import TrackIncumbent
from vrplite_batch.conflicts.methods import TrackSolver
from vrplite_batch.conflicts.paths import TrackPlan, make_plan
from vrplite_batch.explain.given.baseline import Baseline
from vrplite_batch.explain.given.replay import Replay
from vrplite_batch.explain.no_plan import in_the_way
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import GivenPlan

FOLLOWING_SHARE = 0.4  # of the time left


def conflict_free(
    case: Case, given: GivenPlan, alone: Baseline, incumbent: TrackIncumbent
) -> TrackPlan | None:
    """`alone` is the plan on an empty track. Raises InputError for one that is evaluated and has
    conflicts; for a start, that is a warning and None."""
    track, names, orders = incumbent.track, case_stops(case), [ints([])] * len(case.vehicles)
    for trip in alone.trips:
        orders[trip.vehicle] = names[np.array([v.stop for v in trip.visits[1:-1]], np.intp)]
    if given.steps:
        paths, faults = Replay(case, track, given).paths(orders)
        if not faults:
            return make_plan(track, paths)
        if given.evaluated and not given.steps_borrowed:
            raise InputError(*faults)
        incumbent.warnings.append(f"{faults[0]} So only the order of the stops is kept.")
    elif given.evaluated:
        incumbent.warnings.append(
            f"{given.name} has no paths, so the cost is that of the best paths found for its "
            "stops. To have paths and times judged too, give them as in trajectory.csv."
        )
    return _follow(case, given, orders, incumbent)


def _follow(
    case: Case, given: GivenPlan, orders: Sequence[Ints], incumbent: TrackIncumbent
) -> TrackPlan | None:
    budget = incumbent.budget
    frozen = TrackIncumbent(incumbent.track._replace(frozen=True), incumbent.settings, budget)
    solver = TrackSolver(frozen, max(map(len, orders)))
    with budget.share(FOLLOWING_SHARE):
        solver.follow(orders)
    if frozen.plan:
        return frozen.plan
    if budget.interrupt.is_set():
        raise KeyboardInterrupt
    why = f"At best {in_the_way(case, met)}" if (met := solver.obstacle) else "Time ran out"
    message = f"{given.name}: no conflict-free paths were found for its stops. {why}."
    if given.evaluated:
        raise InputError(f"{message} Change their order, or raise time_limit_seconds.")
    incumbent.warnings.append(f"{message} The run starts from their order alone.")
    return None
