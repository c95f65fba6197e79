"""Takes a relaxation up to its bound."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vrplite_batch.kernels.decorators import load_package
from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import UNREACHABLE, Problem, origins
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.bounds import flow
from vrplite_batch.solving.bounds.flow.rising import Rise
from vrplite_batch.solving.bounds.rungs.rung import Rung
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.plan import Plan

Builder = Callable[[Problem, Plan], Rung | None]


def bound_by_flow(progress: Progress, build: Builder, least_vehicles: int = 0) -> None:
    if progress.finished:
        return
    progress.budget.excuse(load_package(flow.__name__))
    if rung := build(_within_a_day(progress), progress.plan):
        if len(rung.riders) == progress.relaxed.passengers:
            rung = replace(rung, network=replace(rung.network, least_vehicles=least_vehicles))
        rise = _rise_on(progress, rung)
        rise.begin()
        rise.finish()


def _rise_on(progress: Progress, rung: Rung) -> Rise:
    problem, network = progress.relaxed, rung.network

    def report(bound: float, prices: Floats) -> bool:
        rows = (prices * network.needed)[: -network.kinds]
        paid = rung.beyond + np.bincount(rung.riders, rows, problem.passengers)
        progress.raise_bound(min(bound + rung.beyond.sum(), progress.plan.cost), paid)
        progress.record(rung.name)
        return progress.close_enough

    def grids(most: int) -> int:
        """Whole minutes or even parts of one, since times are often stated so."""
        ticks, minute = min(most, rung.grid), problem.departure_step
        return ticks // minute * minute or minute // math.ceil(minute / ticks)

    prices = np.append(rung.prices, np.zeros(network.kinds))
    return Rise(network, grids, prices, progress.budget, report)


def _within_a_day(progress: Progress) -> Problem:
    """With the windows closed at a time that no route of a better plan outlasts."""
    problem = progress.relaxed._replace(stops=progress.relaxed.stops.copy())
    stops, travel = problem.stops, problem.travel
    driving = travel.max(axis=0, initial=0, where=travel < UNREACHABLE)[stops["place"]].sum()
    if problem.travel_rate:
        driving = min(driving, math.ceil(progress.plan.cost / problem.travel_rate))
    begin = max(stops["opens"].max(), origins(problem)["closes"].max())
    end = int(begin) + int(driving) + int(stops["service"].sum())
    stops["closes"] = np.minimum(stops["closes"], min(end, NO_LIMIT))
    return problem
