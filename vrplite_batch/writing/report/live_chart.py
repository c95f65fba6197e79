"""Bookings, refusals and idle vehicles through a live day."""

import math

import numpy as np

from vrplite_batch.writing.notes import counted
from vrplite_batch.writing.report.svg import (
    ALERT,
    CLOCK_STEPS,
    COLOURS,
    Chart,
    clock,
    number_axis,
    time_axis,
)
from vrplite_batch.writing.result import DISPATCH_LOG, Result

MOST_BARS = 100
BOOKED_FILL = "#9ecae9"


def live_chart(result: Result) -> tuple[str, str] | None:
    if not (result.solution.live and result.solution.live.steps):
        return None
    log, timeline = result.table(DISPATCH_LOG), result.layout.timeline
    least = max(
        np.ptp(log["time"]) / MOST_BARS, result.case.settings.dispatch_interval_seconds / 60
    )
    width = next((minutes for minutes in CLOCK_STEPS if minutes >= least), math.ceil(least))
    bars, bar_of_step = np.unique(log["time"] // width, return_inverse=True)
    booked, accepted, idle = (
        np.bincount(bar_of_step, log[name]) for name in ("booked", "accepted", "idle_vehicles")
    )
    begins, mean_idle = bars * width, idle / np.bincount(bar_of_step)
    chart = Chart(
        "Bookings, refusals and idle vehicles",
        time_axis(timeline, begins[0], begins[-1] + width),
        number_axis("Bookings, or vehicles", 0, max(booked.max(), mean_idle.max()), whole=True),
        240,
    )
    for begin, made, refused in zip(begins, booked, booked - accepted, strict=True):
        tip = f"From {clock(timeline.shown(begin))}: {made:,.0f} booked, {refused:,.0f} refused"
        for count, fill in ((made, BOOKED_FILL), (refused, ALERT)):
            if count > 0:
                chart.box((begin, begin + 0.9 * width), (0, count), fill, tip)
    chart.line(begins + width / 2, mean_idle, COLOURS[-1], "Idle vehicles")
    return chart.svg(), (
        f"Each bar is the bookings of {counted(width, 'minute')}, with those refused in red. "
        "The line is the idle vehicles. dispatch_log.csv has every step."
    )
