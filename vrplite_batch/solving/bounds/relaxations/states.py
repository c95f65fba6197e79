"""The DP's own states, where they can be listed but its rounds would be too slow."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from vrplite_batch.model.arrays import Floats, Ints, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import DELIVERY, PICKUP, agent_of, is_first
from vrplite_batch.solving.bounds.flow.layers import with_breaks
from vrplite_batch.solving.bounds.flow.network import (
    MOST_CELLS,
    NO_ROW,
    Visits,
    grid_size,
    network_of,
)
from vrplite_batch.solving.bounds.relaxations.relaxation import FlowRelaxation, Paths, usual_leg
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.pricing.pickup_delivery.graph import StateGraph
from vrplite_batch.solving.pricing.pickup_delivery.symmetry import in_turn
from vrplite_batch.solving.route.packed import Route
from vrplite_batch.solving.route.plan import Plan
from vrplite_batch.solving.route.relaxing import with_timing_rules


def whole_states(
    graph: StateGraph, ruled: Problem, basic: Problem, plan: Plan
) -> FlowRelaxation | None:
    """No stop is skipped, so lateness, delay and breaks can be kept as `ruled` has them."""
    problem, grid = with_timing_rules(basic, ruled), common_grid(basic, plan)
    return of_states(problem, ruled, graph, grid, plan.routing_cost) if grid else None


def of_states(
    problem: Problem,
    listed: Problem,
    graph: StateGraph,
    grid: int,
    cost: float,
    kinds: Ints | None = None,
) -> FlowRelaxation:
    """The graph is that of `listed`, and `cost` that of a plan for these passengers. `kinds` are
    what the stops really are, where some that have a partner are listed as hauls."""
    states, size, count = graph.states, len(graph.states), problem.passengers
    stops = ints(states["stop"])
    real = (problem.stops["kind"] if kinds is None else kinds)[stops]
    visits = Visits(
        stops,
        stops,
        ints(states["earliest"] - problem.stops["service"][stops]),
        ints(np.where(is_first(stops), agent_of(stops), NO_ROW)),
        (np.arange(size) < count) & (real != DELIVERY),
        (states["aboard"] == 0) & (real != PICKUP),
        csr_array((graph.out["ticks"], graph.out["state"], graph.first_out), (size, size)),
    )
    network = network_of(problem, visits, problem.first_stops["charge"].copy())
    network = with_breaks(network, problem, grid)
    # Rounds on states are so long that there may be time for only one grid.
    if grid > 1 and grid_size(network, grid // 2) < 0.6 * MOST_CELLS:
        grid //= 2
    added, worth = max(cost - float(network.vehicles @ network.idle_costs), 0.0), worth_of(problem)
    prices = RELAX.states_share * added * worth / worth.sum()

    def paths_of(routes: Sequence[Route]) -> list[Paths]:
        return [[(1, route)] for route in in_turn(listed, routes)]

    return FlowRelaxation(
        Bound.STATES, network, grid, ints(np.arange(count)), prices, np.zeros(count), paths_of
    )


def common_grid(problem: Problem, plan: Plan) -> int:
    """One that dummy links and service keep every link above; 0 if it would be too fine."""
    stops, wanted = problem.passenger_stops, usual_leg(problem, plan) / RELAX.steps_per_leg
    shortest = int((problem.ticks(stops, stops) + stops["service"]).min())
    return int(max(min(shortest, wanted), 1)) if shortest >= wanted / 4 else 0


def worth_of(problem: Problem) -> Floats:
    """Roughly in proportion to what each passenger adds to a plan."""
    rides = problem.direct_rides
    return rides + rides.mean() / 2 + 1e-9
