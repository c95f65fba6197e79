"""The vehicles that could take a passenger, were there no matter of time."""

from vrplite_batch.compile.preparing import Prepared
from vrplite_batch.model.case import Case, Passenger, Vehicle


def takes(vehicle: Vehicle, passenger: Passenger) -> bool:
    needs = zip((passenger.seats, *passenger.loads), (vehicle.seats, *vehicle.loads), strict=True)
    return vehicle.may_serve(passenger) and all(needed <= room for needed, room in needs)


def takers(case: Case, prepared: Prepared, number: int) -> list[int]:
    """Of those that can run."""
    passenger = case.passengers[number]
    return [own for own in prepared.vehicles.tolist() if takes(case.vehicles[own], passenger)]
