"""The routes that any method has seen, for set partitioning and as first columns."""

from collections.abc import Iterable
from itertools import islice

from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.route.fleet import Fleet
from vrplite_batch.solving.route.packed import Route, Routes, costed, pack
from vrplite_batch.solving.route.plan import Plan

MOST_ROUTES = 200_000


class RoutePool:
    """Keeps the cheapest order for each kind of vehicle and set of passengers."""

    def __init__(self, fleet: Fleet) -> None:
        self._leader = fleet.leader[fleet.kind].tolist()
        self._best: dict[tuple[int, Route], tuple[float, Route]] = {}

    def add(self, plan: Plan) -> None:
        self._add(zip(self._leader, plan.routes, plan.route_costs.tolist(), strict=True))

    def add_routes(self, routes: Routes) -> None:
        leaders = [self._leader[vehicle] for vehicle in routes.vehicle.tolist()]
        orders = map(routes.route, range(routes.size))
        self._add(zip(leaders, orders, routes.cost.tolist(), strict=True))

    def latest(self, problem: Problem, most: int) -> Routes:
        """The routes seen most recently, costed on `problem`."""
        entries = list(islice(reversed(self._best.items()), most))
        routes = pack([key[0] for key, _ in entries], [value[1] for _, value in entries])
        routes = costed(problem, routes)
        return routes.take(routes.cost < float("inf"))

    def _add(self, entries: Iterable[tuple[int, Route, float]]) -> None:
        for leader, route, cost in entries:
            if route:
                key = leader, tuple(sorted(route))
                self._best[key] = min(self._best.pop(key, (cost, route)), (cost, route))
        if len(self._best) > MOST_ROUTES:
            self._best = dict(islice(self._best.items(), MOST_ROUTES // 2, None))
