"""The figures of the bounds. None can make a bound false: they trade its strength for time."""

from typing import NamedTuple


class AscentTuning(NamedTuple):
    """On routes. Smoothing and radius are shares of a typical price."""

    first_smoothing: float = 0.1  # much, while the routes in hand tell little
    last_smoothing: float = 0.01  # what it then costs the bound no longer shows
    harden: float = 0.6  # a factor on it, once the routes in hand tell nearly all
    first_radius: float = 0.1  # about the error of the first guess
    least_radius: float = 0.02  # so that a few failures do not stall it
    widen: float = 1.1  # slowly after a gain
    narrow: float = 0.6  # and quickly after a loss
    inner_iterations: int = 30  # of L-BFGS-B; the next round changes the routes anyway
    columns_per_passenger: int = 60  # each iteration reads them all
    pool_columns: int = 20_000  # from the search, to begin with
    most_rounds: int = 150  # in case it never settles
    heavy_links: int = 250_000  # from here the first rounds run on a thinned graph
    thinned_share: float = 0.3  # of the time left, since those prove nothing
    trial_share: float = 0.12  # for quick rounds, and if they prove nothing for an exact one
    out_of_reach: float = 0.7  # if that proves less of the estimate, a relaxation goes first
    whole_share: float = 0.85  # the rest is for one exact round
    # Prices that are too high cost the bound once for every vehicle; too low, only once.
    guess_scale: float = 0.8  # so a guess is scaled down
    thinned_scale: float = 0.95  # and so are prices that have met only the thinned graph


class HaulAscentTuning(NamedTuple):
    """Smoothing and accuracy are shares of what a route costs."""

    first_smoothing: float = 0.003  # little, since long routes have very many near copies
    last_smoothing: float = 0.001  # reached slowly, by the next factor
    harden: float = 0.97  # in each round
    accuracy: float = 0.004  # a round that finds no more than this has settled
    radius: float = 0.2  # fixed: the proximal term adapts by itself
    first_share: float = 0.8  # of the plan's cost, as the first prices; too high costs most
    most_rounds: int = 80  # at each level, in case it never settles
    rough_rounds: int = 3  # after each dearer one, to use up what it found
    first_margin: float = 0.96  # a factor on the prices of an exact round: far fewer labels
    last_margin: float = 0.996  # the same at the end, when it must cost little
    retreat: float = 0.95  # another, after each exact round that overflows
    most_exact_rounds: int = 12  # later ones add next to nothing
    securing_rounds: int = 3  # time is kept for these, so that the ascent is not lost
    routes_checked: int = 4  # for cycles, for each vehicle: only those in use count
    columns_per_haul: int = 10  # long columns make each iteration dear
    least_columns: int = 3000  # so few cost next to nothing
    quick_round_seconds: float = 0.3  # exact pricing this quick is enough for a tree
    last_retreat: float = 0.5  # below it the prices prove less than any other bound
    probe_share: float = 0.08  # this and the rest are of the time left; a probe may be wasted
    exact_probe_share: float = 0.07  # for its one exact round on near links
    rough_share: float = 0.2  # before a first bound, so that one comes early
    first_exact_share: float = 0.25  # for a try at that bound; a weaker one needs the rest
    heuristic_share: float = 0.5  # of the later ascent; exact rounds need the rest
    turn_rounds: float = 3.0  # its first turn takes as long as so many exact rounds,
    least_turn_seconds: float = 8.0  # or this, since each turn must settle anew
    turn_reserve: float = 12.0  # exact rounds that must be left for another turn
    narrow_share: float = 0.25  # of a turn, to see which cycles are in use
    cycle_share: float = 0.6  # for barring them, which lifts the bound most
    wide_share: float = 0.5  # for wide beams, which find what narrow ones miss


class FlowTuning(NamedTuple):
    """Smoothing and radius are shares of a typical price, accuracy of the bound."""

    first_smoothing: float = 0.3  # much, while the arcs in hand are few
    smoothing: float = 0.1  # within a stage, whose end need not be exact
    last_smoothing: float = 0.015  # after the last stage
    harden: float = 0.85  # a factor in each round
    first_radius: float = 0.3  # the first prices are a rough guess
    radius: float = 0.15  # at most, as a stage begins with few arcs
    least_radius: float = 0.1  # so that a few failures do not stall it
    most_radius: float = 10.0  # wide, since prices may have to rise to a penalty
    widen: float = 1.7  # where the arcs in hand foretold a round well
    narrow: float = 0.7  # where they did badly
    accuracy: float = 0.004  # within a stage
    last_accuracy: float = 0.0005  # after the last
    spare_time: float = 0.25  # a factor on the last smoothing and accuracy, if time is left
    most_patience: int = 8  # heuristic rounds between exact ones, which mend what they miss
    most_rounds: int = 60  # for the first stage and the end
    stage_rounds: int = 12  # for the others, which start from good prices
    memory_growth: float = 1.6  # of the cells in a stage, so that its gain can be told apart
    refinement: float = 3.0  # the same for the grid, whose cells cost less
    first_stage_share: float = 0.25  # of the time left: its network is the weakest
    stage_share: float = 0.5  # for a later one, so that another can follow
    moving_share: float = 0.4  # of a sweep's time, for the step that follows it
    worthwhile: float = 0.002  # of the bound, from a stage with e times the cells
    paths_per_vehicle: int = 10  # drawn to see which cycles are common
    two_exact_rounds: float = 2.6  # time kept: one to mend the heuristic rounds, one to end with
    one_exact_round: float = 1.25  # or only for the last
    seeds_per_row: int = 6  # paths learned through each row in a round
    arcs_per_row: int = 60  # kept; each iteration reads them all
    least_iterations: int = 50  # of L-BFGS-B, however quick the sweep was
    nearest: int = 12  # links of each stop in heuristic rounds
    nearest_depots: int = 4  # counted apart, or they would crowd out the others
    nodes_per_row: int = 50  # kept in those rounds, where stops have many states
    least_node_share: float = 0.12  # of all nodes; with fewer the exact rounds mend too much
    longest_cycle: int = 10  # barring a longer one copies too many nodes


