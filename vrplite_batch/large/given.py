"""A user's plan for a large case. Each route is judged alone, and kept or dropped whole."""

from itertools import chain, pairwise

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.records import case_stops
from vrplite_batch.explain.given.baseline import Baseline
from vrplite_batch.explain.given.breaches import Breach, describe
from vrplite_batch.explain.given.judge import Judge
from vrplite_batch.explain.given.review import CANNOT_RUN, NOT_PLANNED
from vrplite_batch.explain.given.trimming import riders_on
from vrplite_batch.explain.outcomes import outcomes_of
from vrplite_batch.large.region import Region
from vrplite_batch.large.working_plan import WorkingPlan
from vrplite_batch.model.arrays import ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.given_plan import GivenPlan
from vrplite_batch.model.lines import with_legs
from vrplite_batch.model.network import Network
from vrplite_batch.model.solution import Trip
from vrplite_batch.model.stops import first_stop
from vrplite_batch.network.classes import FleetRoads

WHOLE_ROUTE = "The starting plan leaves out that route"


def start_from(
    given: GivenPlan, region: Region, plan: WorkingPlan, budget: Budget
) -> tuple[Baseline, Network]:
    """Puts what holds of it into the plan. Raises InputError where one that is to be evaluated
    breaks a rule. The network is that of its legs."""
    case = _with_given_legs(region.case, given)
    judge, trips = Judge(case, region.whole, FleetRoads(case)), dict[int, Trip]()
    faults, driving = list(given.faults), () if region.problem.stays else region.idle
    for vehicle, route in sorted(given.routes.items()):
        if budget.interrupt.is_set():
            raise KeyboardInterrupt
        if not route:
            continue
        verdict = (
            judge.verdict(vehicle, route) if vehicle in region.idle else [Breach(0, CANNOT_RUN)]
        )
        if isinstance(verdict, Trip):
            trips[vehicle] = verdict
        else:
            breaches = verdict if given.evaluated else verdict[:1]
            faults += [f"{describe(case, given, vehicle, breach)}." for breach in breaches]
    if faults and given.evaluated:
        raise InputError(*faults)
    warnings = [f"{fault} {WHOLE_ROUTE}." for fault in faults[len(given.faults) :]]
    warnings += _drop_broken_bundles(case, given, trips)
    _put_into(plan, case, trips)
    for vehicle in set(driving) - trips.keys():
        if isinstance(verdict := judge.verdict(vehicle, ()), Trip):
            trips[vehicle] = verdict
    laid_out = tuple(trips[vehicle] for vehicle in sorted(trips))
    reasons = [passenger.off_network or NOT_PLANNED for passenger in case.passengers]
    outcomes = outcomes_of(case, judge.tariff, laid_out, region.direct.tolist(), reasons)
    served = (number for number, outcome in enumerate(outcomes) if outcome.vehicle is not None)
    cost = sum(trip.cost for trip in laid_out) + sum(case.penalties_beside(served))
    stayed = tuple(vehicle for vehicle in region.idle if vehicle not in trips)
    return Baseline(given, laid_out, outcomes, cost, stayed, tuple(warnings)), case.network


def _with_given_legs(case: Case, given: GivenPlan) -> Case:
    nodes, legs = np.array([stop.node for stop in case.all_stops()]), []
    for vehicle in range(len(case.vehicles)):
        origin = first_stop(len(case.passengers) + vehicle)
        legs += [
            (origin, origin + 1),
            *pairwise([origin, *given.routes.get(vehicle, ()), origin + 1]),
        ]
    return with_legs(case, *nodes[np.array(legs)].T)


def _drop_broken_bundles(case: Case, given: GivenPlan, trips: dict[int, Trip]) -> list[str]:
    """In place: the routes of those who have lost a mate. Returns the warning."""
    bundles = {
        vehicle: {case.passengers[number].all_or_none for number in riders_on(case, route)} - {""}
        for vehicle, route in given.routes.items()
    }
    before = len(trips)
    while True:
        broken = set(chain(*(own for vehicle, own in bundles.items() if vehicle not in trips)))
        if not (stranded := [vehicle for vehicle in trips if bundles[vehicle] & broken]):
            break
        for vehicle in stranded:
            del trips[vehicle]
    return [
        f"{given.name}: an all_or_none is served whole or not at all, so the starting plan leaves "
        f"out {before - len(trips):,} more of its routes."
    ] * (len(trips) < before)


def _put_into(plan: WorkingPlan, case: Case, trips: dict[int, Trip]) -> None:
    numbers = case_stops(case)
    for vehicle, trip in trips.items():
        visits = [(visit.stop, visit.start) for visit in trip.visits]
        taken = zip(case.errands.breaks[vehicle], trip.breaks, strict=False)
        for index, rest in reversed(list(taken)):
            visits.insert(rest.after + 1, (case.errands.stop_number(index), rest.start))
        stops, starts = np.transpose(visits)
        plan.set_course(vehicle, ints([numbers[stops], starts]), trip.cost)
    plan.note_waiting()
