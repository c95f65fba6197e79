"""One vehicle through all its stops and around the others: A* over safe intervals.

After Phillips and Likhachev (2011), with collisions at a cost as in Li and others (2022). A label's
slot is the segment of its node in which it stands, so the length of a tick does not matter.
"""

from typing import NamedTuple

from vrplite_batch.conflicts.labels import (
    LAST_STAGE,
    NONE,
    OPEN,
    Labels,
    Step,
    begin_search,
    draft_label,
    estimate,
    file_label,
    is_full,
    make_step,
    next_label,
    trace,
)
from vrplite_batch.conflicts.orders import best_departure
from vrplite_batch.conflicts.paths import END, ENTER, FOREVER, SERVE, Path
from vrplite_batch.conflicts.search.reservations import (
    Reservations,
    full_between,
    is_taken,
    segment_at,
)
from vrplite_batch.conflicts.track import Track, departure_before
from vrplite_batch.conflicts.tuning import LNS
from vrplite_batch.kernels.bits import uniform
from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, Longs
from vrplite_batch.solving.route.visits import origin_of

FORBIDDEN = 1e30
LAST_RESORT = -1.0
"""Costs of a collision: too high to be paid, and just above what any way round costs."""

TIE = 0.01


class Terms(NamedTuple):
    collision_cost: float
    most: float  # a path that costs more is of no use
    haste: float  # taken off the key for each stage done
    tie_rate: float  # added for each tick still to drive


@inline
def _offer(track: Track, labels: Labels, terms: Terms, step: Step, jitter: float) -> bool:
    """False if it is too late or too dear whatever it meets."""
    stage = labels.stages[step.stage]
    left = track.distance[stage.goal, step.node]
    total = step.cost + estimate(track, labels, step.stage, step.time, left)
    if total > terms.most or is_full(labels):
        return False
    label = draft_label(track, labels, step)
    index = NONE if step.what == END else label.next
    while index != NONE:
        other = labels.pool[index]
        if other.state == label.state and other.what != END:
            if other.time <= step.time and other.cost <= step.cost + 1e-9 * track.unit:
                return True
            other.live &= other.time < step.time or other.cost < step.cost
        index = other.next
    key = total - terms.haste * step.stage + terms.tie_rate * (left + stage.onward + jitter)
    file_label(labels, key)
    return True


@inline
def _drive(
    track: Track, table: Reservations, labels: Labels, terms: Terms, index: int, stream: Longs
) -> None:
    """Along each way, into each segment of its head that can be reached."""
    label, edges = labels.pool[index], table.edges
    until, stage = edges[label.slot + 1] - 1, labels.stages[label.stage]
    for number in range(track.first[label.node], track.first[label.node + 1]):
        way = track.ways[number]
        cost = label.cost + (track.travel_rate - track.wait_rate) * way.ticks
        left, leave = track.distance[stage.goal, way.head], label.time
        if cost + estimate(track, labels, label.stage, leave + way.ticks, left) > terms.most:
            continue
        there = segment_at(track, table, track.node_section[way.head], leave + way.ticks)
        along = segment_at(track, table, way.section, leave)
        while leave <= min(until, stage.latest):
            while edges[there + 1] <= leave + way.ticks:
                there += 1
            while edges[along + 1] <= leave:
                along += 1
            blocked = is_taken(along) or edges[along + 1] < leave + way.ticks
            collision_costs = terms.collision_cost * (is_taken(there) + blocked)
            if collision_costs < FORBIDDEN:
                arrival = leave + way.ticks
                step = make_step(
                    index,
                    number,
                    leave,
                    label.stage,
                    way.head,
                    there,
                    arrival,
                    cost + collision_costs,
                )
                jitter = 3 * way.ticks * uniform(stream)
                if not _offer(track, labels, terms, step, jitter) and not collision_costs:
                    break
            leave = edges[there + 1] - way.ticks
            if blocked:
                leave = min(leave, edges[along + 2 - is_taken(along)])


