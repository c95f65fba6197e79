"""As much of a given route as fits the travel table."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.explain.given.errand_breaches import barred_errands
from vrplite_batch.model.case import Case
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.route.packed import Route, costed, pack


class Trimmer:
    """Its routes are in the case's numbers."""

    def __init__(self, case: Case, prepared: Prepared) -> None:
        self._case, self._problem = case, prepared.problem
        self._own_stops = {stop: own for own, stop in enumerate(prepared.names.tolist())}
        self._own_vehicles = {v: own for own, v in enumerate(prepared.vehicles.tolist())}

    def renumbered(self, route: Route) -> Route:
        """For the problem."""
        return tuple(self._own_stops[stop] for stop in route)

    def trimmed(self, vehicle: int, stops: Sequence[int]) -> Route:
        """All the stops, else all but one errand or one passenger's, else each one's that still
        fit in turn."""
        route = tuple(stop for stop in stops if stop in self._own_stops)
        if not (riders := riders_on(self._case, route)):
            return ()
        if len(route) == len(stops) and self._cheapest(vehicle, [route]):
            return route
        whole = self._for(vehicle, route, set(riders))
        kept = (
            self._cheapest(vehicle, [whole, *self._with_an_errand_less(vehicle, whole)])
            or self._cheapest(vehicle, (self._for(vehicle, route, {*riders} - {r}) for r in riders))
            or self._in_turn(vehicle, route, riders)
        )
        while shed := self._cheapest(vehicle, self._with_an_errand_less(vehicle, kept)):
            kept = shed
        return kept

    def _in_turn(self, vehicle: int, route: Route, riders: Sequence[int]) -> Route:
        kept, taken, last = Route(), set[int](), {agent_of(s): n for n, s in enumerate(route)}
        for rider in riders:
            more = taken | {rider}
            done = 1 + max(last[own] for own in more)
            # The way home may need some of the errands that follow, and have no time for all.
            ends = [done, *(n + 1 for n in range(done, len(route)) if self._is_errand(route[n]))]
            tried = [self._for(vehicle, route[:end], more) for end in ends]
            tried += self._with_an_errand_less(vehicle, tried[0])
            if fitting := self._cheapest(vehicle, tried):
                kept, taken = fitting, more
        return kept

    def _for(self, vehicle: int, route: Route, riders: Collection[int]) -> Route:
        """Their stops, and the errands that may be run among them."""
        own = tuple(stop for stop in route if agent_of(stop) in riders or self._is_errand(stop))
        return self._allowed(vehicle, own) if riders else ()

    def _allowed(self, vehicle: int, route: Route) -> Route:
        if not self._problem.has_errands:
            return route
        barred = {breach.position for breach in barred_errands(self._case, vehicle, route)}
        return tuple(stop for position, stop in enumerate(route, 1) if position not in barred)

    def _with_an_errand_less(self, vehicle: int, route: Route) -> list[Route]:
        errands = [n for n, stop in enumerate(route) if self._is_errand(stop)]
        return [self._allowed(vehicle, route[:n] + route[n + 1 :]) for n in errands]

    def _is_errand(self, stop: int) -> bool:
        return agent_of(stop) >= len(self._case.passengers)

    def _cheapest(self, vehicle: int, candidates: Iterable[Route]) -> Route:
        """Empty if none keeps the rules."""
        routes = list(candidates)
        packed = pack([self._own_vehicles[vehicle]] * len(routes), [*map(self.renumbered, routes)])
        costs = costed(self._problem, packed).cost
        return routes[costs.argmin()] if costs.min(initial=np.inf) < np.inf else ()


def riders_on(case: Case, route: Iterable[int]) -> list[int]:
    """In the order of their first visits."""
    return [a for a in dict.fromkeys(map(agent_of, route)) if a < len(case.passengers)]
