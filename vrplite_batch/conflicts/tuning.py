"""The figures of the search and the bounds with conflicts."""

from typing import NamedTuple


class TurnTuning(NamedTuple):
    """How the search and the bounds share the time."""

    first_epoch: float = 0.01  # seconds; short, since small cases end at once
    longest_epoch: float = 0.5  # so that threads soon take up each other's plans
    counted_epoch: int = 500  # rounds, where the clock has no say
    first_plan_share: float = 0.2  # without progress; a bound may then show that there is none
    first_rounds: int = 50  # for each agent, without a gain, before a short search ends
    following_rounds: int = 500  # the same for a user's orders, whose cost is reported
    fruitless_rounds: int = 20_000  # the same before the search has converged
    first_lps: int = 40  # for the prices that guide the joint DP
    dolls_floor: float = 0.4  # of the time: the conflict search also makes the best plans


class BoundTuning(NamedTuple):
    """Branch-and-price, and conflict-based search."""

    first_big_m: float = 8.0  # in Track.unit; while it is low, so are the conflict prices
    big_m_growth: float = 4.0  # while artificial columns are still in use
    spare_columns: int = 300  # beyond those in use, at which the others are dropped
    spare_rows: int = 300  # the same; both slow each solve
    most_effort: int = 3_000_000  # labels for a vehicle; its other orders then count unpriced
    polyak_patience: int = 5  # long, since new conflict rows keep turning up
    first_nodes: int = 30  # for each doll: a quick first pass bounds them all
    node_growth: int = 4  # from pass to pass, so that repeating costs little
    nodes_per_place: int = 8  # in the beam, which then takes about as long


class LnsTuning(NamedTuple):
    """The large neighbourhood search."""

    draws: int = 3  # of which the most delayed vehicle begins a group
    fading: float = 0.999  # of a tactic's merit, as the best one changes during a run
    curiosity: float = 0.15  # of rounds choose at random, so that merits stay known
    least_work: int = 50  # in labels: what a round costs without any
    patience: int = 12  # failures after which a vehicle gives up a request
    stumble: float = 0.01  # the chance to keep more collisions, or a knot may never loosen
    tried_vehicles: int = 6  # for an insertion; each position is timed in full
    tried_positions: int = 600  # in each of them, for the same reason
    blink_rate: float = 0.1  # or the same place would always be taken
    few_stops: int = 4  # a longer order is routed stop by stop, which is far quicker
    tried_departures: int = 8  # on each side of the best on an empty track


TURNS = TurnTuning()
PATH_BOUNDS = BoundTuning()
LNS = LnsTuning()
