"""Which cases are planned in parts, and which need one travel table and are refused without it."""

from vrplite_batch.model.case import Case
from vrplite_batch.model.errors import InputError
from vrplite_batch.model.settings import Settings
from vrplite_batch.reading import limits

# Up to these the whole table is worth its memory, since the strong bounds need it.
MOST_BOUNDED_PASSENGERS, MOST_BOUNDED_PLACES = 5_000, 12_000


def needs_one_table(settings: Settings) -> str:
    """The setting that does, if any."""
    if settings.conflicts:
        return "`conflicts: true`"
    if settings.dispatch == "live":
        return "`dispatch: live`"
    return "" if settings.method in ("auto", "search") else f"`method: {settings.method}`"


def is_large(case: Case, has_given_plan: bool) -> bool:
    """A given plan keeps the table wherever it can, since that saves more of a faulty one."""
    if needs_one_table(case.settings):
        return False
    if _excess(case):
        return True
    if has_given_plan:
        return False
    if len(case.passengers) > MOST_BOUNDED_PASSENGERS:
        return True
    return len({stop.node for stop in case.stops()}) > MOST_BOUNDED_PLACES


def refuse_beyond_a_table(case: Case, need: str) -> None:
    if excess := _excess(case):
        raise InputError(
            f"{need} takes at most {excess}. Split the case, or plan it ahead with `method: auto`"
            + " and without conflicts" * case.settings.conflicts
            + "."
        )


def _excess(case: Case) -> str:
    """A live day plans few of its passengers at a time."""
    passengers, vehicles = len(case.passengers), len(case.vehicles)
    if passengers > limits.TABLED_PASSENGERS and case.settings.dispatch != "live":
        return f"{limits.TABLED_PASSENGERS:,} passengers, and the case has {passengers:,}"
    if vehicles > limits.TABLED_VEHICLES:
        return f"{limits.TABLED_VEHICLES:,} vehicles, and the case has {vehicles:,}"
    if case.network.lines:
        return f"{limits.LINKED_PLACES:,} distinct places on straight lines, and the case has more"
    return ""
