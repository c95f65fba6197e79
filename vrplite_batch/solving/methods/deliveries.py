"""`method: auto` for hauls alone: a bound, then the tree if it is quick, else one long search."""

from vrplite_batch.model.validity import Bound
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.bounds.climb import Climb, least_vehicles
from vrplite_batch.solving.bounds.rungs.ladder import bound_by_flow
from vrplite_batch.solving.bounds.rungs.unpaired import unpaired
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.methods.auto import POOR_GAP
from vrplite_batch.solving.methods.closing import branch_and_search
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.pricing.hauls.course import time_matters
from vrplite_batch.solving.pricing.hauls.graph import haul_graph
from vrplite_batch.solving.progress import Progress

# The bound's share of the time left. The fewer the hauls, the sooner the search is done.
LEAST_BOUND_SHARE, MOST_BOUND_SHARE, BOUND_SHARE_BY_HAULS = 0.33, 0.8, 80
WAITING_BOUND_SHARE = 0.5  # paid waiting calls for a fine grid of time
LENIENT_BOUND_SHARE = 0.15  # where the bound leaves out limits, it will prove nothing
QUICK_ROUND_SECONDS = 0.3  # an exact round this short is quick enough for the tree
MOST_TREE_HAULS = 200
SECOND_TRY_SHARE = 0.25
SECOND_CLIMB_GAP, SECOND_CLIMB_ROUNDS = 0.06, 10  # exact rounds that must fit into that share
FLOW_GAP = 0.2


def solve_deliveries(progress: Progress, improver: Improver) -> Bounder | None:
    budget, whole = progress.budget, not progress.problem.has_limits
    small = whole and progress.problem.passengers <= MOST_TREE_HAULS
    graph = haul_graph(progress.relaxed) if progress.trusts(Bound.DP) else None
    tree, climb = None, None
    bounder = Bounder(progress, graph) if graph else None
    share = BOUND_SHARE_BY_HAULS / progress.problem.passengers
    least = WAITING_BOUND_SHARE if progress.problem.wait_rate else LEAST_BOUND_SHARE
    share = min(max(share, least), MOST_BOUND_SHARE) if whole else LENIENT_BOUND_SHARE
    with budget.at_most(share * budget.remaining):
        if bounder is not None and (climb := bounder.climb()):
            if small and climb.exact_seconds <= QUICK_ROUND_SECONDS:
                tree = bounder.tree()
            else:
                climb.finish()
    if whole and tree is None:
        with budget.at_most(SECOND_TRY_SHARE * budget.remaining):
            _try_again(progress, bounder, climb)
    if progress.gap > POOR_GAP:
        with budget.at_most(0.1 * budget.remaining):
            bound_by_successors(progress)
    if tree is not None:
        branch_and_search(tree, None, improver)
    elif whole and climb is not None and not progress.finished:
        improver.cool_rounded(climb)
    improver.cool_until_fruitless()
    return bounder


def _try_again(progress: Progress, bounder: Bounder | None, climb: Climb | None) -> None:
    """For a bound that is still poor: more of the climb if its rounds are quick, else the flow."""
    longest_round = progress.budget.remaining / SECOND_CLIMB_ROUNDS
    if progress.gap > SECOND_CLIMB_GAP and climb and climb.exact_seconds < longest_round:
        climb.finish()
    elif progress.gap > FLOW_GAP and time_matters(progress.relaxed):
        if bounder is not None:
            bounder.flow()
        else:
            bound_by_flow(progress, unpaired, least_vehicles(progress))
