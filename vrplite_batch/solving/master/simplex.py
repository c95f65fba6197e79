"""HiGHS's simplex method, begun from the basis of an earlier LP."""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csc_array

from vrplite_batch.highs import new_highs
from vrplite_batch.model.arrays import Flags, Floats, Ints, Longs, ints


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

    highs = new_highs(presolve="off", simplex_strategy=0, time_limit=seconds)
    rows, columns = matrix.shape
    limits = np.zeros(columns), np.full(columns, np.inf), right_side, right_side
    entries = ints(matrix.indptr), ints(matrix.indices), matrix.data
    by_column, minimise, continuous = 1, 1, np.zeros(columns, dtype=np.int32)
    highs.passModel(
        columns, rows, matrix.nnz, by_column, minimise, 0.0, costs, *limits, *entries, continuous
    )
    statuses = (highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic)
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status = (
        [statuses[flag] for flag in basic.tolist()],
        [statuses[0]] * rows,
    )
    basis.alien = True  # HiGHS completes one that has lost columns
    highs.setBasis(basis)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution, chosen = highs.getSolution(), highs.getBasicVariables()[1]
    return np.array(solution.col_value), np.array(solution.row_dual), ints(chosen[chosen >= 0])
