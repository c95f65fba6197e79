"""Chooses among the relaxations by what each promises, and takes them to their bounds."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vrplite_batch.kernels.decorators import load_package
from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import first_stop
from vrplite_batch.solving.bounds import flow
from vrplite_batch.solving.bounds.limits import latest_end
from vrplite_batch.solving.bounds.relaxations.goals import by_goals, has_few_goals
from vrplite_batch.solving.bounds.relaxations.least_fleet import (
    for_counting,
    is_worth_counting,
    with_least_fleet,
)
from vrplite_batch.solving.bounds.relaxations.relaxation import (
    FlowRelaxation,
    passenger_visiting_costs,
)
from vrplite_batch.solving.bounds.relaxations.sample import Sample
from vrplite_batch.solving.bounds.relaxations.seats import by_seats, seat_costs
from vrplite_batch.solving.bounds.relaxations.self_check import passes_check
from vrplite_batch.solving.bounds.relaxations.unpaired import MOST_STOPS, unpaired
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.pricing.pickup_delivery.exploring import MOST_STATES
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.plan import Plan

Builder = Callable[[Problem, Plan], FlowRelaxation | None]


def bound_by_portfolio(incumbent: RoadIncumbent) -> None:
    problem, plan, budget = _within_a_day(incumbent), incumbent.plan, incumbent.budget
    if incumbent.finished:
        return
    buses = incumbent.trusts(Bound.GOALS) and has_few_goals(problem)
    if buses and (relaxation := by_goals(budget, problem, plan)):
        _take(incumbent, relaxation)
        if incumbent.finished or incumbent.gap < RELAX.near_enough:
            return
    rides = float(seat_costs(problem).sum())
    relaxations: list[tuple[float, Builder]] = [(RELAX.seats_reach * rides, by_seats)]
    unshared = rides - float(passenger_visiting_costs(problem).sum())
    roomy = unshared < RELAX.roomy * plan.routing_cost or is_worth_counting(incumbent)
    listed = min(MOST_STOPS / first_stop(problem.passengers), 1) ** 2
    relaxations.append(
        (RELAX.unpaired_reach * plan.cost * listed * (1 if roomy else 0.6), unpaired)
    )
    room = int(min(RELAX.states_per_second * budget.remaining, 0.7 * MOST_STATES)) + 1000
    with budget.share(RELAX.probe_share):
        sample = Sample(problem, plan, budget, room)
    relaxations.append((RELAX.sample_reach * sample.promise(), lambda *_: sample.relaxation()))
    relaxations.sort(key=lambda relaxation: relaxation[0])
    while relaxations and relaxations[-1][0] > incumbent.lower_bound and not incumbent.finished:
        promise, build = relaxations.pop()
        contested = relaxations and relaxations[-1][0] > RELAX.rival * promise
        with budget.share(RELAX.contested_share if contested else 1.0):
            _take(incumbent, build(problem, plan))


def bound_by_flow(incumbent: RoadIncumbent, build: Builder, least_vehicles: int = 0) -> None:
    if not incumbent.finished:
        _take(incumbent, build(_within_a_day(incumbent), incumbent.plan), least_vehicles)


def _take(
    incumbent: RoadIncumbent, relaxation: FlowRelaxation | None, least_vehicles: int = 0
) -> None:
    budget = incumbent.budget
    if (
        relaxation is None
        or not incumbent.trusts(relaxation.name)
        or not passes_check(incumbent, relaxation)
    ):
        return
    if (
        relaxation.counts_vehicles
        and incumbent.trusts(Bound.LEAST_FLEET)
        and is_worth_counting(incumbent)
    ):
        with budget.share(RELAX.counting_share):
            vehicles = _count_vehicles(incumbent, relaxation)
        relaxation = with_least_fleet(incumbent, relaxation, vehicles) if vehicles else relaxation
    if (
        least_vehicles > relaxation.network.least_vehicles
        and len(relaxation.riders) == incumbent.relaxed.passengers
    ):
        relaxation = replace(
            relaxation, network=replace(relaxation.network, least_vehicles=least_vehicles)
        )

    def report(bound: float, prices: Floats) -> bool:
        bound += relaxation.settled + relaxation.beyond.sum()
        incumbent.raise_bound(relaxation.name, bound, relaxation.passenger_prices(prices))
        incumbent.record(relaxation.name.value)
        return incumbent.close_enough or not incumbent.trusts(relaxation.name)

    _rise(incumbent, relaxation, report)


def _count_vehicles(incumbent: RoadIncumbent, relaxation: FlowRelaxation) -> int:
    fixed, least = float(incumbent.problem.origins["charge"].min()), 0

    def report(bound: float, _: Floats) -> bool:
        nonlocal least
        if not bound - 1e-6 <= len(incumbent.plan.used):
            incumbent.drop(Bound.LEAST_FLEET, "it asks for more vehicles than the plan uses")
        elif (vehicles := math.ceil(bound - 1e-6)) > least:
            least = vehicles
            incumbent.raise_bound(Bound.LEAST_FLEET, least * fixed)
            incumbent.record("least_fleet")
        return least >= len(incumbent.plan.used) or not incumbent.trusts(Bound.LEAST_FLEET)

    _rise(incumbent, for_counting(incumbent, relaxation), report)
    return least if incumbent.trusts(Bound.LEAST_FLEET) else 0


def _rise(
    incumbent: RoadIncumbent, relaxation: FlowRelaxation, report: Callable[[float, Floats], bool]
) -> None:
    from vrplite_batch.solving.bounds.flow.stages import Stages  # most cases never come here

    incumbent.budget.excuse(load_package(flow.__name__))

    def grids(most: int) -> int:
        """Whole minutes or even parts of one, since times are often stated so."""
        ticks, minute = min(most, relaxation.grid), incumbent.relaxed.departure_step
        return ticks // minute * minute or minute // math.ceil(minute / ticks)

    if not incumbent.finished:
        prices = np.append(relaxation.prices, np.zeros(relaxation.network.types))
        Stages(relaxation.network, grids, prices, incumbent.budget, report).run()


def _within_a_day(incumbent: RoadIncumbent) -> Problem:
    """With the windows closed at a time that no route of a better plan outlasts."""
    problem = incumbent.basic._replace(stops=incumbent.basic.stops.copy())
    end = latest_end(incumbent.relaxed, incumbent.plan.cost)
    problem.stops["closes"] = np.minimum(problem.stops["closes"], end)
    return problem
