"""The tables and columns that only a replanned or a live day has."""

from collections.abc import Mapping, Sequence

import numpy as np

from vrplite_batch.writing.columns import Columns, texts
from vrplite_batch.writing.halts import Halt
from vrplite_batch.writing.kept import with_kept
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.waits import list_waits, shortest_told


def changes_table(layout: Layout) -> Columns:
    """Without rows unless the day was replanned."""
    changes = replanning.changes if (replanning := layout.solution.replanning) else ()
    times = {
        "old_pickup": [change.old_times[0] for change in changes],
        "new_pickup": [change.new_times[0] for change in changes],
        "old_delivery": [change.old_times[1] for change in changes],
        "new_delivery": [change.new_times[1] for change in changes],
    }
    table = {
        "passenger_id": texts(change.passenger_id for change in changes),
        "change": texts(change.kind for change in changes),
        "old_vehicle_id": texts(change.old_vehicle or None for change in changes),
        "new_vehicle_id": texts(change.new_vehicle or None for change in changes),
        **_times_and_clocks(layout, times),
    }
    kept = [change.kept for change in changes]
    known = {h for own in (*kept, *(rider.kept for rider in layout.case.passengers)) for h in own}
    return with_kept(table, [h for h in layout.case.settings.keep_columns if h in known], kept)


def dispatch_log_table(layout: Layout) -> Columns:
    """Without rows unless the day was live."""
    steps = live.steps if (live := layout.solution.live) else ()
    time, booked, accepted, idle, seconds = np.array(steps, float).reshape(-1, 5).T
    return {
        "time": layout.minutes(time),
        "booked": booked.astype(np.int64),
        "accepted": accepted.astype(np.int64),
        "idle_vehicles": idle.astype(np.int64),
        "seconds": seconds.round(4),
    }


def answer_columns(layout: Layout) -> Columns:
    """For passenger.csv."""
    if not (live := layout.solution.live):
        return {}
    times: dict[str, Sequence[int | None]] = {
        "booking": [rider.booked for rider in layout.case.passengers],
        "answer": [answer.time for answer in live.answers],
        "promised": [answer.promised for answer in live.answers],
    }
    return _times_and_clocks(layout, times)


def _times_and_clocks(layout: Layout, times: Mapping[str, Sequence[int | None]]) -> Columns:
    minutes = {f"{name}_time": layout.minutes(ticks) for name, ticks in times.items()}
    return minutes | {f"{name}_clock": layout.clocks(ticks) for name, ticks in times.items()}


def itinerary_columns(layout: Layout, halts: Sequence[Halt]) -> Columns:
    if not layout.is_on_the_day:
        return {}
    table = {"sets_out_clock": layout.clocks(_setting_out(layout, halts))}
    if replanning := layout.solution.replanning:
        kinds: dict[str | None, str] = {c.passenger_id: c.kind for c in replanning.changes}
        done = [halt.visit.start < replanning.now for halt in halts]
        table["done"] = texts("yes" if is_done else "no" for is_done in done)
        table["change"] = texts(
            None if is_done or halt.is_break else kinds.get(layout.passenger_id(halt.visit.stop))
            for halt, is_done in zip(halts, done, strict=True)
        )
    return table


def _setting_out(layout: Layout, halts: Sequence[Halt]) -> list[int | None]:
    """Only where the vehicle first stands by at that place."""
    least = shortest_told(layout)
    ends = {
        (vehicle, wait.after): wait.ends
        for vehicle, waits in list_waits(layout).items()
        for wait in waits
        if wait.before_driving and wait.ends - wait.begins >= least
    }
    return [ends.get((halt.vehicle, halt.sequence)) for halt in halts]