@inline
def _stand(track: Track, table: Reservations, labels: Labels, terms: Terms, index: int) -> None:
    """Serves the stop or ends where that can be done, and else stays on into the next segment."""
    label = labels.pool[index]
    stage, section = labels.stages[label.stage], track.node_section[label.node]
    for stays in (False, True):
        parent, what, made, number, cost = index, END, label.time, label.stage, label.cost
        time = until = label.time
        if stays:
            parent, what, made = label.parent, label.what, label.made
            time = until = table.edges[label.slot + 1]
        elif label.node != stage.node:
            continue
        elif label.stage == labels.tally[LAST_STAGE]:
            until = FOREVER if track.parked else time
        else:
            what, made, number = SERVE - stage.stop, max(time, stage.opens), number + 1
            time = until = made + stage.service
            cost += stage.wait_rate * (made - stage.opens)
        if until <= FOREVER and not (stays and terms.collision_cost >= FORBIDDEN):
            segment = segment_at(track, table, section, until)
            cost += terms.collision_cost * full_between(label.slot, segment)
            step = make_step(parent, what, made, number, label.node, segment, time, cost)
            _offer(track, labels, terms, step, 0.0)


@helper
def _enter(
    track: Track, table: Reservations, labels: Labels, terms: Terms, vehicle: int, time: int
) -> None:
    origin = track.stops[origin_of(track, vehicle)]
    section = track.node_section[origin.place]
    segment = segment_at(track, table, section, time)
    since = segment_at(track, table, section, 0) if track.parked else segment
    cost = origin.charge * (labels.tally[LAST_STAGE] > 0)
    cost += terms.collision_cost * (is_taken(since) + full_between(since, segment))
    cost -= track.wait_rate * departure_before(track, vehicle, time)
    step = make_step(NONE, ENTER, time, 0, origin.place, segment, time, cost)
    _offer(track, labels, terms, step, 0.0)


@helper
def _start(
    track: Track, table: Reservations, labels: Labels, terms: Terms, vehicle: int, order: Ints
) -> None:
    origin, step = track.stops[origin_of(track, vehicle)], track.departure_step
    _enter(track, table, labels, terms, vehicle, origin.opens)
    if origin.closes > origin.opens:
        best = best_departure(track, vehicle, order)[0]
        for leave in range(
            best - LNS.tried_departures * step, best + LNS.tried_departures * step, step
        ):
            if origin.opens < leave <= origin.closes:
                _enter(track, table, labels, terms, vehicle, leave)
    segment = segment_at(track, table, track.node_section[origin.place], origin.opens) + 1
    while not track.parked and table.edges[segment] <= labels.stages[0].latest:
        _enter(track, table, labels, terms, vehicle, table.edges[segment])
        segment += 1


@helper
def route(
    track: Track,
    table: Reservations,
    labels: Labels,
    stream: Longs,
    vehicle: int,
    order: Ints,
    collision_cost: float,
    most: float,
    path: Path,
) -> int:
    """Writes a path that costs at most so much with its collisions. Returns its length, or 0."""
    ticks, last = begin_search(track, labels, vehicle, order, FOREVER) + 1, len(order)
    scale = track.unit * (ticks + track.headway + 10)
    haste = 10 * scale * (last > LNS.few_stops)
    if collision_cost == LAST_RESORT:
        collision_cost = 1000 * scale * (last + 1)
    terms = Terms(collision_cost, min(most, FORBIDDEN / 2), haste, TIE * track.unit / ticks)
    if track.parked and collision_cost >= FORBIDDEN:  # it cannot end before all others have passed
        end = labels.stages[last]
        segment = segment_at(track, table, track.node_section[end.node], FOREVER)
        end.opens = FOREVER if is_taken(segment) else max(end.opens, table.edges[segment])
        if end.opens > end.latest:
            return 0
    _start(track, table, labels, terms, vehicle, order)
    deepest = 0
    while labels.tally[OPEN] and not is_full(labels):
        index = next_label(labels)
        label = labels.pool[index]
        if label.what == END:
            return trace(labels, index, path)
        deepest = max(deepest, label.stage)
        if label.live and not (haste and label.stage < deepest - 1):
            _stand(track, table, labels, terms, index)
            _drive(track, table, labels, terms, index, stream)
    return 0
