"""What a worker holds for a whole run: the network, from which it fills each part's tables."""

from dataclasses import dataclass, replace

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.layers import layered
from vrplite_batch.compile.sampling import sample_legs
from vrplite_batch.compile.windows import close_the_unreachable, narrow_windows
from vrplite_batch.large.tuning import LARGE
from vrplite_batch.model.arrays import Ints, ints
from vrplite_batch.model.case import Case
from vrplite_batch.model.network import Periods, VehicleClass
from vrplite_batch.model.problem import Problem, with_shortcuts
from vrplite_batch.model.ticks import LAST_TICK
from vrplite_batch.network.classes import FleetRoads
from vrplite_batch.network.joints import Joints
from vrplite_batch.network.legs import Legs, TabledLegs, line_legs, road_legs
from vrplite_batch.network.roads import Roads, at_extreme_speed
from vrplite_batch.network.row_cache import TimeUpError


class RushHours:
    """The graphs of a FleetRoads, without its case."""

    def __init__(self, roads: FleetRoads, periods: Periods) -> None:
        self.joints: Joints = roads.joints
        self.classes, self.periods = roads.classes, periods
        self.of = {own: roads.of(own) for own in roads.classes}.__getitem__


@dataclass(frozen=True, eq=False)
class Travel:
    legs: dict[VehicleClass, Legs]  # at the best speeds
    closures: dict[VehicleClass, Legs]
    nodes: Ints  # of all stops, sorted
    entry_bytes: int  # for a pair of places, in all layers
    rush_hours: RushHours | None
    on_lines: bool  # each is rounded to ticks, so a way by other stops can be a tick quicker

    def tabled(self, budget: Budget) -> "Travel":
        """With the tables of all nodes at hand, if they fit."""
        if self.on_lines or len(self.nodes) ** 2 * self.entry_bytes > LARGE.whole_table_bytes:
            return self

        def whole(layers: dict[VehicleClass, Legs]) -> dict[VehicleClass, Legs]:
            nodes = self.nodes
            return {
                k: TabledLegs(nodes, legs.table(nodes, nodes, budget)) for k, legs in layers.items()
            }

        return replace(self, legs=whole(self.legs), closures=whole(self.closures))

    def compiled(self, problem: Problem, seconds: float, budget: Budget) -> Problem:
        """From one whose places are nodes, for a search of so long. Raises TimeUpError."""
        problem, nodes = with_places(problem)
        true, closures = (
            {own: legs.table(nodes, nodes, budget) for own, legs in layers.items()}
            for layers in (self.legs, self.closures)
        )
        problem = layered(problem, true, closures)
        narrow_windows(problem, self.rush_hours.periods if self.rush_hours else None)
        problem = with_shortcuts(problem)
        if self.on_lines and _minds_a_tick(problem):
            problem = problem._replace(triangular=False)
        if not self.rush_hours:
            return problem
        close_the_unreachable(problem)
        if sampled := sample_legs(problem, self.rush_hours, nodes, seconds, budget, False):
            return sampled[0]
        raise TimeUpError


def _minds_a_tick(problem: Problem) -> bool:
    """Whether a route can miss a window for skipping a stop that takes no time."""
    stops = problem.passenger_stops
    is_instant = (stops["service"] + problem.ticks(stops, stops) == 0).any()
    return bool(is_instant and (problem.stops["closes"] <= LAST_TICK).any())


def with_places(problem: Problem) -> tuple[Problem, Ints]:
    """A copy whose distinct nodes are numbered, and those nodes."""
    stops = problem.stops.copy()
    nodes, stops["place"] = np.unique(stops["place"], return_inverse=True)
    return problem._replace(stops=stops, agents=problem.agents.copy()), ints(nodes)


def travel_of(case: Case, roads: FleetRoads, nodes: Ints, budget: Budget) -> Travel:
    def contracted(graphs: dict[VehicleClass, Roads]) -> dict[VehicleClass, Legs]:
        steady = (at_extreme_speed(graph, fastest=True) for graph in graphs.values())
        made = budget.map(lambda graph: road_legs(graph, roads.joints), steady)
        return dict(zip(graphs, made, strict=True))

    classes, lines, periods = roads.classes, case.network.lines, case.network.periods
    closures = contracted({own: graph for own in classes if (graph := roads.closure(own))})
    legs: dict[VehicleClass, Legs]
    if lines:
        terms = case.clock, roads.joints, case.is_measured
        legs = {own: line_legs(lines, own, *terms) for own in classes}
    else:
        legs = contracted({own: roads.of(own) for own in classes})
    entry_bytes = (len(legs) + len(closures)) * (4 + 8 * case.is_measured)
    rush_hours = RushHours(roads, periods) if periods else None
    return Travel(legs, closures, nodes, entry_bytes, rush_hours, lines is not None)
