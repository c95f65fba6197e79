"""Pricing: the cheapest path through an order's stops under conflict prices, by space-time A*.

A label's slot is its tick. After the last price there is one slot, in which earlier is better
again, so no horizon is cut. A vehicle pays for a tick once, even if it comes back within its own
headway.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.conflicts.bounds.prices import PriceTable, price_for, price_of
from vrplite_batch.conflicts.labels import (
    COUNT,
    LAST_STAGE,
    NONE,
    OPEN,
    Labels,
    Step,
    begin_search,
    draft_label,
    estimate,
    file_label,
    free_end,
    is_full,
    make_step,
    next_label,
    trace,
)
from vrplite_batch.conflicts.paths import END, ENTER, FOREVER, SERVE, Path
from vrplite_batch.conflicts.track import Track, departure_before
from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Flags, Ints
from vrplite_batch.solving.route.visits import origin_of

MOST_LABELS, BUCKETS = 2_000_000, 1 << 18
TIE = 1e-6  # in units: the most by which breaking ties can make a path dearer than the cheapest


class Query(NamedTuple):
    track: Track
    prices: PriceTable
    labels: Labels
    vehicle: int
    earliest_end: int
    calm: int  # no price, and no reason to end later, lies beyond this tick
    most: float  # a path that costs this much is of no use
    ticks: int  # that the order drives at least, and one more


@inline
def _paid_until(track: Track, labels: Labels, index: int, section: int, since: int) -> int:
    """The last tick of the section that this label's path has paid for, if that is `since` on."""
    while index != NONE and labels.pool[index].time + track.headway >= since:
        label = labels.pool[index]
        if track.node_section[label.node] == section:
            return label.time + track.headway
        if label.what >= 0 and track.ways[label.what].section == section:
            return label.made + track.ways[label.what].ticks - 1 + track.headway
        index = label.parent
    return NONE


@inline
def _due(query: Query, index: int, section: int, begin: int, end: int) -> float:
    """The prices in a span that this label's path has not yet paid."""
    track, prices, labels = query.track, query.prices, query.labels
    if prices.first[section] == prices.first[section + 1]:
        return 0.0
    begin = max(begin, _paid_until(track, labels, index, section, begin) + 1)
    return price_of(prices, query.vehicle, section, begin, end)


@helper
def _credit(query: Query, one: int, other: int) -> float:
    """At least what one label has paid in advance and the other would still have to."""
    track, labels = query.track, query.labels
    now, credit = labels.pool[one].time, 0.0
    while one != NONE and labels.pool[one].time + track.headway >= now:
        label = labels.pool[one]
        section, end = track.node_section[label.node], label.time + track.headway
        credit += _due(query, other, section, now, end)
        if label.what >= 0:
            way = track.ways[label.what]
            end = label.made + way.ticks - 1 + track.headway
            credit += _due(query, other, way.section, now, end)
        one = label.parent
    return credit


@inline
def _beats(query: Query, one: int, other: int) -> bool:
    track, labels = query.track, query.labels
    first, second = labels.pool[one], labels.pool[other]
    lead = second.cost - first.cost + 1e-12 * track.unit
    if lead < 0 or first.time > second.time:
        return False
    return not track.headway or _credit(query, other, one) <= lead


@inline
def _parking(query: Query, now: int, end: int) -> float:
    """The least that the destination's prices add for one that could end then, or wait them out."""
    track, prices, labels = query.track, query.prices, query.labels
    last = labels.stages[labels.tally[LAST_STAGE]]
    section, least, ahead = track.node_section[last.node], np.inf, 0.0
    for index in range(prices.first[section + 1] - 1, prices.first[section] - 1, -1):
        tick = prices.entries[index].tick
        if tick < end or tick <= now + track.headway:
            break
        if tick < last.latest:
            least = min(least, track.wait_rate * (tick + 1 - end) + ahead)
        ahead += price_for(prices, index, query.vehicle)
    return min(least, ahead)


@helper
def _file(query: Query, step: Step) -> None:
    track, labels = query.track, query.labels
    stage = labels.stages[step.stage]
    left = track.distance[stage.goal, step.node]
    total = step.cost + estimate(track, labels, step.stage, step.time, left)
    if total < query.most and track.parked and step.what != END:
        end = free_end(labels, step.stage, step.time, left)
        total += _parking(query, step.time, end)
    if total >= query.most or is_full(labels):
        return
    new, label = labels.tally[COUNT], draft_label(track, labels, step)
    index = NONE if step.what == END else label.next
    while index != NONE:
        other = labels.pool[index]
        if other.state == label.state and other.live and other.what != END:
            if _beats(query, index, new):
                return
            other.live = not _beats(query, new, index)
        index = other.next
    left += stage.onward
    file_label(labels, total + TIE * track.unit * left / (left + query.ticks))