class RelaxationTuning(NamedTuple):
    """How each relaxation is built."""

    pairs_growth: float = 6.0  # of the links from one set of exact pairs to the next
    least_pairs_growth: float = 1.7  # less would not pay for starting again
    pairs_rounds: float = 60.0  # of its first stage, that would fit into the last turn
    pairs_turn_share: float = 0.12  # for the whole of an earlier turn
    pairs_effort: float = 0.85  # the power of the links that the time grows with
    pairs_accuracy: float = 0.03  # of their number; each halving lists the states once more
    first_pairs: int = 16  # tried first, as a try that overflows costs most
    least_cheating: float = 0.15  # an honest passenger may cheat once the others cannot
    counting_share: float = 0.6  # for the least fleet, which is then most of the bound
    states_per_second: int = 15_000  # of the time left, that the flow can get through
    close_share: float = 0.15  # of the stops, that may be skipped for a coarser grid
    steps_per_leg: int = 4  # of the first grid; later stages refine it
    first_cells: int = 4_000_000  # at most, so that a first bound comes early
    steps_per_ride: int = 10  # a ride is one link, so rounding loses less often
    crowding: float = 0.7  # the power of a passenger's companions, who multiply the states
    probe_every: int = 4  # passenger; a probe's states then foretell the sample's
    probe_room: float = 0.04  # of the room for states, so that probes are quick
    probe_share: float = 0.15  # of the time left; the sample may not be used
    leeway: float = 2.5  # a factor on that room, since probes may be wrong
    retreat: float = 0.8  # a factor on the passengers, if even that overflows
    # The first prices, as shares of the plan's cost. Too low costs less than too high.
    states_share: float = 0.7  # near the plan, as this relaxation is
    unpaired_share: float = 0.6  # lower, as this one is
    goals_shares: tuple[float, ...] = (0.55, 0.12)  # of pickups and deliveries, which many share
    riders_per_goal: float = 2.5  # with fewer, the sets of goals are as many as the states
    least_full_loads: int = 30  # fewer can be priced exactly
    loose_window: int = 10  # in rides: from here leaving out time costs little
    radial_share: float = 0.5  # of the driving, from which loads matter more than windows
    successors: int = 12  # of each stop, on which the steps are taken
    successor_rounds: int = 4  # each scans all pairs of stops
    successor_steps: int = 100  # between two scans; they cost little beside one
    work_share: float = 0.8  # of the plan's work, that a bound is expected to show
    trip_share: float = 0.5  # the same of its trips
    most_trip_kinds: int = 16  # each is priced apart; more would round the releases less
    most_trip_ways: int = 60  # by vehicle type, start and end, beyond which trips are not priced
    first_bound_share: float = 0.05  # of the time left, which the first plan needs more


class CountingTuning(NamedTuple):
    """For the count of those left out. A request's penalty is 1."""

    first_price: float = 0.5  # on average; the dearest then reach the penalty
    least_typical_price: float = 0.02  # so that prices of nothing can rise again
    first_states: int = 60_000  # their rounds are so quick that the prices can start from a guess
    crowding: float = 2.0  # the power of a rider's companions, who multiply the states
    least_sample_share: float = 0.25  # of the requests; from fewer it never grows to tell anything
    sample_rounds: int = 16  # on each, before a larger one
    newcomer_price: float = 0.6  # of the usual: too low costs the bound less than too high
    growth: float = 3.5  # of the states, from one sample to the next
    least_growth: float = 1.5  # less would not pay for starting again
    last_rounds: int = 10  # that must fit into the time left, on the last
    leeway: float = 2.0  # a factor on the states, since probes may be wrong
    retreat: float = 0.9  # a factor on the passengers, if even that overflows
    graph_share: float = 0.4  # for a sample's states
    rounds_share: float = 0.7  # for quick rounds on hauls; the rest is for an exact one
    haul_turns: int = 3  # of those; later ones add next to nothing
    most_rounds: int = 100  # in case it never settles


class ExhaustiveTuning(NamedTuple):
    """The sets of passengers double with each one more."""

    most_passengers: int = 15
    most_rides: int = 12  # those with two stops have far more orders
    first_nodes: int = 200  # for a set: enough to see that most are out of the question
    growth: int = 4  # of that, each time the set is tried again
    first_sets: int = 64  # in a round; the first rounds' bounds rule out many of the others
    round_nodes: int = 2_000_000  # about a tenth of a second, after which the sets are ranked anew


class SpanningTuning(NamedTuple):
    """Steps are shares of what the plan spends on a stop."""

    first_step: float = 0.05  # the prices begin at nothing
    last_step: float = 0.0003  # smaller ones gain nothing that shows
    shrink: float = 0.85  # after each run of steps
    steps: int = 30  # in a run
    recency: float = 0.5  # the weight of the latest subgradient, since trees flip to and fro


SPANNING = SpanningTuning()
EXHAUSTIVE = ExhaustiveTuning()
COUNTING = CountingTuning()
ASCENT = AscentTuning()
HAUL_ASCENT = HaulAscentTuning()
FLOW = FlowTuning()
RELAX = RelaxationTuning()
