"""Takes a relaxation to its bound: builds its network, checks it, and raises its prices."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from vrplite_batch.kernels.decorators import load_package
from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.solving.bounds import flow
from vrplite_batch.solving.bounds.limits import latest_end
from vrplite_batch.solving.bounds.relaxations.least_fleet import (
    for_counting,
    is_worth_counting,
    with_least_fleet,
)
from vrplite_batch.solving.bounds.relaxations.pairs import Pairs
from vrplite_batch.solving.bounds.relaxations.relaxation import FlowRelaxation
from vrplite_batch.solving.bounds.relaxations.sample import Sample
from vrplite_batch.solving.bounds.relaxations.self_check import passes_check
from vrplite_batch.solving.bounds.relaxations.unpaired import unpaired
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.pricing.pickup_delivery.exploring import LINKS_PER_STATE, MOST_STATES
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.plan import Plan
from vrplite_batch.solving.steps import Steps, for_a_share

if TYPE_CHECKING:
    from vrplite_batch.solving.bounds.flow.stages import Stages

FEW_LINKS = 10_000  # cost next to nothing

Builder = Callable[[Problem, Plan], FlowRelaxation | None]
Watcher = Callable[[FlowRelaxation, "Stages"], None]


def sample_steps(incumbent: RoadIncumbent, reach: float) -> Steps:
    """Its first step tells what it promises: `reach` of what the plan spends on the sample."""
    budget = incumbent.budget
    room = int(min(RELAX.states_per_second * budget.remaining, 0.7 * MOST_STATES)) + 1000
    with budget.share(RELAX.probe_share):
        sample = Sample(_within_a_day(incumbent), incumbent.plan, budget, room)
    yield reach * sample.promise()
    yield from flow_steps(incumbent, lambda *_: sample.relaxation())


def pairs_steps(incumbent: RoadIncumbent) -> Steps:
    """Unpaired stops, and then more exact pairs at each turn. Short turns find their prices, until
    one has as many as the time allows."""
    budget, pairs = incumbent.budget, Pairs(incumbent.basic, incumbent.budget)
    yield from flow_steps(incumbent, unpaired, 0, pairs.watch)
    links = 0
    while pairs.links > links:
        links, seconds = pairs.links, budget.remaining / RELAX.pairs_rounds
        affordable = (seconds / pairs.round_seconds) ** (1 / RELAX.pairs_effort)
        is_last = affordable < 3 * RELAX.pairs_growth
        growth = affordable if is_last else RELAX.pairs_growth
        most = min(growth * max(links, FEW_LINKS), MOST_STATES * LINKS_PER_STATE)
        if most >= RELAX.least_pairs_growth * links:
            steps = flow_steps(incumbent, partial(pairs.relaxation, most), 0, pairs.watch)
            short = not is_last and most < MOST_STATES * LINKS_PER_STATE
            yield from for_a_share(budget, RELAX.pairs_turn_share if short else 1.0, steps)


def flow_steps(
    incumbent: RoadIncumbent, build: Builder, least_vehicles: int = 0, watch: Watcher | None = None
) -> Steps:
    if incumbent.finished:
        return
    relaxation = build(_within_a_day(incumbent), incumbent.plan)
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
        counting = _count_vehicles(incumbent, relaxation)
        yield from for_a_share(incumbent.budget, RELAX.counting_share, counting)
        fixed = float(incumbent.problem.origins["charge"].min())
        vehicles = round(incumbent.claims.get(Bound.LEAST_FLEET, 0.0) / fixed)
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

    yield from _rise(incumbent, relaxation, report, watch)


def _count_vehicles(incumbent: RoadIncumbent, relaxation: FlowRelaxation) -> Steps:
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

    return _rise(incumbent, for_counting(incumbent, relaxation), report)


def _rise(
    incumbent: RoadIncumbent,
    relaxation: FlowRelaxation,
    report: Callable[[float, Floats], bool],
    watch: Watcher | None = None,
) -> Steps:
    from vrplite_batch.solving.bounds.flow.stages import Stages  # most cases never come here

    incumbent.budget.compile(partial(load_package, flow.__name__))

    def grids(most: int) -> int:
        """Whole minutes or even parts of one, since times are often stated so."""
        ticks, minute = min(most, relaxation.grid), incumbent.relaxed.departure_step
        return ticks // minute * minute or minute // math.ceil(minute / ticks)

    if not incumbent.finished:
        prices = np.append(relaxation.prices, np.zeros(relaxation.network.types))
        stages = Stages(relaxation.network, grids, prices, incumbent.budget, report)
        if watch:
            watch(relaxation, stages)
        yield from stages.steps()


def _within_a_day(incumbent: RoadIncumbent) -> Problem:
    """With the windows closed at a time that no route of a better plan outlasts."""
    problem = incumbent.basic._replace(stops=incumbent.basic.stops.copy())
    end = latest_end(incumbent.relaxed, incumbent.plan.cost)
    problem.stops["closes"] = np.minimum(problem.stops["closes"], end)
    return problem
