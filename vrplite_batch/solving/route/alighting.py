"""With alight_first, a pickup is never directly followed by another's delivery on its node."""

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import BACK_HAUL, DELIVERY, LINE_HAUL, PICKUP, partner_of
from vrplite_batch.solving.route.underway import leads_out_of_turn


@inline
def boards_first(problem: Problem, here: int, there: int) -> bool:
    """Whether the rule bars one stop straight after the other."""
    if not problem.alight_first:
        return False
    one, other = problem.stops[here], problem.stops[there]
    boards = (one.kind == PICKUP) | (one.kind == BACK_HAUL)
    alights = (other.kind == DELIVERY) | (other.kind == LINE_HAUL)
    return boards & alights & (one.place == other.place) & (there != partner_of(here))


@inline
def sets_down_first(problem: Problem, route: Ints) -> bool:
    for position in range(2, len(route) - 1 if problem.alight_first else 0):
        if boards_first(problem, route[position - 1], route[position]):
            return False
    return not (problem.alight_first and leads_out_of_turn(problem, route))
