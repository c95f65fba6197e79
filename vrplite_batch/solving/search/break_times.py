"""The earliest and latest times of a route by the number of breaks taken, wherever they go. They
tell in a few steps whether a haul leaves room for the breaks.

They are the columns of Tours.room that follow the loads: two for each number of breaks.
"""

from typing import NamedTuple

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import UNREACHABLE, Problem, Stop
from vrplite_batch.model.stops import agent_of
from vrplite_batch.solving.route.breaks import last_end_with
from vrplite_batch.solving.route.visits import break_of
from vrplite_batch.solving.search.route_data import RouteData


def break_columns(problem: Problem) -> int:
    most = int(problem.shifts["breaks"].max(initial=0))
    return 2 * (most + 1) if most and problem.has_hauls else 0


@helper
def note_break_times(problem: Problem, data: RouteData, room: IntTable, leaves: Ints) -> None:
    """`leaves` is scratch, for the latest leaving with one break more."""
    shift, last = problem.agents[agent_of(data[0].stop)], len(data) - 1
    opens = problem.stops[data[0].stop].opens  # a new first trip need not wait for a release
    for taken in range(shift.breaks + 1):
        column, time = problem.loads.shape[1] + 2 * taken, UNREACHABLE if taken else opens
        rest = problem.stops[break_of(problem, shift, max(taken - 1, 0))]
        for position in range(last):
            own = data[position]
            if position:
                start = max(time + data[position - 1].leg, own.leave - own.service)
                in_time = start <= problem.stops[own.stop].closes
                time = start + own.service if in_time else UNREACHABLE
            if taken and (problem.loaded_breaks or not own.aboard):
                time = min(time, _after(rest, room[position, column - 2]))
            room[position, column] = time  # on leaving
    for taken in range(shift.breaks, -1, -1):
        column = problem.loads.shape[1] + 2 * taken + 1
        rest = problem.stops[break_of(problem, shift, min(taken, shift.breaks - 1))]
        latest = room[last, column] = min(data[last].latest, last_end_with(problem, shift, taken))
        for position in range(last - 1, 0, -1):
            own = data[position]
            leave = latest - own.leg
            if taken < shift.breaks and (problem.loaded_breaks or not own.aboard):
                rested = leaves[position] - rest.service
                leave = max(leave, min(rested, rest.closes) if rested >= rest.opens else -1)
            latest = min(leave - own.service, problem.stops[own.stop].closes)
            latest = latest if latest >= own.leave - own.service else -1
            room[position, column], leaves[position] = latest, max(leave, -1)


@inline
def _after(rest: Stop, time: int) -> int:
    return max(time, rest.opens) + rest.service if time <= rest.closes else UNREACHABLE


class Detour(NamedTuple):
    """From a position by way of a haul to the next."""

    haul: int  # its stop
    lead: int  # the ticks to it, without waiting
    start: int  # at the earliest
    trail: int  # the ticks from the end of its service


@inline
def leaves_room_for_breaks(
    problem: Problem, origin: int, room: IntTable, position: int, detour: Detour
) -> bool:
    shift, haul = problem.agents[agent_of(origin)], problem.stops[detour.haul]
    leave = UNREACHABLE
    for taken in range(shift.breaks + 1 if shift.breaks else 0):
        column = problem.loads.shape[1] + 2 * taken
        if taken:
            leave = _after(problem.stops[break_of(problem, shift, taken - 1)], leave)
        start = max(room[position, column] + detour.lead, detour.start)
        leave = min(leave, start + haul.service if start <= haul.closes else UNREACHABLE)
        if leave + detour.trail <= room[position + 1, column + 1]:
            return True
    return not shift.breaks