@inline
def _slot(query: Query, time: int) -> int:
    """The odd one above is for a vehicle that has waited at its destination. It would have ended
    on arrival, so it must go away first."""
    return 2 * min(time, query.calm + 1)


@inline
def _drive(query: Query, index: int) -> None:
    track, labels = query.track, query.labels
    label, lag = labels.pool[index], track.headway
    for number in range(track.first[label.node], track.first[label.node + 1]):
        way = track.ways[number]
        time, there = label.time + way.ticks, track.node_section[way.head]
        cost = label.cost + (track.travel_rate - track.wait_rate) * way.ticks
        cost += _due(query, index, way.section, label.time, time - 1 + lag)
        unpaid = time + lag * (there == way.section)
        cost += _due(query, index, there, unpaid, time + lag)
        step = make_step(
            index, number, label.time, label.stage, way.head, _slot(query, time), time, cost
        )
        _file(query, step)


@inline
def _stand(query: Query, index: int) -> None:
    """Waits a tick, serves the stop, or ends."""
    track, prices, labels = query.track, query.prices, query.labels
    label = labels.pool[index]
    stage, node, section = labels.stages[label.stage], label.node, track.node_section[label.node]
    unpaid, there = label.time + track.headway + 1, node == stage.node
    arrived = there and label.stage == labels.tally[LAST_STAGE]
    if label.time <= query.calm:
        cost = label.cost + price_of(prices, query.vehicle, section, unpaid, unpaid)
        time, slot = label.time + 1, _slot(query, label.time + 1) + arrived
        step = make_step(label.parent, label.what, label.made, label.stage, node, slot, time, cost)
        _file(query, step)
    if arrived and not label.slot & 1 and label.time >= query.earliest_end:
        cost = label.cost + price_of(prices, query.vehicle, section, unpaid, FOREVER * track.parked)
        step = make_step(index, END, label.time, label.stage, node, 0, label.time, cost)
        _file(query, step)
    elif there and not arrived:
        start = max(label.time, stage.opens)
        time = start + stage.service
        cost = label.cost + stage.wait_rate * (start - stage.opens)
        cost += price_of(prices, query.vehicle, section, unpaid, time + track.headway)
        slot = _slot(query, time)
        step = make_step(index, SERVE - stage.stop, start, label.stage + 1, node, slot, time, cost)
        _file(query, step)


@inline
def _start(query: Query) -> None:
    """At each departure, and off the track at each tick while that could make a difference."""
    track, prices, labels = query.track, query.prices, query.labels
    origin, last = track.stops[origin_of(track, query.vehicle)], labels.tally[LAST_STAGE]
    section, time, useful = track.node_section[origin.place], origin.opens, query.calm + 1
    for stage in labels.stages[: last + 1]:
        useful = max(useful, stage.opens)
    while (
        time <= min(useful + track.departure_step, labels.stages[0].latest) or time == origin.opens
    ):
        leave, since = departure_before(track, query.vehicle, time), 0 if track.parked else time
        cost = origin.charge * (last > 0) - track.wait_rate * leave
        cost += price_of(prices, query.vehicle, section, since, time + track.headway)
        step = make_step(NONE, ENTER, time, 0, origin.place, _slot(query, time), time, cost)
        _file(query, step)
        if not track.parked and time <= query.calm:
            time += 1
        elif leave + track.departure_step <= origin.closes:
            time = leave + track.departure_step
        else:
            break


@helper
def cheapest_path(
    track: Track,
    prices: PriceTable,
    labels: Labels,
    vehicle: int,
    order: Ints,
    ends: Ints,
    most: float,
    path: Path,
    halt: Flags,
) -> tuple[float, int]:
    """Ending within `ends`. Returns a cost that no path is below, at most `most`, and the length
    of the path written: 0 if there is none so cheap, or if the search was cut short."""
    ticks = begin_search(track, labels, vehicle, order, ends[1])
    calm = max(prices.last_tick, ends[0])
    query = Query(track, prices, labels, vehicle, max(ends[0], 0), calm, most, ticks + 1)
    end = labels.stages[len(order)]
    end.opens = max(end.opens, ends[0])
    _start(query)
    least = -np.inf
    while not (halt[0] or is_full(labels)):
        if not labels.tally[OPEN]:
            return most, 0
        least = labels.heap[0].key - TIE * track.unit
        index = next_label(labels)
        if labels.pool[index].what == END:
            return least, trace(labels, index, path)
        if labels.pool[index].live:
            _stand(query, index)
            _drive(query, index)
    return least, 0
