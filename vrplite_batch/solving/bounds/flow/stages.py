"""Raises a network's bound in stages, each with more ng-memory or a finer grid than the last."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.bounds.flow.arcs import sample_paths
from vrplite_batch.solving.bounds.flow.dual import FlowDual
from vrplite_batch.solving.bounds.flow.grid import Grid
from vrplite_batch.solving.bounds.flow.network import (
    MOST_CELLS,
    Network,
    Nodes,
    cell_counts,
    grid_size,
)
from vrplite_batch.solving.bounds.flow.ng_memory import NgMemory
from vrplite_batch.solving.bounds.flow.thinning import NearLinks
from vrplite_batch.solving.bounds.tuning import FLOW
from vrplite_batch.solving.steps import Steps

MOST_PATHS = 50_000


@dataclass
class Pace:
    """The smoothing and the trust region, by how well the arcs in hand foretold the last rounds."""

    smoothing: float = FLOW.first_smoothing
    radius: float = FLOW.first_radius
    patience: int = 3  # rounds on near links between two whole ones
    near_shortfall: float = np.inf

    def learn(self, whole: bool, shortfall: float, rise: float) -> None:
        """Both figures are in units of the accuracy wanted."""
        if shortfall < rise / 2:
            self.radius = min(self.radius * FLOW.widen, FLOW.most_radius)
        elif shortfall > 10 and rise < 0:
            self.radius = max(self.radius * FLOW.narrow, FLOW.least_radius)
        if not whole:
            self.near_shortfall = max(shortfall, 0)
        elif shortfall > self.near_shortfall + 3:
            self.patience = 1
        else:
            self.patience = min(2 * self.patience, FLOW.most_patience)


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
        self.prices, self._least_fleet_dual = np.minimum(prices, network.ceilings), 0.0
        self._typical = max(float(prices[: -network.types].mean()), 1e-9)
        self._near, self._memory = NearLinks(network), NgMemory(network.stop_count)
        self._grid, self._pace = grids(NO_LIMIT), Pace()
        self._dual: FlowDual | None = None
        self._cells = self._stage_seconds = self._whole_seconds = 0.0
        self._seconds, self._enough = budget.remaining, False
        self._estimate, self._paused = -np.inf, 0.0
        self.round_seconds = np.inf  # on average, in the first stage

    def steps(self) -> Steps:
        """After the first stage, takes whichever kind promises more for its cells."""
        began, seconds = self._clock, FLOW.first_stage_share * self._budget.remaining
        for rounds, _ in enumerate(self._stage(FLOW.most_rounds, seconds), 1):
            self.round_seconds = (self._clock - began) / rounds + 1e-4
            yield None
        gains = {self._remember_more: np.inf, self._refine: np.inf}
        while self._dual is not None and not self._over:
            grow = max(gains, key=lambda grow: gains[grow])
            if gains[grow] <= FLOW.worthwhile * abs(self._estimate):
                break
            before, cells, grid, last = self._estimate, self._cells, self._grid, gains[grow]
            gains[grow] = 0.0
            if grow(FLOW.stage_share * self._budget.remaining / self._stage_seconds):
                yield from self._stage(FLOW.stage_rounds)
                gain = (self._estimate - before) / np.log(max(self._cells / cells, 1.2))
                # What rounding still costs shrinks with the grid.
                gains[grow] = max(gain * self._grid / grid, last / 4 if last < np.inf else 0.0)
        yield from self._settle(FLOW.most_rounds, FLOW.last_smoothing, FLOW.last_accuracy)
        yield from self._settle(
            FLOW.most_rounds,
            FLOW.spare_time * FLOW.last_smoothing,
            FLOW.spare_time * FLOW.last_accuracy,
        )

    def paths(self) -> list[Nodes]:
        """Some of those that the flow takes at the last prices."""
        if self._dual is None:
            return []
        lattice, nodes = self._dual.lattice, self._dual.network.nodes
        # A seat's path is drawn no more often for there being many seats to a vehicle.
        out = min(lattice.flows[: lattice.types].sum(), len(self._base.needed))
        count = min(50 + int(FLOW.paths_per_vehicle * out), MOST_PATHS)
        return [nodes[path] for path in sample_paths(lattice, count, np.random.default_rng(0))]

    @property
    def _clock(self) -> float:
        """It stops between the steps."""
        return self._budget.elapsed - self._paused

    @property
    def _over(self) -> bool:
        return self._enough or self._budget.spent

    def _smoothing_by_clock(self) -> float:
        """Where rounds are long, time runs out before they have hardened it."""
        left = self._budget.remaining / max(self._seconds, 1e-9)
        return FLOW.last_smoothing * (FLOW.first_smoothing / FLOW.last_smoothing) ** min(
            1.2 * left, 1.0
        )

    def _remember_more(self, affordable: float) -> bool:
        if (growth := min(affordable, MOST_CELLS / self._cells, FLOW.memory_growth)) < 1.1:
            return False
        cells = np.bincount(self._base.nodes["stop"], cell_counts(self._base, self._grid))
        return self._memory.grow(self.paths(), cells.astype(np.float64), growth)

    def _refine(self, affordable: float) -> bool:
        """A finer grid costs less time than cells, since links are followed for many at once."""
        coarse = self._grid
        finest = coarse / np.clip(
            min(affordable**1.5, MOST_CELLS / self._cells), 1, FLOW.refinement
        )
        while self._grid > 1 and self._grids(self._grid - 1) >= finest:
            self._grid = self._grids(self._grid - 1)
        return self._grid < coarse

    def _stage(self, rounds: int, seconds: float = np.inf) -> Steps:
        began, self._dual = self._clock, None  # the old cells make room first
        network = self._memory.expand(self._base)
        self._cells = float(grid_size(network, self._grid))
        if self._over or self._cells > 1.5 * MOST_CELLS:
            return
        grid = Grid(network, self._grid, self._near)
        self._dual = FlowDual(grid, self._budget, self.prices, self._least_fleet_dual)
        done = yield from self._settle(rounds, FLOW.smoothing, FLOW.accuracy, began + seconds)
        self._pace.radius = min(self._pace.radius, FLOW.radius)
        self._stage_seconds = (self._clock - began) * min(FLOW.stage_rounds / done, 1) + 1e-6

    def _settle(
        self, rounds: int, smoothing: float, accuracy: float, until: float = np.inf
    ) -> Generator[None, None, int]:
        """Ends with a whole round, since only those prove anything. Returns how many it took."""
        dual, budget, pace = self._dual, self._budget, self._pace
        settled, near_seconds, next_whole = False, 0.0, pace.patience
        spare_wholes = FLOW.two_exact_rounds
        for number in range(1, rounds + 1):
            if dual is None or self._over:
                break
            began, promised = budget.elapsed, dual.estimate
            closing = budget.remaining < spare_wholes * (self._whole_seconds + near_seconds)
            last = number == rounds or (self._clock > until and number >= FLOW.stage_rounds)
            whole = settled or closing or last or number == next_whole
            bound = dual.sweep(whole)
            if whole and bound > -np.inf:
                self._enough = self._report(bound, dual.prices)
                self._whole_seconds = budget.elapsed - began
                if budget.remaining < 3 * (self._whole_seconds + near_seconds):
                    spare_wholes = FLOW.one_exact_round
                self._enough |= budget.remaining < 0.9 * self._whole_seconds  # no time for another
            if self._over:
                break
            pace.smoothing = min(
                max(pace.smoothing * FLOW.harden, smoothing), self._smoothing_by_clock()
            )
            seconds = FLOW.moving_share * (budget.elapsed - began)
            dual.move(pace.smoothing * self._typical, pace.radius * self._typical, seconds)
            self.prices, self._least_fleet_dual, self._estimate = (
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
            paused = budget.elapsed
            yield
            self._paused += budget.elapsed - paused
        return number
