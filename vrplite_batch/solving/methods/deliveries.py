"""`method: auto` for hauls alone: a bound, then the tree if it is quick, else one long search."""

from vrplite_batch.model.validity import Bound
from vrplite_batch.solving.bounds.bounder import Bounder
from vrplite_batch.solving.bounds.haul_ascent import HaulAscent, least_vehicles
from vrplite_batch.solving.bounds.relaxations.portfolio import bound_by_flow
from vrplite_batch.solving.bounds.relaxations.unpaired import unpaired
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.methods.auto import POOR_GAP
from vrplite_batch.solving.methods.closing import branch_and_search
from vrplite_batch.solving.methods.improver import Improver
from vrplite_batch.solving.pricing.ng.graph import haul_graph
from vrplite_batch.solving.pricing.ng.pricing_graph import time_matters
from vrplite_batch.solving.road_incumbent import RoadIncumbent

# The bound's share of the time left. The fewer the hauls, the sooner the search is done.
LEAST_BOUND_SHARE, MOST_BOUND_SHARE, BOUND_SHARE_BY_HAULS = 0.33, 0.8, 80
WAITING_BOUND_SHARE = 0.5  # paid waiting calls for a fine grid of time
LENIENT_BOUND_SHARE = 0.15  # where the bound leaves out limits, it will prove nothing
QUICK_ROUND_SECONDS = 0.3  # an exact round this short is quick enough for the tree
MOST_TREE_HAULS = 200
SECOND_TRY_SHARE = 0.25
SECOND_CLIMB_GAP, SECOND_CLIMB_ROUNDS = 0.06, 10  # exact rounds that must fit into that share
FLOW_GAP = 0.2


def solve_deliveries(incumbent: RoadIncumbent, improver: Improver) -> Bounder | None:
    budget, whole = incumbent.budget, not incumbent.problem.has_limits
    small = whole and incumbent.problem.passengers <= MOST_TREE_HAULS
    graph = haul_graph(incumbent.relaxed) if incumbent.trusts(Bound.DP) else None
    tree, haul_ascent = None, None
    bounder = Bounder(incumbent, graph) if graph else None
    share = BOUND_SHARE_BY_HAULS / incumbent.problem.passengers
    least = WAITING_BOUND_SHARE if incumbent.problem.wait_rate else LEAST_BOUND_SHARE
    share = min(max(share, least), MOST_BOUND_SHARE) if whole else LENIENT_BOUND_SHARE
    with budget.at_most(share * budget.remaining):
        if bounder is not None and (haul_ascent := bounder.haul_ascent()):
            if small and haul_ascent.exact_seconds <= QUICK_ROUND_SECONDS:
                tree = bounder.tree()
            else:
                haul_ascent.finish()
    if whole and tree is None:
        with budget.at_most(SECOND_TRY_SHARE * budget.remaining):
            _try_again(incumbent, bounder, haul_ascent)
    if incumbent.gap > POOR_GAP:
        with budget.at_most(0.1 * budget.remaining):
            bound_by_successors(incumbent)
    if tree is not None:
        branch_and_search(tree, None, improver)
    elif whole and haul_ascent is not None and not incumbent.finished:
        improver.anneal_rounded(haul_ascent)
    improver.anneal_until_fruitless()
    return bounder


def _try_again(
    incumbent: RoadIncumbent, bounder: Bounder | None, haul_ascent: HaulAscent | None
) -> None:
    """For a bound that is still poor: more of the climb if its rounds are quick, else the flow."""
    longest_round = incumbent.budget.remaining / SECOND_CLIMB_ROUNDS
    if (
        incumbent.gap > SECOND_CLIMB_GAP
        and haul_ascent
        and haul_ascent.exact_seconds < longest_round
    ):
        haul_ascent.finish()
    elif incumbent.gap > FLOW_GAP and time_matters(incumbent.relaxed):
        if bounder is not None:
            bounder.flow()
        else:
            bound_by_flow(incumbent, unpaired, least_vehicles(incumbent))
