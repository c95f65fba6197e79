"""The master LP, which gives each vehicle a mix of paths. Conflict rows are added when violated.

Its rows are the vehicles, the passengers and those sections and ticks. Its columns are an
artificial one for each vehicle, which keeps the LP feasible at a big M, each passenger's penalty,
and the paths.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from vrplite_batch.conflicts.bounds.columns import Restrictions, make_columns
from vrplite_batch.conflicts.bounds.pricer import Prices
from vrplite_batch.conflicts.bounds.prices import SLACK, crowded_keys, section_of
from vrplite_batch.conflicts.paths import Path
from vrplite_batch.conflicts.track import Track
from vrplite_batch.conflicts.tuning import PATH_BOUNDS
from vrplite_batch.highs import new_highs
from vrplite_batch.model.arrays import Flags, Floats, Longs, ints

SLICE_SECONDS = 0.2  # HiGHS cannot poll, so it is stopped and resumed


@dataclass(frozen=True, eq=False)
class LpSolution:
    cost: float
    amounts: Floats  # of the paths
    has_artificials: bool
    vehicle_prices: Floats
    prices: Prices
    reduced_costs: Floats  # of the paths
    room: Floats  # left in each tick's row


class Master:
    """HiGHS sees costs in Track.unit."""

    def __init__(self, track: Track, idle_costs: Floats) -> None:
        self._track, self._idle_costs = track, idle_costs
        self._fixed = track.vehicles + track.passengers  # rows and columns alike
        self.columns, self._keys = make_columns(track, []), np.empty(0, np.int64)
        self._known: set[tuple[int, bytes]] = set()
        self._rules, self._highs = (
            Restrictions.none(track),
            new_highs(presolve="off", simplex_strategy=0),
        )
        ones, diagonal = np.ones(self._fixed), np.arange(self._fixed)
        self._highs.addRows(
            self._fixed, ones, ones, *_entries(self._fixed, diagonal[:0], diagonal[:0])
        )
        self._add_columns(0 * ones, diagonal, diagonal)

    def restrict(self, rules: Restrictions, big_m: float) -> None:
        """`big_m` is the cost of each artificial column, and of leaving out one who must be
        served."""
        self._rules, count = rules, len(self.columns)
        unserved = self._track.penalties + big_m * rules.must_serve
        costs = np.append(self._idle_costs + big_m, unserved) / self._track.unit
        self._highs.changeColsCost(self._fixed, ints(np.arange(self._fixed)), costs)
        most = np.where(self.columns.obeying(rules), np.inf, 0.0)
        self._highs.changeColsBounds(
            count, ints(self._fixed + np.arange(count)), np.zeros(count), most
        )

    def add_paths(self, paths: dict[int, Path]) -> int:
        """Which obey the rules. Returns how many are new."""
        track = self._track
        fresh = [(v, path) for v, path in paths.items() if (v, path.tobytes()) not in self._known]
        if fresh:
            self._known.update((vehicle, path.tobytes()) for vehicle, path in fresh)
            new = make_columns(track, fresh)
            (serving, passengers), (holding, ticks) = (
                np.nonzero(new.serves),
                new.holding(self._keys),
            )
            columns = np.concatenate((np.arange(len(new)), serving, holding))
            rows = np.concatenate((new.vehicle, track.vehicles + passengers, self._fixed + ticks))
            self._add_columns(new.cost / track.unit, columns, rows)
            self.columns += new
        return len(fresh)

    def add_rows(self, lp: LpSolution) -> int:
        """For the ticks that it overfills. Returns how many."""
        used = np.flatnonzero(lp.amounts[self.columns.owner] > SLACK / 100)
        first, last, owner = (
            self.columns.first[used],
            self.columns.last[used],
            self.columns.owner[used],
        )
        keys = crowded_keys(first, last, lp.amounts[owner], self._track.limit)
        if count := len(keys := np.setdiff1d(keys, self._keys)):
            columns, rows = self.columns.holding(keys)
            limits = np.full(count, -np.inf), self._track.limit[section_of(keys)].astype(float)
            self._highs.addRows(count, *limits, *_entries(count, rows, self._fixed + columns))
            self._keys = np.append(self._keys, keys)
        return count

    def solve(self) -> LpSolution | None:
        """None if it needs more time. Raises ArithmeticError if HiGHS fails."""
        highs, track, statuses = self._highs, self._track, highspy.HighsModelStatus
        highs.setOptionValue("time_limit", highs.getRunTime() + SLICE_SECONDS)
        highs.run()
        if (status := highs.getModelStatus()) == statuses.kTimeLimit:
            return None
        if status != statuses.kOptimal:
            highs.clearSolver()
            raise ArithmeticError(status)
        solution, fixed = highs.getSolution(), self._fixed
        amounts, duals = np.array(solution.col_value), track.unit * np.array(solution.row_dual)
        artificials = np.append(np.ones(track.vehicles, np.bool_), self._rules.must_serve)
        conflicts = np.where(-duals[fixed:] > 1e-9 * track.unit, -duals[fixed:], 0.0)
        return LpSolution(
            track.unit * highs.getObjectiveValue(),
            amounts[fixed:],
            bool(amounts[:fixed][artificials].sum() > SLACK),
            duals[: track.vehicles],
            Prices(duals[track.vehicles : fixed], self._keys, conflicts),
            np.array(solution.col_dual)[fixed:],
            track.limit[section_of(self._keys)] - np.array(solution.row_value)[fixed:],
        )

    def slim(self, lp: LpSolution) -> None:
        """Drops the dearest paths and the emptiest rows once they are many. They may come back."""
        tight = int((lp.room < SLACK).sum())
        if len(self._keys) > 2 * tight + PATH_BOUNDS.spare_rows:
            dropped = _greatest(lp.room, tight + PATH_BOUNDS.spare_rows // 2)
            self._highs.deleteRows(int(dropped.sum()), ints(self._fixed + np.flatnonzero(dropped)))
            self._keys = self._keys[~dropped]
        badness = np.where(self.columns.obeying(self._rules), lp.reduced_costs, 1.0)
        useful = int((badness < SLACK).sum())
        if len(badness) > 2 * useful + PATH_BOUNDS.spare_columns:
            dropped = _greatest(badness, useful + PATH_BOUNDS.spare_columns // 2)
            self._highs.deleteCols(int(dropped.sum()), ints(self._fixed + np.flatnonzero(dropped)))
            self.columns = self.columns.take(~dropped)
            pairs = zip(self.columns.vehicle.tolist(), self.columns.paths, strict=True)
            self._known = {(vehicle, path.tobytes()) for vehicle, path in pairs}

    def _add_columns(self, costs: Floats, columns: Longs, rows: Longs) -> None:
        count = len(costs)
        limits = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, *limits, *_entries(count, columns, rows))


def _entries(count: int, lines: Longs, others: Longs) -> tuple:
    """Ones at these places of so many new rows or columns, as HiGHS takes them."""
    order = np.argsort(lines, kind="stable")
    starts = np.searchsorted(lines[order], np.arange(count))
    return len(order), ints(starts), ints(others[order]), np.ones(len(order))


def _greatest(values: Floats, kept: int) -> Flags:
    """All but so many."""
    marked = np.ones(len(values), np.bool_)
    marked[np.argsort(values, kind="stable")[:kept]] = False
    return marked
