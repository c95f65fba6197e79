"""Splits a node so that every plan is in some child, and the LP's mix of paths in none."""

import numpy as np

from vrplite_batch.conflicts.bounds.columns import Columns, Restrictions
from vrplite_batch.conflicts.bounds.prices import SLACK, Ban, crowded_keys, section_of, tick_of
from vrplite_batch.conflicts.track import Track
from vrplite_batch.model.arrays import Floats, Longs

Children = list[tuple[Restrictions, str]]
"""Each with its line for the log."""


def split(track: Track, rules: Restrictions, mix: Columns, amounts: Floats) -> Children:
    """None are left if any choice of one path for each vehicle is a plan."""
    if children := _on_passenger(track, rules, mix, amounts):
        return children
    if not len(keys := _contested(track, mix)):
        return []
    return _on_end(track, rules, mix, amounts) or _on_hold(track, rules, mix, amounts, keys)


def _on_passenger(track: Track, rules: Restrictions, mix: Columns, amounts: Floats) -> Children:
    shares = np.zeros((track.vehicles + 1, track.passengers))
    np.add.at(shares, mix.vehicle, mix.serves * amounts[:, None])
    doubt = np.minimum(shares, 1 - shares)
    if doubt.max(initial=0) < SLACK:
        return []
    vehicle, passenger = map(int, np.unravel_index(doubt.argmax(), doubt.shape))
    own, name = np.arange(len(shares)) == vehicle, f"passenger {passenger + 1}"
    return [
        (rules.barring(passenger, ~own), f"{name} on vehicle {vehicle + 1}"),
        (rules.barring(passenger, own), f"{name} not on vehicle {vehicle + 1}"),
    ]


def _contested(track: Track, mix: Columns) -> Longs:
    """Keys that more vehicles hold, on some path of theirs, than there is room for."""
    order = np.lexsort((mix.first, mix.vehicle[mix.owner]))
    vehicle, first, last = mix.vehicle[mix.owner][order], mix.first[order], mix.last[order]
    for own in np.split(np.arange(len(order)), np.flatnonzero(np.diff(vehicle)) + 1):
        last[own] = np.maximum.accumulate(last[own])  # so that each counts once at any key
        first[own[1:]] = np.maximum(first[own[1:]], last[own[:-1]] + 1)
    return crowded_keys(first, last, np.ones(len(order)), track.limit)


def _on_end(track: Track, rules: Restrictions, mix: Columns, amounts: Floats) -> Children:
    """Whether a vehicle ends by some time. That separates many equal paths at once."""
    if not track.wait_rate:
        return []
    best, chosen = 0.0, None
    for vehicle in np.flatnonzero(np.bincount(mix.vehicle) > 1).tolist():
        ends, shares = mix.end[mix.vehicle == vehicle], amounts[mix.vehicle == vehicle]
        for time in np.unique(ends)[:-1].tolist():
            sooner, later = shares @ (ends - time).clip(0), shares @ (time + 1 - ends).clip(0)
            if sooner * later > best:
                best, chosen = sooner * later, (vehicle, time)
    if chosen is None:
        return []
    vehicle, time = chosen
    return [
        (rules.ending(vehicle, latest=time), f"vehicle {vehicle + 1} ends by tick {time}"),
        (rules.ending(vehicle, earliest=time + 1), f"vehicle {vehicle + 1} ends after tick {time}"),
    ]


def _on_hold(
    track: Track, rules: Restrictions, mix: Columns, amounts: Floats, keys: Longs
) -> Children:
    columns, held = mix.holding(keys)
    shares = np.zeros((len(keys), track.vehicles))
    np.add.at(shares, (held, mix.vehicle[columns]), amounts[columns])
    limits, ranked = track.limit[section_of(keys)], np.argsort(-shares, axis=1, kind="stable")
    rows = np.arange(len(keys))
    best = int(np.lexsort((tick_of(keys), -shares[rows, ranked[rows, limits]].round(3)))[0])
    key, rivals = int(keys[best]), ranked[best, : limits[best] + 1].tolist()
    place = f"section {section_of(keys)[best] + 1} at tick {tick_of(keys)[best]}"
    bans = [Ban(key, vehicle, False) for vehicle in rivals]
    if limits[best] == 1:
        bans[1] = Ban(key, rivals[0], True)
    return [
        (
            rules.banning(ban),
            f"{'only' if ban.reserved else 'not'} vehicle {ban.vehicle + 1} on {place}",
        )
        for ban in bans
    ]
