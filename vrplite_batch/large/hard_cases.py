"""A last, thorough try for each of a part's unserved, which also says what stands in their way."""

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.model.problem import ALONE, Problem
from vrplite_batch.solving.route.plan import Plan, make_plan
from vrplite_batch.solving.search.insertion import Inserter


def with_hard_cases(problem: Problem, plan: Plan, budget: Budget) -> tuple[Plan, dict[int, float]]:
    """With those whose places are so few that the search overlooks them. Also what each of the
    unserved would add."""
    if not len(plan.unserved):
        return plan, {}
    riders, together = problem.agents[plan.unserved], dict[int, list[tuple[int, int, float]]]()
    fields = riders[["bundle", "group", "penalty"]].tolist()
    for number, (bundle, group, penalty) in zip(plan.unserved.tolist(), fields, strict=True):
        key = number if bundle == ALONE else -1 - bundle
        together.setdefault(key, []).append((number, group, penalty))
    inserter, added, served = (
        Inserter(problem, plan.routes, len(riders)),
        dict[int, float](),
        set[int](),
    )
    for members in together.values():
        if budget.spent:
            break
        numbers, groups, penalties = zip(*members, strict=True)
        added |= {number: inserter.added_cost(number) for number in numbers}
        if served.isdisjoint(groups) and sum(added[n] for n in numbers) < sum(penalties):
            served.update(groups)
            for number in numbers:  # should one find no place now, make_plan drops the others
                inserter.added_cost(number, np.inf)
    fuller = make_plan(problem, inserter.routes) if served else plan
    return min(plan, fuller, key=lambda own: own.cost), added
