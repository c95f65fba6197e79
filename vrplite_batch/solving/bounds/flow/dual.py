"""Smoothed dual ascent on a flow: prices at which it visits every row as often as is needed.

Each round sweeps the grid, which gives a bound and new arcs. The prices then move to their best on
all arcs in hand.
"""

import itertools
from functools import partial

import numpy as np
from scipy.special import expit

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Floats
from vrplite_batch.solving.bounds.flow.arcs import Arcs, lattice_of, soften, spread
from vrplite_batch.solving.bounds.flow.grid import Grid
from vrplite_batch.solving.bounds.smoothed_dual import Rows, ascend
from vrplite_batch.solving.bounds.tuning import FLOW

MOST_ITERATIONS = 1000


class FlowDual:
    def __init__(self, grid: Grid, budget: Budget, prices: Floats, least_fleet_dual: float) -> None:

        self._grid, self._budget, self.network = grid, budget, grid.network
        self.prices, self.least_fleet_dual = prices, least_fleet_dual
        self._fleet_duals = self._idle(prices) + least_fleet_dual
        self._arcs = Arcs(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
        self.lattice, _ = lattice_of(self.network, self._arcs, grid.depot_keys())
        self.estimate = np.inf  # the bound, were the arcs in hand all that there are

    def sweep(self, whole: bool) -> float:
        """The bound at the present prices, which is true if `whole`; minus infinity if halted."""
        grid = self._grid
        paths = grid.cheapest_paths(self.prices, self._fleet_duals, whole, self._budget)
        if paths is None:
            return -np.inf
        if not self._budget.spent:
            busiest = np.argsort(-self.lattice.arc_flows())[: FLOW.arcs_per_row * len(self.prices)]
            arcs = self._arcs.take(busiest).joined(grid.good_arcs(FLOW.seeds_per_row))
            self.lattice, self._arcs = lattice_of(self.network, arcs, grid.depot_keys())
        return self._value(paths)

    def move(self, smoothing: float, radius: float, seconds: float) -> None:
        """Takes about so long, or a least number of iterations."""
        until, iterations = self._budget.elapsed + seconds, itertools.count(1)
        network, start = self.network, np.append(self.prices, self.least_fleet_dual)
        needed = np.append(network.needed, network.least_vehicles)
        radii = radius / np.maximum(needed, 1)
        radii[-1] *= len(needed) / max(needed[-1], 1)  # it moves like a whole route

        def stop() -> bool:
            done = next(iterations) >= FLOW.least_iterations and self._budget.elapsed > until
            return done or self._budget.spent

        rows = Rows(needed, np.append(network.ceilings, np.inf), radii, np.sqrt(radii * radius))
        choose = partial(self._flow, smoothing)
        moved = ascend(choose, start, rows, MOST_ITERATIONS, stop=stop)
        self.prices, self.least_fleet_dual = moved[:-1], float(moved[-1])
        soften(self.lattice, np.append(self.prices, 0.0), 1e-9 * smoothing)
        self.estimate = self._value(self.lattice.values[: network.types])
        choose(moved)

    def _flow(self, smoothing: float, duals: Floats) -> tuple[float, Floats]:
        """What the vehicles' choices cost them, and their visits to each row and departures."""
        lattice, types, vehicles = self.lattice, self.network.types, self.network.vehicles
        prices, least_fleet_dual = np.split(duals, [-1])
        soften(lattice, np.append(prices, 0.0), smoothing)
        idle, out = self._idle(prices), lattice.values[:types] - least_fleet_dual
        fleet_duals = -smoothing * np.logaddexp(-idle / smoothing, -out / smoothing)
        departures, visits = vehicles * expit((idle - out) / smoothing), np.zeros(len(prices) + 1)
        spread(lattice, departures, visits)
        visits[-types - 1 : -1] += vehicles - departures
        visits[-1], self._fleet_duals = departures.sum(), fleet_duals + least_fleet_dual
        return float(fleet_duals @ vehicles), visits

    def _value(self, paths: Floats) -> float:
        """Lagrange's bound. The least fleet goes out even at a loss."""
        network, idle = self.network, self._idle(self.prices)
        order = np.argsort(paths - idle)
        added, vehicles = (paths - idle)[order], network.vehicles[order]
        wanting = np.clip(network.least_vehicles - (np.cumsum(vehicles) - vehicles), 0, vehicles)
        out = np.where(added < 0, vehicles, wanting)
        driving = added[out > 0] @ out[out > 0]
        return float(self.prices @ network.needed + idle @ network.vehicles + driving)

    def _idle(self, prices: Floats) -> Floats:
        return self.network.idle_costs - prices[-self.network.types :]
