"""Raises a network's bound in stages, each with more ng-memory or a finer grid than the last."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.bounds.flow.arcs import sample_paths
from vrplite_batch.solving.bounds.flow.dual import FlowDual
from vrplite_batch.solving.bounds.flow.grid import Grid
from vrplite_batch.solving.bounds.flow.network import MOST_CELLS, Network, cell_counts, grid_size
from vrplite_batch.solving.bounds.flow.ng_memory import NgMemory
from vrplite_batch.solving.bounds.flow.thinning import NearLinks

# Smoothing and reach are shares of a typical price.
FIRST_SMOOTHING, SMOOTHING, LAST_SMOOTHING = 0.3, 0.1, 0.015
FIRST_RADIUS, RADIUS, LEAST_RADIUS, MOST_RADIUS = 0.3, 0.15, 0.1, 10.0
HARDEN, WIDEN, NARROW = 0.85, 1.7, 0.7
MOST_PATIENCE = 8
ACCURACY, LAST_ACCURACY = 0.004, 0.0005  # shares of the bound
SPARE_TIME = 0.25  # a factor on the last smoothing and accuracy, if time is left after those
MOST_ROUNDS, STAGE_ROUNDS = 60, 12
MEMORY_GROWTH, REFINEMENT = 1.6, 3.0  # factors on the cells, from one stage to the next
STAGE_SHARE, FIRST_STAGE_SHARE = 0.5, 0.25  # of the time left
MOVING_SHARE = 0.4  # of the time that the sweep took
WORTHWHILE = 0.002  # of the bound, from a stage with e times the cells
PATHS_PER_VEHICLE, MOST_PATHS = 10, 50_000
# Time kept for whole rounds: one to mend what quick rounds have missed and one to end with, or
# only the last.
TWO_WHOLES, ONE_WHOLE = 2.6, 1.25


@dataclass
class Pace:
    """The smoothing and the trust region, by how well the arcs in hand foretold the last rounds."""

    smoothing: float = FIRST_SMOOTHING
    radius: float = FIRST_RADIUS
    patience: int = 3  # rounds on near links between two whole ones
    near_shortfall: float = np.inf

    def learn(self, whole: bool, shortfall: float, rise: float) -> None:
        """Both figures are in units of the accuracy wanted."""
        if shortfall < rise / 2:
            self.radius = min(self.radius * WIDEN, MOST_RADIUS)
        elif shortfall > 10 and rise < 0:
            self.radius = max(self.radius * NARROW, LEAST_RADIUS)
        if not whole:
            self.near_shortfall = max(shortfall, 0)
        elif shortfall > self.near_shortfall + 3:
            self.patience = 1
        else:
            self.patience = min(2 * self.patience, MOST_PATIENCE)


class Stages:
    def __init__(
        self,
        network: Network,
        grids: Callable[[int], int],
        prices: Floats,
        budget: Budget,
        report: Callable[[float, Floats], bool],
    ) -> None:
        """`grids` gives the longest usable one up to so many ticks. `report` takes each true bound
        with its prices, and says whether that is enough."""
        self._base, self._grids, self._budget, self._report = network, grids, budget, report
        self._prices, self._least_fleet_dual = np.minimum(prices, network.ceilings), 0.0
        self._typical = max(float(prices[: -network.types].mean()), 1e-9)
        self._near, self._memory = NearLinks(network), NgMemory(network.stop_count)
        self._grid, self._pace = grids(NO_LIMIT), Pace()
        self._dual: FlowDual | None = None
        self._cells = self._stage_seconds = self._whole_seconds = 0.0
        self._seconds, self._enough = budget.remaining, False
        self._estimate = -np.inf

    def run(self) -> None:
        """After the first stage, takes whichever kind promises more for its cells."""
        self._stage(MOST_ROUNDS, FIRST_STAGE_SHARE * self._budget.remaining)
        gains = {self._remember_more: np.inf, self._refine: np.inf}
        while self._dual is not None and not self._over:
            grow = max(gains, key=lambda grow: gains[grow])
            if gains[grow] <= WORTHWHILE * abs(self._estimate):
                break
            before, cells, grid, last = self._estimate, self._cells, self._grid, gains[grow]
            gains[grow] = 0.0
            if grow(STAGE_SHARE * self._budget.remaining / self._stage_seconds):
                self._stage(STAGE_ROUNDS)
                gain = (self._estimate - before) / np.log(max(self._cells / cells, 1.2))
                # What rounding still costs shrinks with the grid.
                gains[grow] = max(gain * self._grid / grid, last / 4 if last < np.inf else 0.0)
        self._settle(MOST_ROUNDS, LAST_SMOOTHING, LAST_ACCURACY)
        self._settle(MOST_ROUNDS, SPARE_TIME * LAST_SMOOTHING, SPARE_TIME * LAST_ACCURACY)

    @property
    def _over(self) -> bool:
        return self._enough or self._budget.spent

    def _smoothing_by_clock(self) -> float:
        """Where rounds are long, time runs out before they have hardened it."""
        left = self._budget.remaining / max(self._seconds, 1e-9)
        return LAST_SMOOTHING * (FIRST_SMOOTHING / LAST_SMOOTHING) ** min(1.2 * left, 1.0)

    def _remember_more(self, affordable: float) -> bool:
        assert self._dual is not None
        if (growth := min(affordable, MOST_CELLS / self._cells, MEMORY_GROWTH)) < 1.1:
            return False
        lattice, nodes = self._dual.lattice, self._dual.network.nodes
        # A seat's path is drawn no more often for there being many seats to a vehicle.
        out = min(lattice.flows[: lattice.types].sum(), len(self._base.needed))
        count = min(50 + int(PATHS_PER_VEHICLE * out), MOST_PATHS)
        paths = [nodes[path] for path in sample_paths(lattice, count, np.random.default_rng(0))]
        cells = np.bincount(self._base.nodes["stop"], cell_counts(self._base, self._grid))
        return self._memory.grow(paths, cells.astype(np.float64), growth)

    def _refine(self, affordable: float) -> bool:
        """A finer grid costs less time than cells, since links are followed for many at once."""
        coarse = self._grid
        finest = coarse / min(affordable**1.5, MOST_CELLS / self._cells, REFINEMENT)
        while self._grid > 1 and self._grids(self._grid - 1) >= finest:
            self._grid = self._grids(self._grid - 1)
        return self._grid < coarse

    def _stage(self, rounds: int, seconds: float = np.inf) -> None:
        began, self._dual = self._budget.elapsed, None  # the old cells make room first
        network = self._memory.expand(self._base)
        self._cells = float(grid_size(network, self._grid))
        if self._over or self._cells > 1.5 * MOST_CELLS:
            return
        grid = Grid(network, self._grid, self._near)
        self._dual = FlowDual(grid, self._budget, self._prices, self._least_fleet_dual)
        done = self._settle(rounds, SMOOTHING, ACCURACY, began + seconds)
        self._pace.radius = min(self._pace.radius, RADIUS)  # the next stage begins with few arcs
        self._stage_seconds = (self._budget.elapsed - began) * min(STAGE_ROUNDS / done, 1) + 1e-6

    def _settle(self, rounds: int, smoothing: float, accuracy: float, until: float = np.inf) -> int:
        """Ends with a whole round, since only those prove anything. Returns how many it took."""
        dual, budget, pace = self._dual, self._budget, self._pace
        settled, near_seconds, next_whole = False, 0.0, pace.patience
        spare_wholes = TWO_WHOLES
        for number in range(1, rounds + 1):
            if dual is None or self._over:
                break
            began, promised = budget.elapsed, dual.estimate
            closing = budget.remaining < spare_wholes * (self._whole_seconds + near_seconds)
            last = number == rounds or (began > until and number >= STAGE_ROUNDS)
            whole = settled or closing or last or number == next_whole
            bound = dual.sweep(whole)
            if whole and bound > -np.inf:
                self._enough = self._report(bound, dual.prices)
                self._whole_seconds = budget.elapsed - began
                if budget.remaining < 3 * (self._whole_seconds + near_seconds):
                    spare_wholes = ONE_WHOLE
                self._enough |= budget.remaining < 0.9 * self._whole_seconds  # no time for another
            if self._over:
                break
            pace.smoothing = min(
                max(pace.smoothing * HARDEN, smoothing), self._smoothing_by_clock()
            )
            seconds = MOVING_SHARE * (budget.elapsed - began)
            dual.move(pace.smoothing * self._typical, pace.radius * self._typical, seconds)
            self._prices, self._least_fleet_dual, self._estimate = (
                dual.prices,
                dual.least_fleet_dual,
                dual.estimate,
            )
            unit = accuracy * max(abs(bound), self._typical)
            shortfall, rise = (promised - bound) / unit, (self._estimate - promised) / unit
            if number > 1:
                pace.learn(whole, shortfall, rise)
            settled = shortfall < 1 and rise < 0.5 and pace.smoothing <= smoothing
            if last or (whole and settled):
                break
            if whole:
                next_whole = number + pace.patience + 1
            else:
                near_seconds = budget.elapsed - began
        return number
