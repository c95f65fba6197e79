"""Vehicle types. Vehicles with the same start state, end, profile and limits are one subproblem."""

from dataclasses import dataclass

import numpy as np

from vrplite_batch.model.arrays import FlagTable, Floats, Ints, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.route.packed import costed, pack
from vrplite_batch.solving.route.skills import eligible


@dataclass(frozen=True, eq=False)
class VehicleTypes:
    type_of: Ints  # each vehicle
    leader: Ints  # the first vehicle of each type, which stands for it
    count: Ints
    idle_cost: Floats  # of one vehicle of each type that serves nobody
    allowed: FlagTable  # types by passengers

    @property
    def types(self) -> int:
        return len(self.leader)

    @property
    def total_idle_cost(self) -> float:
        return float(self.count @ self.idle_cost)


def type_numbers(problem: Problem) -> Ints:
    """Of each vehicle. It needs no legs."""
    traits = ["place", "opens", "closes", "seats", "charge"]
    parts = problem.origins[traits], problem.destinations[traits], problem.shifts
    loads = map(tuple, problem.loads[problem.passengers :].tolist())
    numbers: dict[tuple, int] = {}
    vehicles = zip(*(part.tolist() for part in parts), loads, strict=True)
    return ints([numbers.setdefault(vehicle, len(numbers)) for vehicle in vehicles])


def vehicle_types(problem: Problem, relaxed: Problem | None = None) -> VehicleTypes:
    """The idle costs are those of `relaxed`, if that is given."""
    type_of = type_numbers(problem)
    _, first, count = np.unique(type_of, return_index=True, return_counts=True)
    leader = ints(first)
    idle = costed(relaxed or problem, pack(leader, [()] * len(leader)))
    return VehicleTypes(
        type_of,
        leader,
        ints(count),
        idle.cost,
        eligible(problem, leader, np.arange(problem.passengers)),
    )


def steady_fleet(problem: Problem) -> VehicleTypes:
    """With every leg at its best speed, so that without the operating rules no route is cheaper
    than staying idle."""
    return vehicle_types(problem._replace(sample_step=0, cautious=False))
