"""The outcome of a run in plain words."""

from collections.abc import Iterator

from vrplite_batch.model.on_the_day import LiveDay
from vrplite_batch.writing.day_words import live_service, replan_lines
from vrplite_batch.writing.fleet_words import fleet_words
from vrplite_batch.writing.notes import counted
from vrplite_batch.writing.result import Result
from vrplite_batch.writing.shifts import errand_totals
from vrplite_batch.writing.track_tables import contested_places

NOTICEABLE = 0.005
DWARFING = 10  # a penalty is so many times what serving a passenger costs
WHY_LEFT_OUT = "passenger.csv says why the others are left out."
ENDINGS = {
    "proof": "Solved in",
    "gap_tolerance": "Reached the gap tolerance in",
    "time_limit": "Stopped at the time limit, after",
    "iterations": "Finished its iterations in",
    "converged": "The method could get no further after",
    "interrupt": "Interrupted after",
}


def headline(result: Result) -> list[str]:
    *lines, ending = _plan_lines(result)
    return [*lines, *filter(None, [fleet_words(result.case, result.solution.fleet)]), ending]


def _plan_lines(result: Result) -> list[str]:
    case, solution, summary = result.case, result.solution, result.summary_row
    ending = f"{ENDINGS[solution.stopped_by]} {solution.seconds:.1f} s."
    if solution.live:
        return _live_headline(result, solution.live, ending)
    plan = "plan" + " that keeps the past and the promises" * bool(solution.replanning)
    requests = summary["served"] + summary["unserved"]
    service = (
        f"Served {summary['served']:,} of {requests:,} passengers "
        f"with {summary['vehicles_used']:,} of {len(case.vehicles):,} vehicles."
    )
    if not case.passengers and case.settings.conflicts:
        service = f"All {len(case.vehicles):,} vehicles arrive."
    evaluated = result.given is not None and result.given.evaluated
    cost = f"The {'given ' * evaluated}plan costs {_cost_text(result)}"
    if summary["unserved"]:
        if (most := solution.most_served) is not None and most < requests:
            service += f" No {plan} serves more than {most:,}."
        service += f" {WHY_LEFT_OUT}"
    if solution.status == "optimal" and solution.replanning:
        cost += f". No {plan} costs less (gap 0%)."
    elif solution.status == "optimal":
        cost += ". It is proven optimal (gap 0%)."
    elif not penalties_make_the_gap(result):
        cost += (
            f". No {plan} can cost less than {solution.lower_bound:,.2f} (gap {solution.gap:,.2%})."
        )
    elif spare := summary["most_served"] - summary["served"]:
        cost += f". A better plan might serve up to {spare:,} more."
    else:
        cost += ". A better plan could only serve as many for less."
    about_service = [*replan_lines(result.layout), service, *_errands(result), *_hold_ups(result)]
    return [*about_service, cost, *_comparison(result), ending]


def _cost_text(result: Result) -> str:
    total, routing = result.solution.upper_bound, result.solution.routing_cost
    penalties = f", of which {total - routing:,.2f} is penalties"
    return f"{total:,.2f}" + penalties * bool(result.summary_row["unserved"])


def _live_headline(result: Result, live: LiveDay, ending: str) -> list[str]:
    solution, summary = result.solution, result.summary_row
    lines = [live_service(result.layout, live, summary["vehicles_used"])]
    if live.cut_short is not None:
        time = result.case.time_text(live.cut_short)
        lines.append(f"The day was cut short: bookings from {time} on were not answered.")
    elif solution.stopped_by != "interrupt":
        ending = f"Played through the day in {solution.seconds:.1f} s."
    if solution.status == "optimal":
        hindsight = "Hindsight could do no better: it is proven optimal (gap 0%)."
    elif solution.lower_bound > 0:
        hindsight = f"What hindsight could do at best is {solution.lower_bound:,.2f}."
    else:
        hindsight = "No bound was found on what hindsight could do."
    lines += [WHY_LEFT_OUT] * bool(summary["unserved"])
    return [*lines, *_errands(result), f"The day costs {_cost_text(result)}. {hindsight}", ending]


def _comparison(result: Result) -> Iterator[str]:
    if not (result.given and (both := result.solution.comparison)):
        return
    saved, more = both.given_cost - both.found_cost, both.found_served - both.given_served
    gain = f"{saved:,.2f} less ({saved / (both.given_cost or 1):.1%})"
    gain += f" and serves {abs(more):,} {'more' if more > 0 else 'fewer'}" * bool(more)
    if more > 0 and 2 * more * _least_penalty(result) > saved > 0:  # the saving is penalties
        gain = f"{more:,} more passenger{'s' * (more > 1)}"
        yield (
            f"The best plan found serves {gain}, and costs {both.found_cost:,.2f}."
            if result.given.evaluated
            else f"It serves {gain} than the starting plan, which cost {both.given_cost:,.2f}."
        )
    elif not result.given.evaluated:
        start = f"the starting plan, which cost {both.given_cost:,.2f}"
        yield (
            f"It costs {gain} than {start}." if saved > NOTICEABLE else f"It is as good as {start}."
        )
    elif saved > NOTICEABLE:
        yield f"The best plan found costs {both.found_cost:,.2f}, which is {gain}."
    elif result.solution.status != "optimal":
        yield "No better plan was found."


def _errands(result: Result) -> Iterator[str]:
    if made := [counted(n, name) for name, n in errand_totals(result.layout).items() if n]:
        yield f"The plan has {' and '.join(made)}."


def _hold_ups(result: Result) -> Iterator[str]:
    if ticks := sum(trip.held_up or 0 for trip in result.solution.trips):
        places = ", ".join(name for name, *_ in contested_places(result.layout, 3))
        text = f"Vehicles hold each other up for {result.case.clock.minutes(ticks):,.1f} minutes."
        yield text + f" They wait longest for {places}." * bool(places)


def penalties_make_the_gap(result: Result) -> bool:
    """The gap in percent then says nothing."""
    solution = result.solution
    if solution.most_served is None or solution.status != "feasible":
        return False
    penalty, doubt = _least_penalty(result), solution.upper_bound - solution.lower_bound
    dwarfs = penalty * solution.served > DWARFING * solution.routing_cost
    return solution.gap > 1 or (
        dwarfs and solution.most_served > solution.served and doubt > penalty / 2
    )


def gap_words(result: Result) -> str:
    solution = result.solution
    if not penalties_make_the_gap(result):
        return f"gap {solution.gap:.2%}"
    spare = (solution.most_served or 0) - solution.served
    return f"up to {spare:,} more might be served" if spare else "no plan serves more"


def _least_penalty(result: Result) -> float:
    return min((passenger.penalty for passenger in result.case.passengers), default=0.0)
