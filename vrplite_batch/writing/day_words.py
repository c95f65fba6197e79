"""What the closing words say of a replanned or a live day."""

from collections import Counter
from collections.abc import Iterator
from itertools import count

from vrplite_batch.model.given_plan import listed
from vrplite_batch.model.on_the_day import LiveDay
from vrplite_batch.writing.layout import Layout

KINDS = {
    "new": "new",
    "cancelled": "cancelled",
    "vehicle": "change vehicle",
    "time": "change time",
    "dropped": "dropped",
}


def replan_lines(layout: Layout) -> Iterator[str]:
    if not (replanning := layout.solution.replanning):
        return
    case, changes = layout.case, replanning.changes
    kinds = Counter[str](change.kind for change in changes)
    counts = ", ".join(f"{kinds[kind]:,} {words}" for kind, words in KINDS.items())
    yield f"Replanned at {case.time_text(replanning.now)}: {counts}; see changes.csv."
    named = {
        "Dropped": [c.passenger_id for c in changes if c.kind == "dropped"],
        "New, and no place was found": [
            c.passenger_id for c in changes if c.kind == "new" and not c.new_vehicle
        ],
        "Out of service": [
            vehicle.id for n, vehicle in enumerate(case.vehicles) if layout.is_out_of_service(n)
        ],
        "Left where their vehicle stopped": [
            case.passengers[whole].id
            for whole in layout.first_parts
            if layout.solution.outcomes[whole].vehicle is None
        ],
    }
    yield from (f"{title}: {listed(ids)}." for title, ids in named.items() if ids)


def live_service(layout: Layout, live: LiveDay, vehicles_used: int) -> str:
    """The share served beside the most that foresight could serve."""
    case, served, everyone = layout.case, layout.solution.served, layout.case.group_count()
    most = everyone if layout.solution.most_served is None else layout.solution.most_served
    decimals, found = _decimals(served, most, everyone), live.served_with_foresight or 0

    def share(part: int, up: bool = False) -> str:
        """A bound is rounded up and the rest down, so that each stays true."""
        whole, rest = divmod(100 * 10**decimals * part, everyone) if everyone else (100, 0)
        return f"{(whole + (up and rest > 0)) / 10**decimals:.{decimals}f}%"

    text = (
        f"Served {share(served)} live ({served:,} of {everyone:,}, "
        f"with {vehicles_used:,} of {len(case.vehicles):,} vehicles)."
    )
    if served == everyone:
        return text
    if most <= served:
        return f"{text} Even with every booking known in advance, no plan serves more."
    if found == everyone:
        ahead = "there is a plan that serves everyone"
    elif most == everyone:
        ahead = "a plan might serve everyone"
    else:
        ahead = f"no plan serves more than {share(most, up=True)}"
    ahead += f"; the best found serves {share(found)}" * (served < found < everyone)
    return f"{text} With every booking known in advance, {ahead}."


def _decimals(served: int, most: int, everyone: int) -> int:
    """So many that the bound stands a last digit apart from the share served, and from 100%."""
    if most <= served:
        return 0
    least = min(most - served, everyone - most or everyone)
    return next(decimals for decimals in count() if 100 * 10**decimals * least >= everyone)
