"""The figures of branch-cut-and-price."""

from typing import NamedTuple


class MasterTuning(NamedTuple):
    """Few and small LPs matter most."""

    # The box on the duals.
    box_share: float = 0.03  # of the median price: its first width
    grow: float = 2.5  # a factor where it binds and the LP kept its promise
    grow_all: float = 1.5  # and then on the other duals, which move with them
    shrink: float = 0.8  # after a step that lost more than it promised
    trust: float = 0.5  # the share of the promised gain that may fail to come
    # An exact round is taken early if it may add this much of the gap, and of the routing cost.
    exact_gain: float = 0.2
    least_exact_gain: float = 0.005
    # The columns in the LP.
    active_per_row: int = 3  # more slow each solve, and fewer must be revived
    least_active: int = 150  # an LP this small costs next to nothing
    crowded: float = 1.3  # times its share before any are parked, which spoils the basis
    most_parked: int = 10_000  # each is priced again in every round
    # Cuts. Each makes the labelling slower.
    least_violation: float = 0.03  # weaker ones barely lift the bound
    cuts_per_passenger: int = 5  # in a round, so that they spread
    most_separated: int = 400  # passengers; the search is cubic in them
    cuts_per_round: int = 50  # many of them are slack by the next
    most_cuts: int = 250  # binding ones, beyond which few labels dominate
    worthwhile_gain: float = 0.03  # of the gap, from a round; else branching is better
    # Enumeration.
    reach_of_tenfold: float = 1.8  # routes grow with about the fourth power of the gap
    milp_columns: int = 200  # HiGHS finishes a node this small sooner than branching
    sampled_routes: int = 700  # of least reduced cost, searched for a better plan
    sample_nodes: int = 200  # for that; its best plans come early
    sample_share: float = 1 / 15  # of the time left, since it proves nothing
    # Branching.
    plain_branching: int = 8  # passengers, up to which a few branches beat all else
    least_trials: int = 6  # of strong branching
    most_trials: int = 20  # each takes two LPs
    trial_pivots: int = 60  # the dual simplex gains most in its first
    rounds_per_trial: int = 4  # so more are tried where nodes take many rounds
    scarcity: int = 3  # times its fixed cost: a guess at a vehicle's worth with too few
    trial_width: int = 3  # a factor on the box, which would otherwise hide the lift
    most_of_a_sort: int = 40  # candidates, which is more than are ever tried
    most_late_counts: int = 4  # near times give much the same branch
    most_assignments: int = 3  # arcs usually lift the bound more
    late_count_passengers: int = 8  # with fewer, the paper's x(v,p) is enough


MASTER = MasterTuning()
