"""The exact states of as many passengers as can be listed. The others are skipped, for free.

Those kept are the ones who cost most for the companions that they bring.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Floats, Ints, ints
from vrplite_batch.model.parts import restrict, stops_of
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import ABSENT, PICKUP, agent_of, is_haul
from vrplite_batch.solving.bounds.relaxations.relaxation import (
    FlowRelaxation,
    Paths,
    most_visits,
    passenger_visiting_costs,
    spaced_out,
    usual_leg,
)
from vrplite_batch.solving.bounds.relaxations.states import common_grid, of_states, worth_of
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.pricing.pickup_delivery.companions import find_companions
from vrplite_batch.solving.pricing.pickup_delivery.exploring import complete_graph
from vrplite_batch.solving.route.packed import Route, costed, pack
from vrplite_batch.solving.route.plan import Plan

SIZE_ACCURACY = 1.04
LINKS_PER_STATE = 12
MOST_SPACED = 1500


class Sample:
    def __init__(self, problem: Problem, plan: Plan, budget: Budget, room: int) -> None:
        self._problem, self._plan, self._budget, self._room = problem, plan, budget, room
        self._order, self._grid = _spaced(problem, plan, by_merit(problem, budget, RELAX.crowding))
        candidates = self._order[: most_visits(problem, problem.passengers)]
        self.size = most_that_fit(problem, candidates, budget, room)

    def promise(self) -> float:
        """What the plan costs by this relaxation, which the bound cannot exceed."""
        riders = self._order[: self.size]
        return self._cost_of(riders) + float(_skipped(self._problem, riders).sum())

    def relaxation(self) -> FlowRelaxation | None:
        graph, size = None, self.size
        while graph is None:
            if self._budget.spent or not size:
                return None
            inner = _of_riders(self._problem, riders := self._order[:size])
            graph = complete_graph(inner, self._budget, int(RELAX.leeway * self._room))
            size = int(RELAX.retreat * size)
        relaxation = of_states(inner, inner, graph, self._grid, self._cost_of(riders))
        own = {stop: n for n, stop in enumerate(stops_of(riders, ints([]), 0).tolist())}

        def paths_of(routes: Sequence[Route]) -> Iterable[Paths]:
            return relaxation.paths_of(
                [tuple(own[s] for s in route if s in own) for route in routes]
            )

        beyond = _skipped(self._problem, riders)
        return replace(
            relaxation, name=Bound.SAMPLE, riders=riders, beyond=beyond, paths_of=paths_of
        )

    def _cost_of(self, riders: Ints) -> float:
        kept, problem = set(riders.tolist()), self._problem
        routes = [tuple(s for s in route if agent_of(s) in kept) for route in self._plan.routes]
        steady = problem._replace(sample_step=0)
        return float(costed(steady, pack(range(problem.vehicles), routes)).cost.sum())


def most_that_fit(problem: Problem, riders: Ints, budget: Budget, room: int) -> int:
    """Foretells from small samples how many of the first riders fit into so many states."""
    fits, too_many = 1, len(riders) + 1
    while too_many > max(fits + 1, SIZE_ACCURACY * fits):
        size = max(int(math.sqrt(fits * too_many)), fits + 1)
        fitting = may_fit(problem, riders[:size], budget, room)
        fits, too_many = (size, too_many) if fitting else (fits, size)
    return min(fits, len(riders))


def may_fit(problem: Problem, riders: Ints, budget: Budget, room: int) -> bool:
    """Each state of a probe stands for all that differ only in who its passengers are."""
    probe = _of_riders(problem, riders[:: -RELAX.probe_every])
    graph = complete_graph(probe, budget, int(RELAX.probe_room * room))
    if graph is None:
        return False
    boarding = probe.stops["kind"][graph.states["stop"]] == PICKUP
    states = float(RELAX.probe_every) ** (graph.states["aboard"] + ~boarding)
    links = states[graph.tails()] @ np.where(boarding, RELAX.probe_every, 1)[graph.out["state"]]
    return bool(max(states.sum(), links / LINKS_PER_STATE) < room)


def _of_riders(problem: Problem, riders: Ints) -> Problem:
    return restrict(problem, riders, ints(np.arange(problem.vehicles)))


def _skipped(problem: Problem, riders: Ints) -> Floats:
    costs = np.minimum(passenger_visiting_costs(problem), problem.first_stops["charge"])
    costs[riders] = 0.0
    return costs


def by_merit(problem: Problem, budget: Budget, power: float) -> Ints:
    """Those first who cost most for this power of their companions."""
    found = budget.map(lambda _: find_companions(problem, problem.passengers, budget.halt), [None])
    joins = np.unpackbits(found[0][::2].copy().view(np.uint8), axis=1, bitorder="little")
    companions = joins.sum(axis=1) + joins.sum(axis=0)[: problem.passengers]
    companions = companions * ~is_haul(problem.first_stops["kind"])
    crowding = (companions + companions.mean() / 4 + 1) ** power
    return ints(np.argsort(crowding / worth_of(problem), kind="stable"))


def _spaced(problem: Problem, plan: Plan, order: Ints) -> tuple[Ints, int]:
    """Those who can be kept on some grid, and the grid."""
    stops, wanted = problem.passenger_stops, usual_leg(problem, plan) / RELAX.steps_per_leg
    if grid := common_grid(problem, plan):
        return order, grid
    order = order[:MOST_SPACED]
    own = stops[stops_of(order, ints([]), 0)]
    ticks = problem.tick_table(own, own) + own["service"][:, None]
    ticks[own["kind"] == ABSENT] = ticks[:, own["kind"] == ABSENT] = UNREACHABLE
    grid, kept = spaced_out(own["opens"], own["closes"], ticks, wanted)
    return order[kept.reshape(-1, 2).all(axis=1)], grid
