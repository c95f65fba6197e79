"""The figures at the head of the report."""

from collections.abc import Iterator

from vrplite_batch.model.rules import Rule
from vrplite_batch.writing.headline import penalties_make_the_gap
from vrplite_batch.writing.layout import Layout
from vrplite_batch.writing.result import Result
from vrplite_batch.writing.shifts import duration, errand_totals, overtime

LARGER_UNITS = {"meter": ("km", 1000), "foot": ("mile", 5280)}
RIDERS = {
    "mean_wait": "mean wait",
    "max_wait": "longest wait",
    "mean_ride": "mean ride",
    "mean_detour": "mean detour",
}
PARTS = {
    "travel_cost": "driving time",
    "distance_cost": "distance",
    "vehicle_wait_cost": "standing",
    "fixed_cost": "the vehicles used",
    "overtime_cost": "overtime",
    "balance_cost": "balancing the shifts",
    "passenger_wait_cost": "passengers' waiting",
    "delay_cost": "delay",
    "late_cost": "lateness",
}

Figure = tuple[str, str]


def service_figures(result: Result) -> Iterator[Figure]:
    case, summary = result.case, result.summary_row
    if case.passengers:
        yield f"{summary['served']:,}", f"of {case.group_count():,} served"
        yield f"{summary['vehicles_used']:,}", f"of {len(case.vehicles):,} vehicles"
    else:
        yield f"{len(case.vehicles):,}", "vehicles"
    if (distance := summary["vehicle_distance"]) is not None:
        unit = str(case.settings.length_unit)
        if unit in LARGER_UNITS and distance >= 10 * LARGER_UNITS[unit][1]:
            unit, distance = LARGER_UNITS[unit][0], distance / LARGER_UNITS[unit][1]
        yield _rounded(distance), f"vehicle-{unit}" + "s" * (unit in ("mile", "meter"))
    hours = summary["vehicle_hours"]
    yield (
        (_rounded(hours), "vehicle-hours")
        if hours >= 1
        else (_rounded(60 * hours), "vehicle-minutes")
    )
    if case.passengers and summary["empty_share"] is not None:
        yield f"{summary['empty_share']:.0%}", "driven empty"
    yield from (
        (_minutes(summary[k]), name) for k, name in RIDERS.items() if summary[k] is not None
    )
    yield from _day_figures(result.layout)
    if case.settings.conflicts:
        ticks = sum(trip.held_up or 0 for trip in result.solution.trips)
        yield _minutes(case.clock.minutes(ticks)), "held up by others"


def _day_figures(layout: Layout) -> Iterator[Figure]:
    trips, minutes = layout.solution.trips, layout.case.clock.minutes
    for name, count in errand_totals(layout).items():
        yield f"{count:,}", name + "s" * (count != 1)
    shifts = [duration(trip) for trip in trips if trip.is_used]
    if shifts and (layout.has_overtime or Rule.BALANCE in layout.rules):
        yield _hours(minutes(max(shifts))), "longest shift"
    if shifts and Rule.BALANCE in layout.rules:
        yield _hours(minutes(min(shifts))), "shortest shift"
    if layout.has_overtime:
        yield _hours(minutes(sum(overtime(layout, trip) for trip in trips))), "overtime"


def cost_parts(result: Result) -> str:
    """Nothing where the cost has only one."""
    trips = result.solution.trips
    totals = {name: sum(getattr(trip, part) for trip in trips) for part, name in PARTS.items()}
    parts = [f"{total:,.2f} for {name}" for name, total in totals.items() if total]
    if len(parts) < 2:
        return ""
    return f"The routing cost is {', '.join(parts[:-1])} and {parts[-1]}."


def cost_figures(result: Result) -> Iterator[Figure]:
    solution = result.solution
    yield f"{solution.routing_cost:,.2f}", "routing cost"
    if result.summary_row["unserved"]:
        yield f"{solution.upper_bound:,.2f}", "with the penalties"
    if solution.live:
        if solution.lower_bound > 0:
            yield f"{solution.lower_bound:,.2f}", "what hindsight could do at best"
        if solution.most_served is not None:
            yield f"{solution.most_served:,}", "served at most, with hindsight"
        return
    keeping = " and keeps the past and the promises" * bool(solution.replanning)
    yield f"{solution.lower_bound:,.2f}", f"no plan costs less{keeping}"
    if penalties_make_the_gap(result):
        yield f"{solution.most_served:,}", "served at most, by any plan"
    else:
        yield f"{solution.gap:,.2%}", "gap to the lower bound"


def _rounded(value: float) -> str:
    return f"{value:,.{int(abs(value) < 100)}f}"


def _hours(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:,} h {rest:02}" if hours else f"{rest} min"


def _minutes(minutes: float) -> str:
    return f"{60 * minutes:.0f} s" if 0 < abs(minutes) < 1 else f"{_rounded(minutes)} min"
