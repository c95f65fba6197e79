"""Which reload or charge a row of a plan means."""

from vrplite_batch.model.case import Case
from vrplite_batch.model.given_plan import NO_STOP, is_named, listed
from vrplite_batch.model.stops import CHARGE, RELOAD
from vrplite_batch.reading.findings import quoted


def find_errand(
    case: Case, vehicle: int, kind: int, node_id: str, charger_id: str
) -> tuple[int, str]:
    """Its stop, or else what is wrong with the row."""
    errands, ids = case.errands, case.network.nodes.ids
    if problem := _never_runs(case, vehicle, kind):
        return NO_STOP, problem
    if kind == CHARGE and charger_id:
        if not (named := [c for c in case.chargers if is_named(charger_id, c.id)]):
            return NO_STOP, f"the case has no charger {quoted(charger_id)}"
        there = ids[named[0].stop.node]
        if node_id and not is_named(node_id, there):
            return NO_STOP, f"charger {charger_id} is at node {there}, and its node_id is {node_id}"
        node_id = there
    own = errands.reloads[vehicle] if kind == RELOAD else errands.chargers
    stops = {ids[errands.all[index].stop.node]: errands.stop_number(index) for index in own}
    meant = [stop for name, stop in stops.items() if not node_id or is_named(node_id, name)]
    if len(meant) == 1:
        return meant[0], ""
    may = f"may {'reload' if kind == RELOAD else 'charge'}"
    if node_id:
        return NO_STOP, f"it is at node {node_id}, and the vehicle {may} only at {listed([*stops])}"
    return NO_STOP, f"it needs a node_id, as the vehicle {may} at {listed([*stops])}"


def _never_runs(case: Case, number: int, kind: int) -> str:
    vehicle = case.vehicles[number]
    if kind == RELOAD:
        why = "has no reload_minutes" if vehicle.max_reloads else "has a max_reloads of 0"
        return f"the vehicle {why}" * (not vehicle.reloads)
    if not vehicle.battery:
        return "the vehicle has no battery_kwh"
    return "the case has no chargers" * (not case.chargers)
