"""Programs for HiGHS, by highspy. The HiGHS inside SciPy prints stray lines in an integer program,
whatever its options, and keeps no basis."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import sparray

from vrplite_batch.budget import Budget
from vrplite_batch.highs import new_highs
from vrplite_batch.model.arrays import Flags, Floats, ints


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


def solve_program(
    program: Program, budget: Budget, most_nodes: int | None = None, cutoff: float = np.inf
) -> Answer:
    """Solutions that cost more than `cutoff` may be overlooked, by the bound too."""
    options = {"time_limit": budget.remaining, "mip_rel_gap": 0.0, "objective_bound": cutoff}
    options |= {} if most_nodes is None else {"mip_max_nodes": most_nodes}
    return budget.call(lambda: _solve(program, options)) or Answer()


def _solve(program: Program, options: dict[str, float]) -> Answer:
    import highspy

    highs = loaded(program, whole=True, **options)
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


def loaded(program: Program, whole: bool, **options: object) -> Any:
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
