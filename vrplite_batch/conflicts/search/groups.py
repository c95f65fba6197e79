"""Ways to fill the group with vehicles that have to do with each other."""

import numpy as np

from vrplite_batch.conflicts.paths import list_holds
from vrplite_batch.conflicts.search.working_plan import (
    WorkingPlan,
    join,
    lift,
    list_rivals,
    path_in,
    reroute,
    spare_row,
)
from vrplite_batch.conflicts.track import Track
from vrplite_batch.conflicts.tuning import LNS
from vrplite_batch.kernels.bits import below, uniform
from vrplite_batch.kernels.decorators import helper


@helper
def delayed_vehicle(track: Track, plan: WorkingPlan) -> int:
    """At random, but rather one that others have made dearer."""
    chosen, most = 0, -1.0
    for _ in range(LNS.draws):
        vehicle = below(plan.stream, track.vehicles)
        delay = plan.runs[vehicle].cost - plan.runs[vehicle].free_cost
        if delay > most:
            chosen, most = vehicle, delay
    return chosen


@helper
def add_rivals(track: Track, plan: WorkingPlan, vehicle: int, row: int, size: int) -> None:
    """Of the path in this row, in random order."""
    count = list_rivals(track, plan, vehicle, row)
    while count and plan.size[0] < size:
        pick, count = below(plan.stream, count), count - 1
        join(track, plan, plan.rivals[pick])
        plan.rivals[pick] = plan.rivals[count]


@helper
def add_blockers(track: Track, plan: WorkingPlan, size: int) -> None:
    """Those whom the members would meet on bolder paths, with collisions at a small cost."""
    for turn in range(size):
        if plan.size[0] >= size:
            break
        vehicle = plan.members[turn % plan.size[0]]
        run = plan.runs[vehicle]
        delay = max(run.cost - run.free_cost, 0.0)
        collision_cost = (0.1 * track.unit + 0.3 * delay * uniform(plan.stream)) * uniform(
            plan.stream
        )
        lift(track, plan)
        if reroute(track, plan, vehicle, spare_row(plan), collision_cost, np.inf):
            add_rivals(track, plan, vehicle, spare_row(plan), size)


@helper
def add_neighbours(track: Track, plan: WorkingPlan, size: int) -> None:
    """Those who pass some of a member's sections just before or after it."""
    table, rank = plan.table, below(plan.stream, plan.size[0])
    old = path_in(plan, track.vehicles + rank)
    count = list_holds(track, plan.members[rank], old, table.own, table.latest)
    around = below(plan.stream, count)
    for turn in range(4 * size):
        own = table.own[(around + below(plan.stream, 1 + turn)) % count]
        block, before = table.blocks[own.section], 0
        while before < block.count and table.holds[block.first + before].begin < own.begin:
            before += 1
        at = before + below(plan.stream, 5) - 2
        if 0 <= at < block.count and plan.size[0] < size:
            join(track, plan, table.holds[block.first + at].vehicle)


@helper
def add_strangers(track: Track, plan: WorkingPlan, size: int) -> None:
    for _ in range(size - plan.size[0]):
        join(track, plan, below(plan.stream, track.vehicles))
