"""Large neighbourhood search on a conflict-free plan, after Li and others (2021)."""

from vrplite_batch.conflicts.labels import EFFORT
from vrplite_batch.conflicts.search.groups import (
    add_blockers,
    add_neighbours,
    add_strangers,
    delayed_vehicle,
)
from vrplite_batch.conflicts.search.requests import reinsert, swap_tails
from vrplite_batch.conflicts.search.reservations import is_crowded
from vrplite_batch.conflicts.search.routing import FORBIDDEN
from vrplite_batch.conflicts.search.working_plan import (
    WorkingPlan,
    disband,
    join,
    lift,
    penalties_saved,
    reroute,
    set_booked,
    shuffle,
)
from vrplite_batch.conflicts.track import Track
from vrplite_batch.conflicts.tuning import LNS
from vrplite_batch.kernels.bits import below, uniform
from vrplite_batch.kernels.decorators import helper, kernel
from vrplite_batch.model.arrays import Flags, FloatTable

BLOCKERS, NEIGHBOURS, STRANGERS, REINSERT, TAILS = range(5)
SIZES = (1, 2, 4, 8, 16)
TACTICS = 5 * len(SIZES)
GAIN, WORK = range(2)


@helper
def _choose(track: Track, plan: WorkingPlan, merits: FloatTable) -> int:
    """A kind of group and a size, mostly by what each has lately gained for its work."""
    count = TACTICS if track.passengers and not track.frozen else REINSERT * len(SIZES)
    total, chosen = 0.0, below(plan.stream, count)
    for tactic in range(count * (uniform(plan.stream) > LNS.curiosity)):
        merit = (merits[tactic, GAIN] + 0.1 * track.unit) / (merits[tactic, WORK] + LNS.least_work)
        total += merit
        if uniform(plan.stream) * total < merit:
            chosen = tactic
    return chosen


@helper
def _room_to_gain(track: Track, plan: WorkingPlan) -> float:
    """What the members would save on their old paths if nobody were in their way."""
    room = 0.0
    for rank in range(plan.size[0]):
        old, new = track.vehicles + rank, plan.members[rank]
        room += plan.runs[old].cost - plan.runs[new].free_cost
        room += penalties_saved(track, plan, new) - penalties_saved(track, plan, old)
    return room


@helper
def _gather(track: Track, plan: WorkingPlan, kind: int, size: int) -> None:
    if kind == REINSERT:
        reinsert(track, plan)
    elif kind == TAILS:
        swap_tails(track, plan, delayed_vehicle(track, plan))
    else:
        join(track, plan, delayed_vehicle(track, plan))
    if not plan.size[0] or (kind >= REINSERT and _room_to_gain(track, plan) < 0):
        return
    if kind == NEIGHBOURS:
        add_neighbours(track, plan, size)
    elif kind == STRANGERS:
        add_strangers(track, plan, size)
    else:
        add_blockers(track, plan, size)


@helper
def _replan(track: Track, plan: WorkingPlan) -> float:
    """Keeps new paths for the group unless they cost more. Returns the gain."""
    gain, allowance = _room_to_gain(track, plan), 1e-7 * track.unit
    keep = gain >= -allowance
    if keep:
        lift(track, plan)
        for vehicle in shuffle(plan):
            run = plan.runs[vehicle]
            most = run.free_cost + gain + allowance
            if not reroute(track, plan, vehicle, vehicle, FORBIDDEN, most):
                keep = False
                lift(track, plan)
                break
            gain -= run.cost - run.free_cost
            set_booked(track, plan, vehicle, True)
    disband(track, plan, keep)
    return gain if keep else 0.0


@kernel
def improve(track: Track, plan: WorkingPlan, merits: FloatTable, rounds: int, halt: Flags) -> int:
    """Returns the rounds done."""
    for done in range(rounds):
        if halt[0] or is_crowded(plan.table):
            return done
        tactic, effort = _choose(track, plan, merits), plan.labels.tally[EFFORT]
        _gather(track, plan, tactic // len(SIZES), SIZES[tactic % len(SIZES)])
        gain = _replan(track, plan)
        work = plan.labels.tally[EFFORT] - effort + LNS.least_work
        merits[tactic, GAIN] = LNS.fading * merits[tactic, GAIN] + max(gain, 0.0)
        merits[tactic, WORK] = LNS.fading * merits[tactic, WORK] + work
    return rounds
