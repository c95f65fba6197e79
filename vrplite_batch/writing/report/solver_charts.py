"""How the solver got there: the bounds over time, and the passengers' prices."""

import numpy as np

from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.report.svg import (
    ALERT,
    COLOURS,
    Axis,
    Chart,
    number_axis,
    number_ticks,
    shortened,
)

MOST_NAMED_PASSENGERS = 14
PRICE_BINS = 40


def bounds_chart(layout: Layout) -> tuple[str, str] | None:
    """None for a live day, which no search brings nearer to its bound."""
    solution = layout.solution
    if solution.live or not solution.bound_log:
        return None
    seconds, lower, upper = np.array(
        [(r.seconds, r.lower_bound, r.upper_bound) for r in solution.bound_log]
    ).T
    # Early bounds can be far off, which would flatten the part that matters.
    view = max(3 * (solution.upper_bound - solution.lower_bound), 0.3 * solution.routing_cost, 1e-6)
    low = max(lower.min(), solution.lower_bound - view)
    high = min(upper.max(), solution.upper_bound + view)
    chart = Chart(
        "Bounds over time",
        number_axis("Seconds", seconds[0], seconds[-1]),
        number_axis("Cost", low, high),
    )
    for values, stroke, name in (
        (upper, COLOURS[1], "Best plan"),
        (lower, COLOURS[0], "Lower bound"),
    ):
        chart.line(seconds.repeat(2)[1:], np.clip(values, low, high).repeat(2)[:-1], stroke, name)
        chart.dot(seconds[-1], values[-1], stroke, f"{name}: {values[-1]:,.2f}")
    caption = (
        "The best plan's cost (orange) falls and the lower bound (blue) rises. "
        "Where they meet, the plan is optimal."
    )
    if low > lower.min() or high < upper.max():
        caption += " Early values beyond the axis are drawn at its edge."
    return chart.svg(), caption


def price_chart(layout: Layout) -> tuple[str, str] | None:
    """None where the method gave no prices."""
    riders = zip(layout.case.passengers, layout.solution.outcomes, strict=True)
    priced = [(p.id, o.price, o.vehicle is not None) for p, o in riders if o.price is not None]
    # The unserved are priced at their penalty, which would dwarf the rest.
    priced = [entry for entry in priced if entry[2]] or priced
    if not priced:
        return None
    prices = np.array([price for _, price, _ in priced])
    caption = "A price is roughly what serving that passenger adds to the total cost."
    if len(priced) <= MOST_NAMED_PASSENGERS:
        names = [(index, shortened(name, 8)) for index, (name, _, _) in enumerate(priced)]
        up = number_axis("Price", min(prices.min(), 0), max(prices.max(), 0))
        chart = Chart("Passenger prices", Axis("Passenger", -1, len(priced), names), up, 240)
        for index, (name, price, served) in enumerate(priced):
            chart.box(
                (index - 0.3, index + 0.3),
                (0, price),
                COLOURS[0] if served else ALERT,
                f"{name}: {price:,.2f}",
            )
        return chart.svg(), caption
    counts, edges = np.histogram(prices, min(PRICE_BINS, len(prices) // 3))
    across = Axis("Price", edges[0], edges[-1], number_ticks(edges[0], edges[-1]))
    chart = Chart(
        "Passenger prices", across, number_axis("Passengers", 0, counts.max(), whole=True), 240
    )
    for count, left, right in zip(counts.tolist(), edges, edges[1:], strict=False):
        tip = f"{count} priced from {left:,.1f} to {right:,.1f}"
        chart.box((left, right - 0.05 * (right - left)), (0, count), COLOURS[0], tip)
    return chart.svg(), f"{caption} passenger.csv has each one."
