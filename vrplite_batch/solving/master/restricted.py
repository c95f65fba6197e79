"""The restricted master LP of one node. It lives in one HiGHS model from round to round, or with
`master_lp: linprog` is solved anew each time.

Beside the routes it has a slack for each row, and a surplus for each passenger and route limit.
Their costs are the sides of a box on the duals.
"""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy
from scipy.sparse import csc_array

from vrplite_batch.highs import ONE_THREAD
from vrplite_batch.model.arrays import Flags, Floats, Longs, ints
from vrplite_batch.solving.master.lp import Master
from vrplite_batch.solving.master.solvers import Program, loaded
from vrplite_batch.solving.master.tuning import MASTER
from vrplite_batch.solving.pricing.duals import Duals
from vrplite_batch.solving.route.packed import Routes

ZERO = 1e-7
CHOOSE_SIMPLEX = 0  # primal after new columns or costs, dual after new rows or bounds


@dataclass(frozen=True, eq=False)
class Box:
    """Keeps the prices and branching duals near those of a centre."""

    centre: Duals
    width: Floats  # for each price, then one for all branching duals


@dataclass(frozen=True, eq=False)
class Basis:
    """By keys, so that it outlives the model."""

    basic: Longs = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    rows: Longs = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # their slacks' keys


@dataclass(frozen=True, eq=False)
class LpSolution:
    value: float
    columns: Routes  # those in use
    amounts: Floats
    duals: Duals
    pressed: Flags  # the duals that the box holds back

    @property
    def within_box(self) -> bool:
        """If so, the amounts are a solution of the master itself."""
        return not self.pressed.any()


