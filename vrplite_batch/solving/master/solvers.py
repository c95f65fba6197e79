"""Integer programs and warm-started LPs, by highspy. The HiGHS inside SciPy can do neither: it
prints stray lines whatever its options, and takes no basis."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, sparray

from vrplite_batch.budget import Budget
from vrplite_batch.highs import new_highs
from vrplite_batch.model.arrays import Flags, Floats, Ints, Longs, ints


class Program(NamedTuple):
    """Minimises over variables from 0 to `most`."""

    costs: Floats
    most: Floats
    matrix: sparray
    lowest: Floats  # of each row
    highest: Floats


class Answer(NamedTuple):
    chosen: Flags | None = None  # the variables above zero in the best solution found
    bound: float = -np.inf  # infinite where there is no solution


def solve_program(program: Program, budget: Budget, most_nodes: int | None = None) -> Answer:
    options = {"time_limit": budget.remaining, "mip_rel_gap": 0.0}
    options |= {} if most_nodes is None else {"mip_max_nodes": most_nodes}
    return budget.call(lambda: _solve(program, options)) or Answer()


def _solve(program: Program, options: dict[str, float]) -> Answer:
    import highspy

    highs = _loaded(program, whole=True, **options)
    highs.run()
    status, statuses, info = highs.getModelStatus(), highspy.HighsModelStatus, highs.getInfo()
    if status == statuses.kInfeasible:
        return Answer(bound=np.inf)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    chosen = np.array(highs.getSolution().col_value) > 0.5 if found else None
    if status == statuses.kOptimal:
        return Answer(chosen, info.objective_function_value)
    timed_out = status == statuses.kTimeLimit and not np.isnan(info.mip_dual_bound)
    return Answer(chosen, info.mip_dual_bound if timed_out else -np.inf)


@dataclass(frozen=True, eq=False)
class Basis:
    """By keys, so that it outlives changes to the rows and columns."""

    basic: Longs = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    rows: Longs = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # their slacks' keys

    def select(self, keys: Longs, rows: Longs) -> Flags:
        """The slack of a new row is basic."""
        return np.isin(keys, np.concatenate((self.basic, np.setdiff1d(rows, self.rows))))


def solve_from(
    basic: Flags, costs: Floats, matrix: csc_array, right_side: Floats, seconds: float
) -> tuple[Floats, Floats, Ints] | None:
    """The amounts, the duals and the basic columns of an LP of equations; None if it fails."""
    import highspy

    program = Program(costs, np.full(len(costs), np.inf), matrix, right_side, right_side)
    highs = _loaded(program, whole=False, presolve="off", simplex_strategy=0, time_limit=seconds)
    statuses = (highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic)
    basis = highspy.HighsBasis()
    basis.col_status = [statuses[flag] for flag in basic.tolist()]
    basis.row_status = [statuses[0]] * len(right_side)
    basis.alien = True  # HiGHS completes one that has lost columns
    highs.setBasis(basis)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution, chosen = highs.getSolution(), highs.getBasicVariables()[1]
    return np.array(solution.col_value), np.array(solution.row_dual), ints(chosen[chosen >= 0])


def _loaded(program: Program, whole: bool, **options: object) -> Any:
    highs, matrix = new_highs(**options), program.matrix.tocsc()
    (rows, columns), by_column, minimise = matrix.shape, 1, 1
    limits = np.zeros(columns), program.most, program.lowest, program.highest
    entries = (
        ints(matrix.indptr),
        ints(matrix.indices),
        matrix.data.astype(np.float64, copy=False),
        np.full(columns, whole, np.int32),
    )
    highs.passModel(
        columns, rows, matrix.nnz, by_column, minimise, 0.0, program.costs, *limits, *entries
    )
    return highs
