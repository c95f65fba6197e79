"""Tightens `unpaired`: the passengers on whom its paths cheat most keep their exact states.

Each of the others' stops is listed as a haul of its own that needs no seat. So the DP's state graph
gives the network, and it grows only where an exact passenger could be on board.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Flags, Floats, Ints, ints
from vrplite_batch.model.parts import restrict
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import (
    ABSENT,
    BACK_HAUL,
    PICKUP,
    agent_of,
    first_stop,
    is_first,
    partner_of,
)
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.bounds.flow.network import NO_ROW
from vrplite_batch.solving.bounds.relaxations.relaxation import (
    FlowRelaxation,
    Paths,
    stop_penalties,
)
from vrplite_batch.solving.bounds.relaxations.states import of_states, worth_of
from vrplite_batch.solving.bounds.relaxations.unpaired import Visited, visited_stops
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.pricing.pickup_delivery.exploring import LINKS_PER_STATE, complete_graph
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.plan import Plan

if TYPE_CHECKING:
    from vrplite_batch.solving.bounds.flow.stages import Stages


class Pairs:
    """Each relaxation that it makes keeps more passengers exact than the last."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._budget = budget
        self._exact = np.zeros(problem.passengers, dtype=np.bool_)
        self._last: tuple[FlowRelaxation, Stages] | None = None
        self.links = 0  # of the last

    def watch(self, relaxation: FlowRelaxation, stages: "Stages") -> None:
        """The next relaxation starts from wherever these stages have got to."""
        self._last, self.links = (relaxation, stages), relaxation.network.links.nnz

    @property
    def round_seconds(self) -> float:
        """Of the last one."""
        return self._last[1].round_seconds if self._last else np.inf

    def _learn(self) -> tuple[Floats, Floats]:
        """Each stop's price, and the share of each passenger's visits that lack their partner."""
        assert self._last is not None
        (relaxation, stages), self._last = self._last, None  # its cells make room
        assert relaxation.stops is not None
        stops, count = relaxation.stops, len(self._exact)
        prices, visits, honest = np.zeros(2 * count), np.full(count, 1e-9), np.zeros(count)
        prices[stops] = stages.prices[: len(stops)]
        for path in stages.paths():
            own = stops[path["row"][(path["row"] != NO_ROW) & (path["row"] < len(stops))]]
            visited, first = np.unique(own, return_index=True)
            in_order = (visited[1:] == partner_of(visited[:-1])) & (first[1:] > first[:-1])
            np.add.at(visits, agent_of(own), 1)
            honest[agent_of(visited[:-1][in_order])] += 2
        return prices, 1 - honest / visits

    def relaxation(self, links: float, problem: Problem, plan: Plan) -> FlowRelaxation | None:
        """With up to so many links. None if that leaves no room for another exact passenger."""
        visited, (prices, cheating) = visited_stops(problem, plan), self._learn()
        free = np.flatnonzero((visited.kinds[: len(prices) : 2] == PICKUP) & ~self._exact)
        free = free[np.isin(first_stop(free), visited.stops)]
        merit = (cheating + RELAX.least_cheating) * worth_of(problem) / _corridors(problem)
        free, room = (
            free[np.argsort(-merit[free], kind="stable")],
            int(links) // LINKS_PER_STATE + 1,
        )
        fits, too_many, found = 0, len(free) + 1, None
        until = self._budget.elapsed + RELAX.probe_share * self._budget.remaining
        while too_many - fits > 1 + RELAX.pairs_accuracy * (self._exact.sum() + fits):
            exact, more = (
                self._exact.copy(),
                min((fits + too_many) // 2, 2 * fits + RELAX.first_pairs),
            )
            exact[free[:more]] = True
            inner, names = _listed(problem, visited, exact)
            with self._budget.at_most(until - self._budget.elapsed):
                graph = complete_graph(inner, self._budget, room)
            if graph:
                fits, found = more, (inner, names, graph)
            else:
                too_many = more
        if found is None or self._budget.spent:
            return None
        self._exact[free[:fits]] = True
        return _of_graph(visited, prices, *found)


def _of_graph(
    visited: Visited, prices: Floats, inner: Problem, names: Ints, graph: StateGraph
) -> FlowRelaxation:
    """`names` are the real stops of those of `inner`."""
    rows = np.searchsorted(visited.stops, names)
    graph = graph.keeping(visited.follows[np.ix_(rows, rows)])
    states = of_states(inner, inner, graph, visited.grid, 0.0, visited.kinds[names])
    own = {stop: number for number, stop in reversed(list(enumerate(names.tolist())))}

    def paths_of(routes: Sequence[Route]) -> Iterable[Paths]:
        return states.paths_of([tuple(own[s] for s in route if s in own) for route in routes])

    firsts, seconds = names[::2], names[1::2]
    return replace(
        states,
        name=Bound.PAIRS,
        grid=visited.grid,
        riders=agent_of(firsts),
        prices=prices[firsts] + prices[seconds] * (firsts != seconds),
        beyond=visited.beyond,
        paths_of=paths_of,
        counts_vehicles=True,
        stops=firsts,
    )


def _listed(problem: Problem, visited: Visited, exact: Flags) -> tuple[Problem, Ints]:
    """With every stop of the other passengers as a haul. Also returns the real stop of each."""
    stops = visited.stops
    paired = exact[agent_of(stops)] & (visited.kinds[stops] != BACK_HAUL)
    firsts, alone = stops[~paired | is_first(stops)], ~paired[~paired | is_first(stops)]
    names = ints(np.column_stack((firsts, np.where(alone, firsts, partner_of(firsts)))).ravel())
    inner = restrict(problem, agent_of(firsts), ints(np.arange(problem.vehicles)))
    inner.passenger_stops[:] = problem.stops[names]
    for side, kind in ((inner.first_stops, BACK_HAUL), (inner.second_stops, ABSENT)):
        for field, value in (("kind", kind), ("boarding", 0), ("seats", 0), ("max_ride", NO_LIMIT)):
            side[field][alone] = value
    inner.first_stops["charge"][alone] = stop_penalties(problem)[firsts[alone]]
    # Like stops may have unlike partners, so none may count as another's twin.
    inner.agents["skills"][: len(firsts)][alone] = 1 + firsts[alone]
    return inner._replace(has_hauls=True), names


def _corridors(problem: Problem) -> Floats:
    """Roughly the nodes and cells that each passenger's being on board would add."""
    stops, first, second = problem.passenger_stops, problem.first_stops, problem.second_stops
    stops = stops[:: 1 + len(stops) // 1000 * 2]
    leave = (first["opens"] + first["service"]).astype(np.int64)
    earliest = np.maximum(leave[:, None] + problem.tick_table(first, stops), stops["opens"])
    onward = problem.tick_table(stops, second).T.astype(np.int64) + stops["service"]
    latest = np.minimum(second["closes"][:, None] - onward, stops["closes"])
    shares = (latest - earliest + 1) / (stops["closes"] - stops["opens"] + 1.0)
    return np.where(latest >= earliest, 1 + 3 * shares, 0).sum(axis=1) + 1.0
