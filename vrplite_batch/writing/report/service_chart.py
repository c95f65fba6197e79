"""Requests by the hour, and how many of them are served."""

import numpy as np

from vrplite_batch.writing.columns import to_rows
from vrplite_batch.writing.report.live_chart import BOOKED_FILL
from vrplite_batch.writing.report.svg import ALERT, Axis, Chart, clock, clock_ticks, number_axis
from vrplite_batch.writing.result import BY_HOUR, Result

MOST_HOURS = 400


def service_chart(result: Result) -> tuple[str, str] | None:
    """None where it would have one bar, or a live day has its own chart."""
    rows = [row for row in to_rows(result.table(BY_HOUR)) if row["hour"] is not None]
    if result.solution.live or not 1 < len(rows) <= MOST_HOURS:
        return None
    first, last = 60 * rows[0]["hour"], 60 * rows[-1]["hour"] + 60
    chart = Chart(
        "Requests by the hour",
        Axis("Time of day", first, last, clock_ticks(first, last)),
        number_axis("Requests", 0, np.max([row["requests"] for row in rows]), whole=True),
        240,
    )
    for row in rows:
        begins, served, requests = 60 * row["hour"], row["served"], row["requests"]
        tip = f"From {clock(begins)}: {served:,} of {requests:,} served"
        tip += f", after a mean wait of {row['mean_wait']:.1f} min" if row["mean_wait"] else ""
        for span, fill in (((0, served), BOOKED_FILL), ((served, requests), ALERT)):
            if span[1] > span[0]:
                chart.box((begins + 3, begins + 57), span, fill, tip)
    return chart.svg(), (
        f"Each bar is an hour's requests, with the unserved in red. {BY_HOUR} has their waits and "
        "rides too."
    )
