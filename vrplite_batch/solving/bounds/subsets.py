"""For a few passengers without windows: Psaraftis's DP (1980) gives the best route for every set of
them, and a second DP the best partition.

Windows and ride limits are left out, so the bound is always true, and a proof where none binds. A
situation has a digit in base 3 for each passenger: 2 while waiting, 1 aboard, else 0.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import lowest_bit
from vrplite_batch.kernels.decorators import inline, kernel, load_package
from vrplite_batch.model.arrays import Flags, Floats, FloatTable, Ints, IntTable, ints
from vrplite_batch.model.parts import stops_of
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import agent_of, first_stop
from vrplite_batch.solving.bounds.partition import Partition, members_of_sets
from vrplite_batch.solving.master.integer import offer_columns
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import pack, passengers_on

LEAST_PASSENGERS, MOST_PASSENGERS = 9, 16  # the tree is quick on fewer
MOST_ENTRIES, MOST_WORK = 120_000_000, 500_000_000  # for one type of vehicle, and for all


class Table(NamedTuple):
    """For one vehicle, whose origin and destination are the last two stops."""

    ticks: FloatTable
    service: Floats
    travel_rate: float
    wait_rate: float
    # These three are by bit set of passengers.
    digits: Ints  # the number in base 3 with a 1 for each
    urgency: Floats  # their waiting rates
    fitting: Ints  # who could join them on board; -1 if they are too many
    first: Ints  # each situation's first entry
    values: Floats  # of finishing from each stop that can come next in it


def suits_subsets(problem: Problem) -> bool:
    if not LEAST_PASSENGERS <= problem.passengers <= MOST_PASSENGERS:
        return False
    pickups, deliveries = problem.first_stops, problem.second_stops
    begin = problem.origins["opens"].max()
    rides = problem.ticks(pickups, deliveries) + pickups["service"]
    earliest = begin + problem.ticks_from_depots
    on_hand = (pickups["opens"] <= earliest) & (deliveries["opens"] <= earliest + rides)
    return bool(on_hand.all() and np.median(deliveries["closes"]) > begin + rides.sum() / 2)


def bound_by_subsets(incumbent: RoadIncumbent) -> None:
    """Also offers the plan, which counts only if it keeps every rule."""
    problem, fleet, budget = incumbent.basic, incumbent.fleet, incumbent.budget
    if not incumbent.trusts(Bound.SUBSETS):
        return
    members = members_of_sets(problem.passengers)
    seats = problem.origins["seats"][fleet.leader]
    entries = _entries(members, _fitting(problem, members, int(seats.max())))
    if entries > min(MOST_ENTRIES, MOST_WORK // fleet.types):
        return
    budget.compile(partial(load_package, __name__))
    partition = Partition(members @ problem.first_stops["charge"], budget.halt)
    orders, plan = {}, incumbent.plan
    planned = np.array([sum(1 << p for p in passengers_on(r)) for r in plan.routes])
    planned_costs = np.zeros(len(planned))

    def add_type(vehicle_type: int) -> None:
        vehicle = int(fleet.leader[vehicle_type])
        costs, orders[vehicle_type] = _best_routes(problem, vehicle, members, entries, budget.halt)
        drivers = (fleet.type_of == vehicle_type) & (planned > 0)
        planned_costs[drivers] = costs[planned[drivers]]
        count = min(fleet.count[vehicle_type], problem.passengers)
        partition.add_vehicles(vehicle_type, count, costs - fleet.idle_cost[vehicle_type])

    for vehicle_type in range(fleet.types):
        budget.map(add_type, [vehicle_type])
        if budget.halt[0]:
            return
    incumbent.passes_check(Bound.SUBSETS, plan, planned_costs)
    chosen = list(partition.chosen())
    routes = [tuple(orders[k][served, : 2 * served.bit_count()].tolist()) for k, served in chosen]
    offer_columns(incumbent, pack([fleet.leader[k] for k, _ in chosen], routes), "subsets")
    incumbent.raise_bound(Bound.SUBSETS, partition.least[-1] + fleet.total_idle_cost)
    incumbent.record("subsets")


def _fitting(problem: Problem, members: IntTable, seats: int) -> Ints:
    needed = problem.first_stops["seats"]
    free = seats - members @ needed
    joining = (needed <= free[:, None]) & (members == 0)
    return ints(np.where(free < 0, -1, joining @ (1 << np.arange(len(needed)))))


def _entries(members: IntTable, fitting: Ints) -> int:
    aboard = members.sum(axis=1)
    each = (aboard + np.bitwise_count(fitting) / 2) * 2.0 ** (members.shape[1] - aboard)
    return int(each[fitting >= 0].sum())


def _best_routes(
    problem: Problem, vehicle: int, members: IntTable, entries: int, halt: Flags
) -> tuple[Floats, IntTable]:
    """The cost and the stops for each bit set of passengers."""
    count, riders = problem.passengers, problem.first_stops
    stops = problem.stops[stops_of(ints(np.arange(count)), ints([vehicle]), count)]
    origin = stops[-2]
    table = Table(
        problem.tick_table(stops, stops).astype(np.float64),
        stops["service"].astype(np.float64),
        problem.travel_rate,
        problem.wait_rate,
        ints(members @ 3 ** np.arange(count)),
        members @ riders["wait_rate"],
        _fitting(problem, members, origin["seats"]),
        np.empty(3**count, dtype=np.int32),
        np.empty(entries),
    )
    costs, orders = np.zeros(len(members)), np.zeros((len(members), 2 * count), dtype=np.int32)
    _fill(table, costs, orders, halt)
    waited = members @ (riders["wait_rate"] * (origin["opens"] - riders["ready"]))
    return costs + waited + origin["charge"] + problem.wait_rate * stops[-1]["service"], orders


@inline
def _after(stop: int, aboard: int, waiting: int) -> tuple[int, int]:
    return aboard ^ 1 << agent_of(stop), waiting & ~(1 << agent_of(stop))


@inline
def _go_on(table: Table, here: int, aboard: int, waiting: int) -> tuple[float, int]:
    """The least cost of finishing on leaving a stop, and the next stop."""
    rate, ticks = table.travel_rate + table.urgency[waiting], table.ticks[here]
    if aboard == waiting == 0:
        return rate * ticks[len(ticks) - 1], -1
    entry = table.first[table.digits[aboard] + 2 * table.digits[waiting]]
    moves, least, best = aboard | (waiting & table.fitting[aboard]), np.inf, -1
    while moves:
        passenger = lowest_bit(moves)
        stop = first_stop(passenger) + (aboard >> passenger & 1)
        value = rate * ticks[np.uint32(stop)] + table.values[np.uint32(entry)]
        best, least = stop if value < least else best, min(value, least)
        moves, entry = moves & moves - 1, entry + 1
    return least, best


@kernel
def _fill(table: Table, costs: Floats, orders: IntTable, halt: Flags) -> None:
    """Every stop lowers a digit, so situations are taken in rising order."""
    aboard = waiting = entry = 0
    for situation in range(1, len(table.first)):
        if halt[0]:
            return
        digit = ~waiting & waiting + 1  # the lowest that is not 2
        waiting = (waiting & -digit) | (aboard & digit)
        aboard ^= digit
        if table.fitting[aboard] < 0:
            continue
        table.first[situation], moves = entry, aboard | (waiting & table.fitting[aboard])
        while moves:
            stop = first_stop(lowest_bit(moves)) + (aboard >> lowest_bit(moves) & 1)
            riding, left = _after(stop, aboard, waiting)
            standing = (table.wait_rate + table.urgency[left]) * table.service[stop]
            table.values[entry] = standing + _go_on(table, stop, riding, left)[0]
            moves, entry = moves & moves - 1, entry + 1
    for served in range(1, len(costs)):
        aboard, waiting, position = 0, served, 0
        costs[served], stop = _go_on(table, len(table.ticks) - 2, aboard, waiting)
        while stop >= 0:
            orders[served, position], position = stop, position + 1
            aboard, waiting = _after(stop, aboard, waiting)
            stop = _go_on(table, stop, aboard, waiting)[1]
