"""The answer to `serve_share` in plain words."""

from collections.abc import Iterator

from vrplite_batch.model.case import Case
from vrplite_batch.model.solution import FleetSize
from vrplite_batch.writing.notes import counted


def fleet_words(case: Case, fleet: FleetSize | None) -> str:
    return " ".join(_sentences(case, fleet)) if fleet else ""


def _sentences(case: Case, fleet: FleetSize) -> Iterator[str]:
    is_live, too_few = case.settings.dispatch == "live", fleet.at_least - 1
    share = f"{100 * (case.settings.serve_share or 0):.6g}%"
    offered = counted(fleet.offered, "vehicle")
    if too_few >= fleet.offered:
        yield f"{offered} cannot serve {share}. Offer more, or lower serve_share."
        return
    if fleet.needed:
        serve = "serves" if fleet.needed == 1 else "serve"
        yield f"{counted(fleet.needed, 'vehicle')} {serve} {share}{' live' * is_live}."
    else:
        yield f"No plan was found that serves {share}{' live' * is_live} with {offered}."
    if is_live and fleet.needed_ahead:
        yield f"Planned ahead, {fleet.needed_ahead:,} would do."
    if too_few:
        yield f"{too_few:,} cannot{', even planned ahead' * is_live}."
    if fleet.needed and fleet.at_least < fleet.needed and not is_live:
        between = f"{fleet.at_least:,}" + f" to {fleet.needed - 1:,}" * (too_few < fleet.needed - 2)
        yield f"With {between}, no plan was found and none was ruled out."
