"""Counted searches on mid-size cases, beside the plans of searches thirty times as long.

The excess allowed leaves room for other seeds. A search that is frozen, too hot, ruins too little
or overlooks half the places fails on two cases or more.
"""

import math
import random
import statistics

import pytest
from support.cases import solved, table, write_case

SIDE = 15


def grid_case(folder, service):
    """A square town with blocks of one to three minutes."""
    rng, nodes = random.Random(service.__name__), range(SIDE * SIDE)
    ends = [(n, n + 1) for n in nodes if (n + 1) % SIDE] + [(n, n + SIDE) for n in nodes[:-SIDE]]
    links = [
        {"from_node_id": a, "to_node_id": b, "directed": 0, "travel_time": rng.randint(10, 30) / 10}
        for a, b in ends
    ]
    rows, settings = service(rng)
    rows = [{"agent_id": n, "from_node_id": ""} | row for n, row in enumerate(rows)]
    files = {"node": table([{"node_id": n} for n in nodes]), "link": table(links)}
    return write_case(folder, {}, **files, agent=table(rows), settings=settings)


def rider(rng, hours, window):
    start, goal = rng.sample(range(SIDE * SIDE), 2)
    ready, blocks = rng.randint(30, 60 * hours), math.dist(divmod(start, SIDE), divmod(goal, SIDE))
    row = {
        "agent_type": 0,
        "from_node_id": start,
        "to_node_id": goal,
        "departure_time_start": ready,
    }
    return row | {"departure_time_window": window, "arrival_time_end": ready + 30 + int(4 * blocks)}


def van(depot, seats, **more):
    return {"agent_type": 1, "from_node_id": depot, "to_node_id": depot, "capacity": seats, **more}


def shared_rides(rng):
    fleet = [van(rng.randrange(SIDE * SIDE), 4) for _ in range(30)]
    return [rider(rng, 3, 10) for _ in range(120)] + fleet, ""


def fewest_vehicles(rng):
    settings = "fixed_cost: 1000\nvehicle_wait_cost: 0\npassenger_wait_cost: 0\n"
    return [rider(rng, 5, 30) for _ in range(100)] + [van(112, 4)] * 20, settings


def paratransit(rng):
    shift = {"departure_time_start": 0, "departure_time_window": 180, "max_duration": 360}
    shift |= {"break_minutes": 30, "break_time_start": 200, "break_time_end": 290}
    rows = [rider(rng, 8, 15) for _ in range(70)] + [van(112, 6, **shift)] * 14
    return rows, "max_ride_factor: 1.5\nmax_ride_extra: 5\nunused_vehicles: stay\n"


def parcels(rng):
    rows = [
        {"agent_type": "line_haul", "to_node_id": node, "capacity": rng.randint(1, 9)}
        for node in rng.sample(range(SIDE * SIDE), 150)
    ]
    return rows + [van(20, 70)] * 14, "dummy_link_minutes: 0\n"


BEST_KNOWN_AND_EXCESS = {
    shared_rides: (2631.31, 0.055),
    fewest_vehicles: (8869.8, 0.012),
    paratransit: (2483.435, 0.016),
    parcels: (570.4, 0.035),
}


@pytest.mark.parametrize("service", BEST_KNOWN_AND_EXCESS, ids=lambda service: service.__name__)
def test_a_counted_search_comes_near_the_best_known_plan(tmp_path, service):
    folder, (best, excess) = grid_case(tmp_path, service), BEST_KNOWN_AND_EXCESS[service]
    settings = {"method": "search", "search_iterations": 20_000, "threads": 1}
    costs = [solved(folder, seed=seed, **settings).solution.upper_bound for seed in range(3)]
    assert statistics.mean(costs) <= (1 + excess) * best
