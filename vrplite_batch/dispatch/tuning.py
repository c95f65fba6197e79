"""The figures of replanning and of live dispatch."""

from typing import NamedTuple


class StepTuning(NamedTuple):
    margin: float = 2.0  # by which dropping a request that has a place outweighs the whole plan
    kept_worth: float = 100.0  # of finding one anew for it, in whole plans
    urgency: float = 100.0  # of a minute that a rider on board is late, in minutes of driving
    most_orders: int = 720  # in which a late vehicle's deliveries are tried
    keeping_share: float = 0.25  # of the time left, for those who are owed a place
    search_share: float = 0.6  # of the time then left, for the plan; the rest is for the bound


class LiveTuning(NamedTuple):
    patience_minutes: float = 30.0  # before an idle vehicle whose shift has no end goes home
    moves_every_minutes: float = 1.0  # between two rounds of repositioning
    memory_minutes: float = 15.0  # for which a booking counts as recent
    most_moved: int = 600  # vehicles in a round; the assignment's time grows with the cube
    iterations: int = 30  # times the square of the requests in play: more would gain nothing
    warmth: float = 0.3  # of the search's usual heat, since the plan in hand is good already
    reserve: float = 1.15  # times what the steps have taken beside their search, kept for the rest
    recency: float = 0.05  # the weight of the latest step in that
    hindsight_share: float = 0.15  # of the time limit, for the bound
    most_hindsight_seconds: float = 40.0  # unless the day leaves more
    pace_share: float = 0.01  # of the time limit, by which a step sizes its rush-hour legs
    growth: float = 2.0  # of what steps have taken, for the estimate of a day that was cut short
    most_steps: int = 1_000_000


STEP, LIVE = StepTuning(), LiveTuning()
