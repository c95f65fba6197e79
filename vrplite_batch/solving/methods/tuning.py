"""How the methods share out the time. A share is of the time left when its step begins."""

from typing import NamedTuple


class AutoTuning(NamedTuple):
    """The tasks of `auto`, and the steps of the named methods."""

    graph_share: float = 0.3  # for the states, which may turn out to be too many
    bus_graph_share: float = 0.03  # riders to few goals have either few states or far too many
    most_lp_passengers: int = 400  # beyond them the root's LPs alone use up the time
    probed_passengers: int = 1500  # from here states take long to overflow, so a probe goes first
    quick_states: int = 20_000  # up to here the tree settles the fleet sooner than a relaxation
    counting_share: float = 0.35  # for that relaxation, since the tree has no bound until then
    heavy_states: int = 400_000  # from here the flow is quicker than the labelling
    heavy_limited_states: int = 10_000  # the same where limits on a route multiply the labels
    diving_floors: tuple[float, ...] = (0.1, 0.5)  # for the passengers of the next
    provable_and_not: tuple[int, ...] = (100, 200)  # up to the first, the tree needs the time
    fruitless_dives: int = 12  # in a row, after which they only repeat themselves
    spanning_floor: float = 0.3  # it is over in a moment, unless the stops are thousands
    short_share: float = 0.05  # of the requests; with fewer left out, a count would prove nothing
    most_counted_passengers: int = 1000  # of more, too small a sample fits the DP
    counting_floor: float = 0.5  # other bounds promise more, but take long to reach the penalties
    recombining_floor: float = 0.12  # it gains seldom, and only once the pool has grown
    recombining_share: float = 0.1  # of the time so far, for one try: HiGHS finds its best early
    successors_share: float = 0.1  # a weak bound should cost the search little
    named_graph_share: float = 1 / 3  # a named method has no other bound to turn to
    warm_start_share: float = 1 / 2  # the LP must still be solved
    generation_share: float = 0.85  # the rest is for the integer program
    warm_start_passengers: int = 80  # from here the ascent finds prices sooner than the LP
    projection_share: float = 0.5  # for a named method with errands; the search needs the rest
    exhaustive_share: float = 0.5  # before the tree of branch_and_price
    integer_columns: int = 3000  # for the plan of column generation; HiGHS stalls on more


class Promises(NamedTuple):
    """The bound that each relaxation is expected to reach, as a share of the plan's cost. The DP
    promises the whole."""

    goals: float = 0.95  # close, for buses
    counting: float = 0.8  # of the penalties, which are nearly all of the cost
    timeless: float = 0.95  # where the loads decide
    unpaired: float = 0.8  # for hauls
    pairs: float = 0.85  # from unpaired stops on, where pairs matter little
    pairs_when_full: float = 0.7  # and where they do
    roomy: float = 0.25  # they matter little if the seats' own rides are less of the plan than this
    sample: float = 0.85  # of what the plan spends on the sample
    sample_of_fleet: float = 0.6  # the same where vehicles come first, since it needs fewer
    seats: float = 1.5  # of the seats' own rides
    no_errands: float = 0.7  # a factor on all of those, where trips can be priced instead
    successors: float = 1.5  # of the first bound: its tuning seldom gives more


class BackgroundTuning(NamedTuple):
    """The search's floors are shares of all the cores' time."""

    # Of the whole run, while it has not had time for one full annealing run. The first is for so
    # few seconds on a core for each passenger, and the second for so many.
    first_run_floors: tuple[float, ...] = (0.68, 0.4)
    scarce_and_ample: tuple[float, ...] = (0.06, 0.25)
    fair_and_poor_gaps: tuple[float, ...] = (0.1, 0.25)  # between them that floor falls to the next
    poor_gap_floor: float = 0.5  # a bound that tells little gains far more from time than the plan
    running_floor: float = 0.2  # at any moment, since the bounds need a good plan too
    late_floor: float = 0.05  # the same after a run that found nothing
    head_start: float = 0.5  # seconds before those count, in which most small cases are proven
    doubling_gain: float = 0.005  # of the cost, from twice the time, until runs have shown better
    late_gain: float = 0.05  # of the gap, at most, after a full run: most of it is then the bound's
    usual_use: float = 0.6  # of the cores, by tasks that have no limit


class DiveTuning(NamedTuple):
    sure_amount: float = 0.7  # a route in use by this much is fixed at once
    least_share_fixed: float = 0.05  # of the routes left, so that a dive ends soon
    rounds_per_step: int = 2  # of pricing, to replace the columns that fixing has barred
    dive_noise: float = 0.3  # on the amounts, so that dives differ
    overlap_aversion: int = 8  # in rounding: the power of a route's share of free hauls


class ImproverTuning(NamedTuple):
    """The runs of the search. Iterations are for each passenger."""

    first_run: int = 200  # short: the bounds wait for its plan
    first_run_share: float = 0.04  # for the same reason
    dive_share: float = 0.6  # its plan must still be annealed
    serving_share: float = 0.7  # for the last requests, whose penalties outweigh all else
    run_share: float = 0.95  # the rest is for set partitioning
    tightening_share: float = 0.1  # for short fleet minimisations, which often fail
    short_minimisation: int = 200  # enough where a vehicle is plainly spare
    trial_share: float = 0.12  # of a run, for a plan with a vehicle fewer
    long_minimisation: int = 6000  # fruitless ones; the last vehicle goes only after long plateaus
    saving_share: float = 0.45  # for those, where fixed costs outweigh the driving
    telling_overhead: float = 0.2  # of the routing cost: from here a vehicle fewer is worth a try
    fruitless_runs: int = 25  # in a row, after which the search has converged
    mild: float = 0.35  # a warmth that keeps a plan's structure
    warm: float = 0.7  # one that keeps its outline
    recombining: tuple[int, ...] = (3000, 300)  # routes and nodes for set partitioning
    counted_recombining: tuple[int, ...] = (400, 20)  # small, since no clock may stop it


AUTO = AutoTuning()
PROMISES = Promises()
BACKGROUND = BackgroundTuning()
DIVE = DiveTuning()
IMPROVER = ImproverTuning()
