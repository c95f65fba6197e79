"""The first plan: paths that may collide, and then fewer collisions, a group at a time."""

import numpy as np

from vrplite_batch.conflicts.labels import NONE
from vrplite_batch.conflicts.search.groups import add_blockers, add_neighbours, add_rivals
from vrplite_batch.conflicts.search.requests import take_out
from vrplite_batch.conflicts.search.reservations import is_crowded
from vrplite_batch.conflicts.search.routing import LAST_RESORT
from vrplite_batch.conflicts.search.working_plan import (
    WorkingPlan,
    disband,
    join,
    lift,
    list_rivals,
    order_in,
    reroute,
    set_booked,
    shuffle,
)
from vrplite_batch.conflicts.track import Track
from vrplite_batch.conflicts.tuning import LNS
from vrplite_batch.kernels.bits import below, uniform
from vrplite_batch.kernels.decorators import helper, kernel
from vrplite_batch.model.arrays import Flags, Ints
from vrplite_batch.model.stops import agent_of

SIZES = (2, 4, 8, 8)


@helper
def _place(track: Track, plan: WorkingPlan, vehicle: int) -> int:
    """Books the path with the fewest collisions. Returns how many it meets, or NONE."""
    found = reroute(track, plan, vehicle, vehicle, LAST_RESORT, np.inf)
    if not (found or reroute(track, plan, vehicle, vehicle, 0.0, np.inf)):
        return NONE
    count = list_rivals(track, plan, vehicle, vehicle)
    plan.runs[vehicle].suspect |= count > 0
    set_booked(track, plan, vehicle, True)
    return count


@kernel
def place_all(track: Track, plan: WorkingPlan, vehicles: Ints, halt: Flags) -> None:
    """Books those that have a path, and finds one for the others, in this order."""
    for vehicle in vehicles:
        if halt[0] or is_crowded(plan.table):
            return
        if plan.runs[vehicle].moves:
            set_booked(track, plan, vehicle, True)
        else:
            _place(track, plan, vehicle)


@helper
def _troubled(track: Track, plan: WorkingPlan) -> int:
    """A vehicle that collides, or NONE. Of each collision at least one vehicle is suspect."""
    turn = below(plan.stream, track.vehicles)
    for offset in range(track.vehicles):
        vehicle = (turn + offset) % track.vehicles
        run = plan.runs[vehicle]
        run.suspect = run.suspect and list_rivals(track, plan, vehicle, vehicle) > 0
        if run.suspect:
            return vehicle
    return NONE


@helper
def _gather(track: Track, plan: WorkingPlan, vehicle: int) -> int:
    """Fills the group around it. Returns the pairs that collide, with a member among them."""
    size, kind = SIZES[below(plan.stream, len(SIZES))], below(plan.stream, 3)
    join(track, plan, vehicle)
    for rank in range(size if kind else 1):
        if rank < plan.size[0]:
            add_rivals(track, plan, plan.members[rank], plan.members[rank], size)
    if kind < 2:
        add_blockers(track, plan, size)
    add_neighbours(track, plan, size)
    for member in plan.members[: plan.size[0]]:
        set_booked(track, plan, member, True)
    pairs = 0
    for member in plan.members[: plan.size[0]]:
        set_booked(track, plan, member, False)
        pairs += list_rivals(track, plan, member, member)
    return pairs


@kernel
def repair(track: Track, plan: WorkingPlan, rounds: int, halt: Flags) -> int:
    """Returns the rounds done. It has succeeded once no vehicle is suspect."""
    for done in range(rounds):
        vehicle = _troubled(track, plan)
        if vehicle == NONE or halt[0] or is_crowded(plan.table):
            return done
        allowed, pairs = _gather(track, plan, vehicle), 0
        before, culprit = allowed, plan.members[below(plan.stream, min(plan.size[0], 2))]
        run = plan.runs[culprit]
        if run.stops and run.failures >= LNS.patience and not track.frozen:
            stop = order_in(plan, culprit)[below(plan.stream, run.stops)]
            take_out(track, plan, culprit, agent_of(stop))
            allowed -= run.failures < 3 * LNS.patience
        allowed += uniform(plan.stream) < LNS.stumble
        for member in shuffle(plan):
            met = _place(track, plan, member)
            pairs += met
            if met == NONE or pairs > allowed:
                pairs = allowed + 1
                lift(track, plan)
                break
        gave_up = pairs <= allowed and run.failures >= LNS.patience
        run.failures = 0 if gave_up or pairs < before else run.failures + 1
        disband(track, plan, pairs <= allowed)
    return rounds
