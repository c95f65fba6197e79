"""The figures that share out the time for travel tables."""

from typing import NamedTuple


class TableTuning(NamedTuple):
    """Shares are of the time left, unless they say otherwise."""

    share: float = 0.6  # for each table; the rest must still give a first plan
    hauls_on_states: int = 20  # more are priced as ng-routes, without the limits on a route
    roads_per_second: float = 12e6  # that one thread's Dijkstra scans, on the low side
    slice_effort: float = 1.5  # a tree for a slice of time, against one for a tick
    sampling_share: float = 0.15  # of the time limit, for rush-hour legs
    exact_share: float = 0.4  # the same with ride limits, whose bound needs every tick
    longest_step_minutes: int = 15  # rather than lengthen it, some rows go without a tree
    most_samples: int = 2_000_000  # rows; each has its own records beside the table
    trees_share: float = 0.5  # the rest is for the rows that get no tree


TABLES = TableTuning()
