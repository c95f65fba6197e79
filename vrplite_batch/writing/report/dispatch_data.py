"""What the report's script is told of a replanned or a live day."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from vrplite_batch.model.on_the_day import Change, LiveDay
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.service import list_rides


def dispatch_data(layout: Layout) -> dict[str, Any]:
    if replanning := layout.solution.replanning:
        return {"now": replanning.now, "changes": list(map(_change, replanning.changes))}
    return {"live": _tallies(layout, live)} if (live := layout.solution.live) else {}


def request_data(layout: Layout, number: int) -> dict[str, Any]:
    if live := layout.solution.live:
        answer, booked = live.answers[number], layout.case.passengers[number].booked
        return {"booked": booked, "answered": answer.time, "promised": answer.promised}
    return {"firstParts": parts} if (parts := layout.first_parts.get(number)) else {}


def _change(change: Change) -> dict[str, Any]:
    return {
        "id": change.passenger_id,
        "kind": change.kind,
        "oldVehicle": change.old_vehicle,
        "newVehicle": change.new_vehicle,
        "oldTimes": change.old_times,
        "newTimes": change.new_times,
        "kept": [(header, text) for header, text in change.kept.items() if text],
    }


def _tallies(layout: Layout, live: LiveDay) -> dict[str, list[int]]:
    """When each count rises by one. Alternatives count once, as in the summary."""
    booked, refused, rides = dict[int, int](), dict[int, int](), list_rides(layout)
    for leader, rider, outcome, answer in zip(
        *(layout.case.group_leaders(), layout.case.passengers),
        *(layout.solution.outcomes, live.answers),
        strict=True,
    ):
        booked[leader] = min(rider.booked, booked.get(leader, rider.booked))
        if outcome.is_left_out and answer.time is not None:
            refused[leader] = max(answer.time, refused.get(leader, 0))
    last_stops = np.fmax(rides.pickup, rides.delivery)
    return {
        "booked": _gaps(booked.values()),
        "refused": _gaps(refused.values()),
        "served": _gaps(last_stops[~np.isnan(last_stops)].tolist()),
    }


def _gaps(ticks: Iterable[float]) -> list[int]:
    return np.diff(np.array(sorted(ticks), np.int64), prepend=0).tolist()
