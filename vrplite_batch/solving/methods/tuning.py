"""How the methods share out the time. A share is of the time left when its step begins."""

from typing import NamedTuple


class AutoTuning(NamedTuple):
    """Which bounds `auto` tries, and for how long."""

    graph_share: float = 0.2  # for the states, which may turn out to be too many
    bus_graph_share: float = 0.03  # riders to few goals have either few states or far too many
    bound_share: float = 0.5  # the search keeps the other half
    large_bound_share: float = 0.65  # for thousands of passengers, half of it for the sample
    search_seconds: float = 0.02  # for each passenger; with less the search comes first
    most_lp_passengers: int = 400  # beyond them the root's LPs alone use up the time
    probed_passengers: int = 1500  # from here states take long to overflow, so a probe goes first
    brisk_rounds: int = 30  # an ascent that got through these prices fast enough for a tree
    quick_states: int = 20_000  # up to here the tree has a good bound sooner than any relaxation
    heavy_states: int = 400_000  # from here the flow is quicker than the labelling
    heavy_limited_states: int = 10_000  # the same where limits on a route multiply the labels
    poor_gap: float = 0.4  # from here a weaker relaxation may well do better
    successors_reach: float = 1.5  # times the first bound: its tuning seldom gives more
    # For hauls alone. The fewer they are, the sooner the search is done.
    least_haul_share: float = 0.33  # for the bound
    most_haul_share: float = 0.8  # for the bound
    haul_share_by_count: int = 80  # over the number of hauls, between those two
    waiting_haul_share: float = 0.5  # paid waiting calls for a fine grid of time
    lenient_haul_share: float = 0.15  # a bound that leaves out limits will prove nothing
    quick_round_seconds: float = 0.3  # exact pricing this quick is enough for a tree
    most_tree_hauls: int = 200  # a tree on more does not end in time
    second_try_share: float = 0.25  # for a bound that is still poor
    second_ascent_gap: float = 0.06  # from here more ascent is worth that
    second_ascent_rounds: int = 10  # exact ones that must fit, or it confirms nothing
    flow_gap: float = 0.2  # from here the flow is, where time matters
    successors_share: float = 0.1  # a weak bound should cost the search little
    named_graph_share: float = 1 / 3  # a named method has no other bound to turn to
    warm_start_share: float = 1 / 2  # the LP must still be solved
    generation_share: float = 0.85  # the rest is for the integer program
    warm_start_passengers: int = 80  # from here the ascent finds prices sooner than the LP
    integer_columns: int = 3000  # for the plan of column generation; HiGHS stalls on more


class ClosingTuning(NamedTuple):
    """The turns of dives, tree and search."""

    dive_share: float = 0.5  # the tree and the search keep the rest
    most_dives: int = 20  # on a large case, where they find most
    slice_share: float = 0.1  # for a turn of the tree: long enough to show its pace
    large_tree: int = 150  # passengers, from which a tree without promise is dropped
    near_proof: float = 2.5  # a gap of so many typical prices is often within the tree's reach
    search_while_hopeful: float = 0.25  # the search's time for each unit of the tree's
    search_otherwise: float = 3.0  # the same once a proof is out of reach
    sure_amount: float = 0.7  # a route in use by this much is fixed at once
    least_share_fixed: float = 0.05  # of the routes left, so that a dive ends soon
    rounds_per_step: int = 2  # of pricing, to replace the columns that fixing has barred
    dive_noise: float = 0.3  # on the amounts, so that dives differ
    overlap_aversion: int = 8  # in rounding: the power of a route's share of free hauls


class ImproverTuning(NamedTuple):
    """The runs of the search. Iterations are for each passenger."""

    first_run: int = 200  # short: the bounds wait for its plan
    first_run_share: float = 0.04  # for the same reason
    dive_share: float = 0.8  # its plan must still be completed
    polish_share: float = 0.5  # so that another dive can follow
    serving_share: float = 0.7  # for the last requests, whose penalties outweigh all else
    run_share: float = 0.95  # the rest is for set partitioning
    tightening_share: float = 0.1  # for short fleet minimisations, which often fail
    short_minimisation: int = 200  # enough where a vehicle is plainly spare
    long_minimisation: int = 6000  # fruitless ones; the last vehicle goes only after long plateaus
    saving_share: float = 0.45  # for those, where fixed costs outweigh the driving
    telling_overhead: float = 0.2  # of the routing cost: from here a vehicle fewer is worth a try
    polish: int = 100  # after a dive, whose plan needs only small repairs
    fruitless_runs: int = 25  # in a row, after which the search has converged
    mild: float = 0.35  # a warmth that keeps a plan's structure
    warm: float = 0.7  # one that keeps its outline
    recombining: tuple[int, ...] = (3000, 300)  # routes and nodes for set partitioning
    counted_recombining: tuple[int, ...] = (400, 20)  # small, since no clock may stop it


AUTO = AutoTuning()
CLOSING = ClosingTuning()
IMPROVER = ImproverTuning()
