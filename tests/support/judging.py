"""A run beside the brute force."""

import pytest

from support.brute_force import Judge
from support.cases import solved


def judged(folder, **settings):
    """The solution and the optimum, having checked the plan and the bounds."""
    result = solved(folder, **settings)
    judge, solution = Judge(result.case), result.solution
    optimum = judge.optimum()
    assert judge.replay(solution) == pytest.approx(solution.upper_bound)
    assert all(0 <= record.lower_bound <= optimum + 1e-5 for record in solution.bound_log)
    return solution, optimum


def assert_proven(folder, **settings):
    solution, optimum = judged(folder, **settings)
    assert solution.status == "optimal"
    assert solution.upper_bound == pytest.approx(optimum)
