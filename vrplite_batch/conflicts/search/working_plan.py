"""The plan that one thread works on, and the group of vehicles that it is planning anew."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.conflicts.labels import NONE, Labels
from vrplite_batch.conflicts.paths import Path, PathTable, path_cost
from vrplite_batch.conflicts.search.reservations import Reservations, book, find_rivals, unbook
from vrplite_batch.conflicts.search.routing import route
from vrplite_batch.conflicts.track import Track
from vrplite_batch.kernels.bits import below
from vrplite_batch.kernels.decorators import helper, inline, view
from vrplite_batch.model.arrays import Flags, Ints, IntTable, Longs, record
from vrplite_batch.model.stops import agent_of, is_first

LARGEST_GROUP = 16

RUN = record(
    moves=np.int32,  # 0 until it has a path
    stops=np.int32,
    cost=np.float64,
    free_cost=np.float64,
    failures=np.int32,  # to get it out of others' way, since it last gave up a request
    booked=np.bool_,
    grouped=np.bool_,
    suspect=np.bool_,  # of being in another's way
)


class WorkingPlan(NamedTuple):
    """A row for each vehicle, one for each member of the group as it was, and one to spare."""

    runs: Annotated[NDArray[np.void], RUN, 1]
    paths: PathTable
    orders: IntTable
    driver: Ints  # of each passenger, or NONE
    members: Ints
    size: Longs  # of the group
    turns: Ints  # this and the next two are scratch
    rivals: Ints
    seen: Flags
    table: Reservations
    labels: Labels
    stream: Longs


@view
def path_in(plan: WorkingPlan, row: int) -> Path:
    return plan.paths[row][: plan.runs[row].moves]


@view
def order_in(plan: WorkingPlan, row: int) -> Ints:
    return plan.orders[row][: plan.runs[row].stops]


@inline
def spare_row(plan: WorkingPlan) -> int:
    return len(plan.runs) - 1


@inline
def _copy(plan: WorkingPlan, source: int, target: int) -> None:
    old, new = plan.runs[source], plan.runs[target]
    new.moves, new.stops, new.cost, new.free_cost = old.moves, old.stops, old.cost, old.free_cost
    for position in range(old.moves):
        plan.paths[target, position] = plan.paths[source, position]
    for position in range(old.stops):
        plan.orders[target, position] = plan.orders[source, position]


@helper
def set_booked(track: Track, plan: WorkingPlan, vehicle: int, booked: bool) -> None:
    run = plan.runs[vehicle]
    if booked and not run.booked:
        book(track, plan.table, vehicle, path_in(plan, vehicle))
    elif run.booked and not booked:
        unbook(track, plan.table, vehicle, path_in(plan, vehicle))
    run.booked = booked


@helper
def join(track: Track, plan: WorkingPlan, vehicle: int) -> None:
    """Keeps a copy of its path and order. A full group, or a member, is left as it is."""
    if not plan.runs[vehicle].grouped and plan.size[0] < LARGEST_GROUP:
        _copy(plan, vehicle, track.vehicles + plan.size[0])
        plan.members[plan.size[0]], plan.runs[vehicle].grouped = vehicle, True
        plan.size[0] += 1


@helper
def disband(track: Track, plan: WorkingPlan, keep: bool) -> None:
    """Keeps the members' new paths, or goes back to their old ones."""
    for rank in range(plan.size[0]):
        vehicle, copy = plan.members[rank], track.vehicles + rank
        run = plan.runs[vehicle]
        if keep:
            for stop in order_in(plan, copy):
                if plan.driver[agent_of(stop)] == vehicle:
                    plan.driver[agent_of(stop)] = NONE
            for stop in order_in(plan, vehicle):
                plan.driver[agent_of(stop)] = vehicle
        else:
            _copy(plan, copy, vehicle)
        set_booked(track, plan, vehicle, True)
        run.grouped = False
    plan.size[0] = 0


@helper
def lift(track: Track, plan: WorkingPlan) -> None:
    """Takes all members off the track."""
    for vehicle in plan.members[: plan.size[0]]:
        set_booked(track, plan, vehicle, False)


@view
def shuffle(plan: WorkingPlan) -> Ints:
    """The members in random order. Half the time the first stays first."""
    turns, fixed = plan.turns[: plan.size[0]], below(plan.stream, 2)
    for rank in range(len(turns)):
        other = rank if rank < fixed else fixed + below(plan.stream, rank + 1 - fixed)
        turns[rank] = turns[other]
        turns[other] = plan.members[rank]
    return turns


@helper
def reroute(
    track: Track, plan: WorkingPlan, vehicle: int, row: int, collision_cost: float, most: float
) -> bool:
    """Writes a path for the vehicle's order into this row."""
    order, run = order_in(plan, vehicle), plan.runs[row]
    run.moves = route(
        track,
        plan.table,
        plan.labels,
        plan.stream,
        vehicle,
        order,
        collision_cost,
        most,
        plan.paths[row],
    )
    if run.moves:
        run.cost = path_cost(track, vehicle, path_in(plan, row))
    return run.moves > 0


@helper
def list_rivals(track: Track, plan: WorkingPlan, vehicle: int, row: int) -> int:
    """Of the path in this row, into `rivals`."""
    return find_rivals(track, plan.table, vehicle, path_in(plan, row), plan.rivals, plan.seen)


@inline
def penalties_saved(track: Track, plan: WorkingPlan, row: int) -> float:
    saved = 0.0
    for stop in order_in(plan, row):
        saved += track.stops[stop].charge * is_first(stop)
    return saved
