"""The figures of the two pricing algorithms."""

from typing import NamedTuple


class StatesTuning(NamedTuple):
    """For pickups and deliveries."""

    routes_per_round: int = 100  # more would crowd the LP with near copies
    least_routes_per_type: int = 8  # so that every type's dual has columns to meet
    quick_labels: int = 100_000  # for a heuristic round, since the best routes come first
    cheap_completions: int = 30_000  # an exact round this small costs less than the LP
    regroup_ratio: float = 1.5  # of labels to completions, from which smaller groups pay
    regroup_labels: int = 20_000  # what a further group costs in itself
    enumerable_prices: float = 1.0  # enumeration is first tried at a gap of so many typical prices
    enumerated_routes: int = 60_000  # pricing more by inspection is slower than this DP
    labels_per_route: int = 15  # in enumeration, before it is taken to be hopeless
    enumeration_completions: int = 2_000_000  # spent on tighter bounds for it
    thinned_states: int = 300_000  # a heuristic graph of this size prices quickly
    thinned_companions: tuple[int, ...] = (24, 12, 6, 3, 1, 0)  # tried in turn until it fits
    followers_per_companion: int = 4  # in it; an empty vehicle's links add no states
    most_orders_tried: int = 200  # of deliveries, before a state is kept unproven


class NgTuning(NamedTuple):
    """For hauls."""

    first_neighbours: int = 8  # the usual size of an ng-set; more are added for cycles
    late_hauls: int = 2  # that all remember, where waiting is paid
    longest_cycle: int = 8  # barring a longer one widens too many memories
    nearest: int = 10  # links of each haul in heuristic rounds
    few_links: int = 40_000  # a graph this small needs no thinning
    routes_per_round: int = 60  # more would crowd the LP with near copies
    routes_per_dear_round: int = 1000  # so that a slow round is seldom repeated
    dear_labels: int = 50_000  # from here a round is that slow
    least_routes_per_type: int = 10  # so that every type's dual has columns to meet
    cheap_labels: int = 5000  # an exact round this small costs less than the LP
    loadable_labels: int = 30_000  # loads multiply the labels, so more than this go on without
    full: float = 0.9  # a plan whose vehicles are this full needs loads in the labels at once
    enumerable_prices: float = 2.0  # enumeration is first tried at a gap of so many typical prices
    enumerated_routes: int = 250_000  # many, since cuts make this DP slow
    first_room: int = 400  # labels for each haul; it grows when they overflow
    least_stages: int = 32  # with fewer, each is run many times over
    rough_stages: int = 128  # at most, in a rough round, which has few labels
    most_stages: int = 512  # each visits every link
    most_link_visits: int = 100_000_000  # links x stages, for the same reason


ON_STATES = StatesTuning()
NG = NgTuning()
