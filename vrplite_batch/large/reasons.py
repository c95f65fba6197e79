"""Why a large plan leaves out whom it does.

Those whom no vehicle could serve are explained as in any case, on a small one that has only them
and a vehicle of each type. For the others, the last part that tried them has the word.
"""

from dataclasses import replace

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.explain.bundles import bundles_of, goes_with, names_of
from vrplite_batch.explain.left_out import OUT_OF_TIME, busy, too_dear, why_left_out
from vrplite_batch.explain.outcomes import UNEXPLAINED, passenger_outcomes
from vrplite_batch.large.region import Region
from vrplite_batch.model.arrays import Flags, Floats, Ints, ints
from vrplite_batch.model.lines import all_pairs, with_legs
from vrplite_batch.model.remoteness import remote_places
from vrplite_batch.model.stops import first_stop
from vrplite_batch.reading.limits import COST
from vrplite_batch.runs.road_run import RoadRun
from vrplite_batch.schedule.charges import Tariff

AT_ONCE, MOST_TYPES = 150, 300
NEAREST = 2  # vehicles to each passenger, where there are more types than that


def reasons_for(region: Region, unserved: Flags, added: Floats, budget: Budget) -> list[str]:
    """By passenger. `added` is what serving each would have cost, or NaN if that was not tried."""
    case, bundles = region.case, bundles_of(region.case)
    alone = {n: rider.off_network for n, rider in enumerate(case.passengers) if rider.off_network}
    alone |= dict.fromkeys(np.flatnonzero(region.hopeless).tolist(), UNEXPLAINED)
    doubtful = np.flatnonzero(region.hopeless)
    if len(region.leaders) <= MOST_TYPES:  # a rule may bar them that the bound knows nothing of
        doubtful = np.append(
            doubtful, np.flatnonzero(unserved & region.possible & (added == np.inf))
        )
    with budget.overtime():
        for first in range(0, len(doubtful), AT_ONCE):
            found = {} if budget.spent else _alone(region, ints(doubtful[first:][:AT_ONCE]), budget)
            alone |= found
            if not found and first >= np.count_nonzero(region.hopeless):
                break
    reasons, remote = [""] * len(unserved), remote_places(case)
    for number in np.flatnonzero(unserved).tolist():
        passenger, mates = case.passengers[number], bundles.get(case.passengers[number].all_or_none)
        if number in alone:
            reason = alone[number]
        elif barred := [mate for mate in mates or () if mate in alone]:
            reason = goes_with(case, barred, "which no vehicle can serve")
        elif added[number] == np.inf:
            reason = busy(case, passenger, "near it")
        elif mates and added[number] < np.inf:
            rows = f"the rows of its all_or_none {passenger.all_or_none} ({names_of(case, mates)})"
            reason = f"no way was found to serve {rows} together for less than their penalties"
        elif added[number] >= (penalty := region.problem.agents["penalty"][number]):
            reason = too_dear(added[number], penalty)
        else:
            reason = OUT_OF_TIME
        reasons[number] = f"{remote[number]} ({reason})" if number in remote else reason
    return reasons


def _alone(region: Region, passengers: Ints, budget: Budget) -> dict[int, str]:
    """For those of them whom an idle fleet could not serve."""
    case = region.case
    riders = tuple(
        replace(case.passengers[number], group="", all_or_none="", penalty=COST)
        for number in passengers.tolist()
    )
    fleet = tuple(case.vehicles[number] for number in _fleet_for(region, passengers))
    settings = replace(case.settings, time_limit_seconds=budget.remaining)
    small = replace(case, passengers=riders, vehicles=fleet, settings=settings)
    if case.network.lines:
        small = with_legs(small, *all_pairs(np.unique([s.node for s in small.all_stops()])))
    run = RoadRun(small, budget)
    if not run.prepared.complete:
        return {}
    known, tariff = (small, run.prepared, run.incumbent), Tariff(small, run.prepared.whole)
    outcomes = passenger_outcomes(*known, (), tariff, run.roads, why_left_out(*known))
    reasons = zip(passengers.tolist(), (outcome.reason for outcome in outcomes), strict=True)
    return {number: reason for number, reason in reasons if reason != OUT_OF_TIME}


def _fleet_for(region: Region, passengers: Ints) -> list[int]:
    """One of each type; of too many, the nearest, and the first and last on shift of each kind."""
    case, problem, leaders = region.case, region.problem, region.leaders
    names = set[str]().union(*(case.passengers[n].vehicle_ids for n in passengers.tolist()))
    chosen = {number for number, vehicle in enumerate(case.vehicles) if vehicle.id in names}
    if len(leaders) <= MOST_TYPES:
        return sorted(chosen.union(leaders.tolist())) or [0]
    depots = region.points[first_stop(problem.passengers + leaders)]
    for point in region.points[first_stop(passengers)]:
        apart = np.nan_to_num(np.linalg.norm(depots - point, axis=1))
        chosen.update(leaders[apart.argpartition(NEAREST)[:NEAREST]].tolist())
    for times in (-problem.origins["opens"], problem.destinations["closes"]):
        in_order = (int(number) for number in leaders[times[leaders].argsort()])
        kinds = {(v.skills, v.seats, v.loads): n for n in in_order for v in [case.vehicles[n]]}
        chosen.update(list(kinds.values())[:MOST_TYPES])
    return sorted(chosen)
