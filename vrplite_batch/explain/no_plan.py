"""Why a case with conflicts has no plan, in words."""

from vrplite_batch.conflicts.obstacles import Obstacle
from vrplite_batch.model.case import Case

MOST_NAMES = 6
OUT_OF_TIME = (
    "No plan was found: time ran out before every vehicle had a path. Raise time_limit_seconds."
)


def why_no_plan(case: Case, obstacle: Obstacle | None, proven: bool) -> str:
    sections = case.network.sections
    if obstacle is None or sections is None:
        return "There is no plan in which all vehicles arrive in time." if proven else OUT_OF_TIME
    who, limit = _named(case, obstacle.vehicles), int(sections.limit[obstacle.section])
    kind = sections.kinds[obstacle.section]
    place = f"{kind} {sections.ids[obstacle.section]}"
    room = "take it out of its block" if kind == "block" else "raise its vehicle_limit"
    if obstacle.kind == "stranded":
        return (
            f"There is no plan: {who} cannot reach the destination in time even on an empty "
            "track. Mend the windows or the links, or remove the row."
        )
    if obstacle.kind in ("start", "park"):
        return (
            f"There is no plan: {who} must {obstacle.kind} on {place}, which holds {limit}. "
            f"Give them other depots, {room}, or set `depots: off_track`."
        )
    if obstacle.kind == "pass":
        return (
            f"There is no plan: {who} can never get past each other; they meet on {place}. Add a "
            "siding, raise a vehicle_limit, or set `depots: off_track`."
        )
    advice = "Widen their windows, add a siding, or lower `headway_seconds`"
    return (
        f"{'There is no plan' if proven else 'No plan was found'}. In the best attempt "
        f"{in_the_way(case, obstacle)}. {advice}"
        + ("." if proven else "; or try a longer time_limit_seconds.")
    )


def in_the_way(case: Case, obstacle: Obstacle) -> str:
    sections = case.network.sections
    assert sections is not None
    place = f"{sections.kinds[obstacle.section]} {sections.ids[obstacle.section]}"
    when = case.time_text(obstacle.tick)
    return f"{_named(case, obstacle.vehicles)} are in each other's way on {place} at {when}"


def _named(case: Case, vehicles: tuple[int, ...]) -> str:
    names = [case.vehicles[vehicle].id for vehicle in vehicles]
    if len(names) > MOST_NAMES:
        names[MOST_NAMES - 1 :] = [f"{len(names) - MOST_NAMES + 1:,} more"]
    *others, last = names
    return f"vehicles {', '.join(others)} and {last}" if others else f"vehicle {last}"