class RestrictedMaster:
    """Its methods block their thread, and are for one thread at a time."""

    def __init__(
        self, master: Master, columns: Routes, active: Flags, box: Box, basis: Basis | None
    ) -> None:
        """Without a basis it stays on linprog."""
        self._master, self._columns, self._held = master, columns, np.flatnonzero(active)
        passengers, size = len(master.penalties), len(master.right_side)
        limits = len(master.restrictions.route_limits)
        boxed = np.r_[:passengers, size - limits : size]
        self._extra_rows = np.append(np.arange(size), boxed)
        self._signs = np.repeat([1.0, -1.0], [size, len(boxed)])
        slacks = np.r_[
            : size - len(master.cuts) - limits, master.cuts.keys(), -1 - np.arange(limits)
        ]
        self._extra_keys = np.append(slacks, slacks[boxed] + 2**32)
        self._origin = _flat(box.centre)
        self._highs: Any = None if basis is None else self._load(box, basis)

    def update(self, columns: Routes, active: Flags) -> None:
        """The columns must begin with those that it had."""
        self._columns, gone, new = columns, ~active[self._held], active.copy()
        new[self._held] = False
        added = np.flatnonzero(new)
        if self._highs and gone.any():
            self._highs.deleteCols(int(gone.sum()), ints(len(self._signs) + np.flatnonzero(gone)))
        if self._highs and len(added):
            values, rows, first = self._master.entries(routes := columns.take(added))
            credits = np.add.reduceat(values * self._origin[rows], first[:-1])
            costs, limits = self._master.added_costs(routes) - credits, np.zeros(len(added))
            self._highs.addCols(
                len(added), costs, limits, limits + np.inf, len(values), first[:-1], rows, values
            )
        self._held = np.append(self._held[~gone], added)

    def solve(self, box: Box) -> LpSolution | None:
        """None if time runs out."""
        master, passengers = self._master, len(self._master.penalties)
        if self._highs and self._run(self._box_costs(box, master.penalties)) == "kOptimal":
            value, solution = self._highs.getObjectiveValue(), self._highs.getSolution()
            values, marginals = np.array(solution.col_value), np.array(solution.row_dual)
        elif solved := self._linprog(box):
            value, values, marginals = solved
        else:
            return None
        size, types = len(master.right_side), master.incumbent.fleet.types
        slack, spare, amounts = np.split(values, [size, len(self._signs)])
        capped = box.centre.prices + box.width[:-1] >= master.penalties
        pressed = np.append(
            slack[:passengers] * ~capped + spare[:passengers], spare[passengers:].sum()
        )
        prices, side = np.split(marginals + self._origin, [passengers])
        side = np.where(side < -1e-9, side, 0.0)
        cut_duals, branching_duals = np.split(-side[types:], [len(master.cuts)])
        duals = Duals(
            np.minimum(prices, master.penalties), side[:types], cut_duals, branching_duals
        )
        used = np.flatnonzero(amounts > ZERO)
        routes = self._columns.take(self._held[used])
        return LpSolution(self._whole(value), routes, amounts[used], duals, pressed > ZERO)

    def value_with(self, admitted: Flags, box: Box, penalties: Floats) -> float | None:
        """Roughly what it would come to on only these of its columns, and with other penalties. The
        model is then good for nothing else."""
        highs = self._highs
        barred = ints(len(self._signs) + np.flatnonzero(~admitted[self._held]))
        basis, zeros = highs.getBasis(), np.zeros(len(barred))
        highs.changeColsBounds(len(barred), barred, zeros, zeros)
        highs.setOptionValue("simplex_iteration_limit", MASTER.trial_pivots)
        told = self._run(self._box_costs(box, penalties)) in ("kOptimal", "kIterationLimit")
        value = self._whole(highs.getObjectiveValue()) if told else None
        highs.changeColsBounds(len(barred), barred, zeros, zeros + np.inf)
        highs.setBasis(basis)
        return value

    def basis(self) -> Basis | None:
        if self._highs is None:
            return None
        basic, extras = self._highs.getBasicVariables()[1], len(self._signs)
        routes = self._columns.take(self._held[basic[basic >= extras] - extras])
        others = np.where(basic < 0, -1 - basic, basic)[basic < extras]  # HiGHS's own slacks too
        keys = np.append(routes.keys(), self._extra_keys[others])
        return Basis(keys, self._extra_keys[: len(self._master.right_side)])

    def _whole(self, value: float) -> float:
        """From costs that are measured from the origin."""
        master = self._master
        return float(
            value + self._origin @ master.right_side + master.incumbent.fleet.total_idle_cost
        )

    def _box_costs(self, box: Box, penalties: Floats) -> Floats:
        centre, others = box.centre, len(self._master.right_side) - len(penalties)
        highest, lowest = centre.prices + box.width[:-1], centre.prices - box.width[:-1]
        sides = np.minimum(highest, penalties), np.zeros(others), -lowest
        costs = np.concatenate((*sides, centre.branching_duals + box.width[-1]))
        return costs - self._signs * self._origin[self._extra_rows]

    def _program(self, box: Box) -> Program:
        master, routes, extras = self._master, self._columns.take(self._held), len(self._signs)
        values, rows, first = master.entries(routes)
        entries = (
            np.append(self._signs, values),
            np.append(self._extra_rows, rows),
            np.append(np.arange(extras), extras + first),
        )
        matrix = csc_array(entries, (len(master.right_side), extras + routes.size))
        costs = np.append(self._box_costs(box, master.penalties), master.added_costs(routes))
        costs[extras:] -= (self._origin @ matrix)[extras:]
        return Program(
            costs, np.full(len(costs), np.inf), matrix, master.right_side, master.right_side
        )

    def _load(self, box: Box, basis: Basis) -> Any:
        import highspy

        highs = loaded(
            self._program(box), whole=False, presolve="off", simplex_strategy=CHOOSE_SIMPLEX
        )
        slacks = self._extra_keys[: len(self._master.right_side)]
        wanted = {*basis.basic.tolist(), *set(slacks.tolist()).difference(basis.rows.tolist())}
        keys = np.append(self._extra_keys, self._columns.take(self._held).keys())
        lower, basic, start = (
            highspy.HighsBasisStatus.kLower,
            highspy.HighsBasisStatus.kBasic,
            highspy.HighsBasis(),
        )
        start.col_status = [basic if key in wanted else lower for key in keys.tolist()]
        start.row_status = [lower] * len(slacks)
        start.alien = True  # HiGHS completes one that has lost columns
        highs.setBasis(start)
        return highs

    def _run(self, box_costs: Floats) -> str:
        """Returns HiGHS's name for how it ended."""
        highs, seconds = self._highs, self._master.incumbent.budget.remaining
        highs.changeColsCost(len(box_costs), ints(np.arange(len(box_costs))), box_costs)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        return highs.getModelStatus().name

    def _linprog(self, box: Box) -> tuple[float, Floats, Floats] | None:
        """It cannot be warm-started, but it begins from duals of zero. Measuring costs from the
        box's centre makes those the centre's duals."""
        if self._highs is None:
            self._origin = _flat(box.centre)
        incumbent, (costs, _, matrix, right_side, _) = self._master.incumbent, self._program(box)
        # Finite bounds spare the dual simplex its first phase. No solution comes near them.
        bounds = 0, 1000 * len(incumbent.fleet.type_of)
        # It hands `threads` on to HiGHS, and says so each time.
        warnings.filterwarnings("ignore", "Unrecognized options detected: {'threads': 1}")
        for method, presolve in (("highs-ds", False), ("highs-ipm", True)):
            options = {"presolve": presolve, "time_limit": incumbent.budget.remaining, **ONE_THREAD}
            result = scipy.optimize.linprog(
                costs, A_eq=matrix, b_eq=right_side, bounds=bounds, method=method, options=options
            )
            if result.status == 0:
                return result.fun, result.x, result.eqlin.marginals
        return None


def _flat(duals: Duals) -> Floats:
    """One for each row."""
    parts = duals.prices, duals.fleet_duals, -duals.cut_duals, -duals.branching_duals
    return np.concatenate(parts)
