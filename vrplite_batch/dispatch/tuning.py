"""The figures of replanning and of live dispatch."""

from typing import NamedTuple


class StepTuning(NamedTuple):
    margin: float = 2.0  # by which dropping a request that has a place outweighs the whole plan
    kept_worth: float = 100.0  # of finding one anew for it, in whole plans
    urgency: float = 100.0  # of a minute that a rider on board is late, in minutes of driving
    most_orders: int = 720  # in which a late vehicle's deliveries are tried
    pace_share: float = 0.25  # of the time limit, by which a replan sizes its rush-hour legs
    fruitless_runs: int = 6  # of the search, since a dispatcher is waiting
    # Of the time left, for each search. With a change_cost there are two. The bound has the rest.
    keeping_share: float = 0.15  # for those who are owed a place
    search_share: float = 0.45  # for the plan
    dearer_change: float = 4.0  # times change_cost, in the first of the two
    moved_share: float = 0.1  # of the requests, which the second may leave in another vehicle
    few_moves: int = 6  # which it always may


class LiveTuning(NamedTuple):
    patience_minutes: float = 30.0  # before an idle vehicle whose shift has no end goes home
    most_steps: int = 1_000_000

    rounds: int = 30  # times the square of the requests in play: more would gain nothing
    warmth: float = 0.3  # of the search's usual heat, since the plan in hand is good already
    first_rounds_per_second: float = 20_000.0  # until the search has been timed
    flood: float = 3.0  # times a usual step's bookings, from which a step gets more time
    overrun: float = 1.5  # of its share of the time, at which a step's search is cut off
    recency: float = 0.05  # the weight of the latest step in what steps are taken to need
    reserve: float = 1.15  # times what they need beside their search, kept for those to come
    growth: float = 2.0  # of that, for the estimate after a day was cut short
    # By which a step sizes its rush-hour legs. Its share of the time depends on later bookings.
    pace_seconds: float = 0.5
    hindsight_share: float = 0.15  # of the time limit, for the bound
    most_hindsight_seconds: float = 40.0  # unless the day leaves more

    short_notice_minutes: float = 30.0  # a request with more can wait for a vehicle from afar
    memory_minutes: float = 15.0  # for which a request counts as recent
    refusal_weight: int = 2  # of one that was refused, which shows where vehicles lack
    moves_every_minutes: float = 1.0
    soon_minutes: float = 10.0  # within which a vehicle that falls idle is counted on
    busy_weight: float = 3.0  # of the way that such a one would have to go
    near_share: float = 0.5  # of a request's notice; a vehicle so near to it may stay
    most_moved: int = 500  # of either kind in a round; the assignment's time grows with the cube
    least_priced: int = 20  # places; fewer are too small a sample to steer the plan by
    dearest_place_minutes: float = 60.0


STEP, LIVE = StepTuning(), LiveTuning()
