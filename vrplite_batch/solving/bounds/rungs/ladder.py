"""Takes the relaxations up to their bounds, the most promising first."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vrplite_batch.kernels.decorators import load_package
from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import Problem, origins
from vrplite_batch.model.stops import first_stop
from vrplite_batch.model.validity import Bound
from vrplite_batch.solving.bounds import flow
from vrplite_batch.solving.bounds.limits import latest_end
from vrplite_batch.solving.bounds.rungs.counting import (
    for_counting,
    is_worth_counting,
    with_least_fleet,
)
from vrplite_batch.solving.bounds.rungs.goals import has_few_goals
from vrplite_batch.solving.bounds.rungs.owed import by_goals
from vrplite_batch.solving.bounds.rungs.rung import Rung, passenger_visiting_costs
from vrplite_batch.solving.bounds.rungs.sample import Sample
from vrplite_batch.solving.bounds.rungs.seats import by_seats, seat_costs
from vrplite_batch.solving.bounds.rungs.trial import passes_trial
from vrplite_batch.solving.bounds.rungs.unpaired import MOST_STOPS, unpaired
from vrplite_batch.solving.pricing.states.exploring import MOST_STATES
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.plan import Plan

Builder = Callable[[Problem, Plan], Rung | None]

RUNG_SHARE, RIVAL = 0.6, 0.8  # of the time left, where the next rung promises this much as well
COUNTING_SHARE = 0.6
STATES_PER_SECOND = 15_000
# What each rung is expected to reach: of the rides, of the sample's cost, and of the plan's.
SEATS_REACH, SAMPLE_REACH, UNPAIRED_REACH = 1.5, 0.85, 0.85
NEAR_ENOUGH = 0.2  # a gap by goals that no other rung is likely to beat
ROOMY = 0.25  # where the seats' own rides are less of the plan than this, pairs matter little


def climb_ladder(progress: Progress) -> None:
    problem, plan, budget = _within_a_day(progress), progress.plan, progress.budget
    if progress.finished:
        return
    buses = progress.trusts(Bound.GOALS) and has_few_goals(problem)
    if buses and (rung := by_goals(budget, problem, plan)):
        _take(progress, rung)
        if progress.finished or progress.gap < NEAR_ENOUGH:
            return
    rides = float(seat_costs(problem).sum())
    rungs: list[tuple[float, Builder]] = [(SEATS_REACH * rides, by_seats)]
    unshared = rides - float(passenger_visiting_costs(problem).sum())
    roomy = unshared < ROOMY * plan.routing_cost or is_worth_counting(progress)
    listed = min(MOST_STOPS / first_stop(problem.passengers), 1) ** 2
    rungs.append((UNPAIRED_REACH * plan.cost * listed * (1 if roomy else 0.6), unpaired))
    room = int(min(STATES_PER_SECOND * budget.remaining, 0.7 * MOST_STATES)) + 1000
    with budget.at_most(0.15 * budget.remaining):
        sample = Sample(problem, plan, budget, room)
    rungs.append((SAMPLE_REACH * sample.promise(), lambda *_: sample.rung()))
    rungs.sort(key=lambda rung: rung[0])
    while rungs and rungs[-1][0] > progress.lower_bound and not progress.finished:
        promise, build = rungs.pop()
        contested = rungs and rungs[-1][0] > RIVAL * promise
        with budget.at_most((RUNG_SHARE if contested else 1.0) * budget.remaining):
            _take(progress, build(problem, plan))


def bound_by_flow(progress: Progress, build: Builder, least_vehicles: int = 0) -> None:
    if not progress.finished:
        _take(progress, build(_within_a_day(progress), progress.plan), least_vehicles)


def _take(progress: Progress, rung: Rung | None, least_vehicles: int = 0) -> None:
    budget = progress.budget
    if rung is None or not progress.trusts(rung.name) or not passes_trial(progress, rung):
        return
    if rung.counts_vehicles and progress.trusts(Bound.LEAST_FLEET) and is_worth_counting(progress):
        with budget.at_most(COUNTING_SHARE * budget.remaining):
            vehicles = _count_vehicles(progress, rung)
        rung = with_least_fleet(progress, rung, vehicles) if vehicles else rung
    if (
        least_vehicles > rung.network.least_vehicles
        and len(rung.riders) == progress.relaxed.passengers
    ):
        rung = replace(rung, network=replace(rung.network, least_vehicles=least_vehicles))

    def report(bound: float, prices: Floats) -> bool:
        bound += rung.settled + rung.beyond.sum()
        progress.raise_bound(rung.name, bound, rung.passenger_prices(prices))
        progress.record(rung.name.value)
        return progress.close_enough or not progress.trusts(rung.name)

    _rise(progress, rung, report)


def _count_vehicles(progress: Progress, rung: Rung) -> int:
    fixed, least = float(origins(progress.problem)["charge"].min()), 0

    def report(bound: float, _: Floats) -> bool:
        nonlocal least
        if not bound - 1e-6 <= len(progress.plan.used):
            progress.drop(Bound.LEAST_FLEET, "it asks for more vehicles than the plan uses")
        elif (vehicles := math.ceil(bound - 1e-6)) > least:
            least = vehicles
            progress.raise_bound(Bound.LEAST_FLEET, least * fixed)
            progress.record("least_fleet")
        return least >= len(progress.plan.used) or not progress.trusts(Bound.LEAST_FLEET)

    _rise(progress, for_counting(progress, rung), report)
    return least if progress.trusts(Bound.LEAST_FLEET) else 0


def _rise(progress: Progress, rung: Rung, report: Callable[[float, Floats], bool]) -> None:
    from vrplite_batch.solving.bounds.flow.rising import Rise  # most cases never come here

    progress.budget.excuse(load_package(flow.__name__))

    def grids(most: int) -> int:
        """Whole minutes or even parts of one, since times are often stated so."""
        ticks, minute = min(most, rung.grid), progress.relaxed.departure_step
        return ticks // minute * minute or minute // math.ceil(minute / ticks)

    if not progress.finished:
        prices = np.append(rung.prices, np.zeros(rung.network.kinds))
        Rise(rung.network, grids, prices, progress.budget, report).run()


def _within_a_day(progress: Progress) -> Problem:
    """With the windows closed at a time that no route of a better plan outlasts."""
    problem = progress.basic._replace(stops=progress.basic.stops.copy())
    end = latest_end(progress.relaxed, progress.plan.cost)
    problem.stops["closes"] = np.minimum(problem.stops["closes"], end)
    return problem
