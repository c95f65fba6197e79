"""The reservation table: who holds each section when, and its safe intervals."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.conflicts.paths import HOLD, Holds, Path, list_holds
from vrplite_batch.conflicts.track import Track
from vrplite_batch.kernels.decorators import helper, inline, shared
from vrplite_batch.model.arrays import Flags, Ints, Longs, record

END_OF_TIME = 2**31 - 1
STALE = 0
FIRST_ROOM = 8

# A section's part of Reservations.holds. It moves to a larger one when it is full.
BLOCK = record(first=np.int32, count=np.int32, room=np.int32, segments=np.int32)


class Reservations(NamedTuple):
    blocks: Annotated[NDArray[np.void], BLOCK, 1]
    holds: Holds  # on each block by their beginnings
    # Where each segment begins, from twice the block's first. Even ones are free and odd ones full.
    edges: Ints
    used: Longs  # of `holds`
    own: Holds  # this and the next two are scratch
    latest: Ints
    ends: Ints


def new_reservations(track: Track, holds: int, most_moves: int) -> Reservations:
    """Is not crowded until it has more than so many holds."""
    size = 2 * (4 * holds + FIRST_ROOM * min(holds, len(track.limit))) + 2
    return Reservations(
        np.zeros(len(track.limit), BLOCK),
        np.empty(size, HOLD),
        np.empty(2 * size, np.int32),
        np.ones(1, np.int64),
        np.empty(2 * most_moves, HOLD),
        np.zeros(len(track.limit), np.int32),
        np.empty(track.vehicles + 1, np.int32),
    )


@shared
def is_crowded(table: Reservations) -> bool:
    """Whether its blocks have moved so often that it should be made anew."""
    return 2 * table.used[0] > len(table.holds)


@helper
def book(track: Track, table: Reservations, vehicle: int, path: Path) -> None:
    for index in range(list_holds(track, vehicle, path, table.own, table.latest)):
        hold = table.own[index]
        block = table.blocks[hold.section]
        if block.count + 1 >= block.room:
            for offset in range(block.count):
                table.holds[table.used[0] + offset] = table.holds[block.first + offset]
            block.first, block.room = table.used[0], max(2 * block.room, FIRST_ROOM)
            table.used[0] += block.room
        at = block.first + block.count
        while at > block.first and table.holds[at - 1].begin > hold.begin:
            table.holds[at] = table.holds[at - 1]
            at -= 1
        table.holds[at] = hold
        block.count, block.segments = block.count + 1, STALE


@helper
def unbook(track: Track, table: Reservations, vehicle: int, path: Path) -> None:
    for index in range(list_holds(track, vehicle, path, table.own, table.latest)):
        block = table.blocks[table.own[index].section]
        at = block.first + block.count - 1
        while table.holds[at].vehicle != vehicle:
            at -= 1
        for later in range(at, block.first + block.count - 1):
            table.holds[later] = table.holds[later + 1]
        block.count, block.segments = block.count - 1, STALE


@inline
def _divide(track: Track, table: Reservations, section: int) -> None:
    """A full segment begins a headway early, so a newcomer need not count its own."""
    block, limit, ends = table.blocks[section], track.limit[section], table.ends
    at = 2 * block.first
    table.edges[at] = -1
    for seen in range(block.count if block.count >= limit else 0):
        hold, rank = table.holds[block.first + seen], min(seen, limit)
        while rank and ends[rank - 1] < hold.end:  # the latest ends so far, in falling order
            ends[rank] = ends[rank - 1]
            rank -= 1
        ends[rank] = hold.end
        if seen >= limit - 1 and ends[limit - 1] >= hold.begin:
            begin = max(hold.begin - track.headway, 0)
            if begin > table.edges[at]:
                table.edges[at + 1] = begin
                at += 2
            table.edges[at] = ends[limit - 1] + 1
    table.edges[at + 1], block.segments = END_OF_TIME, at + 1 - 2 * block.first


@inline
def segment_at(track: Track, table: Reservations, section: int, time: int) -> int:
    """An index into `edges`."""
    block = table.blocks[section]
    if block.segments == STALE:
        _divide(track, table, section)
    low, size = 2 * block.first, block.segments
    while size > 1:
        half = size >> 1
        low += half * (table.edges[low + half] <= time)
        size -= half
    return low


@inline
def is_taken(segment: int) -> int:
    return segment & 1


@inline
def full_between(first: int, last: int) -> int:
    """How many full segments follow the first, up to the last."""
    return (last + 1 >> 1) - (first + 1 >> 1)


@helper
def find_rivals(
    track: Track, table: Reservations, vehicle: int, path: Path, rivals: Ints, seen: Flags
) -> int:
    """Lists the vehicles that are in this path's way, and returns their count."""
    count = 0
    for index in range(list_holds(track, vehicle, path, table.own, table.latest)):
        own = table.own[index]
        block, limit = table.blocks[own.section], track.limit[own.section]
        for at in range(block.first, block.first + block.count):
            other = table.holds[at]
            if other.begin > own.end:
                break
            if other.end < own.begin or other.vehicle == vehicle or seen[other.vehicle]:
                continue
            tick, there = max(own.begin, other.begin), 0
            for third in table.holds[block.first : block.first + block.count * (limit > 1)]:
                there += third.vehicle != vehicle and third.begin <= tick <= third.end
            if max(there, 1) >= limit:
                rivals[count], seen[other.vehicle] = other.vehicle, True
                count += 1
    for rival in rivals[:count]:
        seen[rival] = False
    return count
