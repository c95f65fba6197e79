"""The figures of a large run."""

from typing import NamedTuple


class LargeTuning(NamedTuple):
    """Sizes are in stops, and shares are of the time left."""

    whole_table_bytes: int = 400_000_000  # one that fits is kept, and parts are copied from it
    whole_table_share: float = 0.3
    landmarks: int = 24  # whose legs place all stops on a map

    part_stops: int = 2000  # its table then takes a few per cent of a task's time
    slice_stops: int = 1500  # of a long day, whose vehicles are near each other only briefly
    rush_hour_stops: int = 400  # each has a row of the table for every slice of time
    least_stops: int = 400  # however many workers there are
    most_stops: int = 5000  # even where routes are so long that a part has few of them
    least_routes: int = 12  # so that strings have routes to move between
    idle_share: float = 0.1  # idle vehicles in a part, for each that works
    long_route: int = 30  # from which a day of timed rides is sliced
    ride_reach: int = 2  # either side of a slice's focus; more leaves room for fewer vehicles
    reach: int = 200  # the same for other routes, which lose much when they cannot swap tails
    wave_rides: int = 3  # new to each vehicle in a wave of a sliced day's first plan

    unserved_weight: float = 10.0  # how much likelier one who has no room is to be a seed
    sweeps: int = 40  # tasks that each stop should be in
    task_seconds: tuple[float, float] = (0.15, 2.0)
    least_search: float = 4.0  # times what a task spends on its tables
    least_stay: float = 20.0  # times what it spends on its way to a worker and back
    first_pace: float = 30_000.0  # rounds a second, until tasks have been timed
    recency: float = 0.2  # the weight of the latest task in what tasks usually take
    counted_rounds: int = 20_000  # of a task, with search_iterations
    hot_rounds: int = 100  # for each passenger, from which the run starts at the usual heat
    least_warmth: float = 0.05  # of that heat, where there is time only to descend
    # Where a slice leaves out more than this share, stirring makes more room than descending does.
    crowded_share: float = 0.01
    crowded_warmth: float = 3.0
    crowded_cooling: float = 0.6
    greedy_share: float = 0.95  # of the cooling, after which a part returns its best plan

    first_plan_share: float = 0.8  # of the whole time limit, even if writing then overruns it
    bound_share: float = 0.05
    patience_seconds: float = 3.0  # beyond what a task should take, before it is given up


LARGE = LargeTuning()
