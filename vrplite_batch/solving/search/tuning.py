"""The search's figures. Hauls make longer routes than pairs, and each removal takes one stop."""

from typing import NamedTuple

from vrplite_batch.model.problem import Problem


class Tuning(NamedTuple):
    hot: float  # this and the next are temperatures, in mean costs of a leg
    cold: float
    reheat: float  # a factor on `hot` for some later coolings: clustered stops freeze early
    epoch_iterations: int
    part_passengers: int
    least_part_routes: int
    mean_removed: int  # stops, before their partners are removed too
    fleet_removed: int  # the same in a chase: routes with no slack take back few
    longest_string: int
    split_rate: float  # of strings that spare some stops in their middle
    vehicle_favour: float  # in temperatures; heat dissolves more routes than it makes
    two_opt_rate: float
    gap_two_opt_rate: float  # of ruins whose routes are crossed at the gaps, where there is slack
    blink_rate: float  # the chance of overlooking a position
    local_rate: float  # of rounds that first try only the routes of a passenger's neighbours
    local_neighbours: int


FOR_PAIRS = Tuning(
    hot=0.7,
    cold=0.07,
    reheat=3.5,
    epoch_iterations=3000,
    part_passengers=150,
    least_part_routes=10,
    mean_removed=8,
    fleet_removed=7,
    longest_string=8,
    split_rate=0.3,
    vehicle_favour=0.0,
    two_opt_rate=0.3,
    gap_two_opt_rate=0.3,
    blink_rate=0.02,
    local_rate=0.8,
    local_neighbours=14,
)
# Ride limits leave few places to go, so ruins are small and most rounds try every route.
FOR_LIMITED_RIDES = FOR_PAIRS._replace(
    hot=0.5,
    cold=0.1,
    reheat=2.0,
    mean_removed=6,
    longest_string=5,
    vehicle_favour=4.0,
    two_opt_rate=0.5,
    local_rate=0.2,
)
FOR_HAULS = Tuning(
    hot=1.0,
    cold=0.05,
    reheat=1.0,
    epoch_iterations=12_000,
    part_passengers=200,
    least_part_routes=10,
    mean_removed=10,
    fleet_removed=7,
    longest_string=10,
    split_rate=0.5,
    vehicle_favour=5.0,
    two_opt_rate=0.2,
    gap_two_opt_rate=0.5,
    blink_rate=0.01,
    local_rate=0.9,
    local_neighbours=8,
)


def tuning_for(problem: Problem) -> Tuning:
    if problem.only_hauls:
        return FOR_HAULS
    return FOR_LIMITED_RIDES if problem.has_ride_limits else FOR_PAIRS
