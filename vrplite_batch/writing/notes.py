"""What a driver does at a depot or a charger, in plain words."""

import math

from vrplite_batch.model.rules import Rule
from vrplite_batch.model.solution import Visit
from vrplite_batch.writing.cargo import Handling
from vrplite_batch.writing.csv_text import number
from vrplite_batch.writing.halts import Halt
from vrplite_batch.writing.layout import Layout


def has_notes(layout: Layout) -> bool:
    return layout.tracks_loading or Rule.CHARGERS in layout.rules


def handling_at(layout: Layout, halt: Halt) -> Handling | None:
    """None where no haul goes on or comes off, or the case has only the one load."""
    if halt.is_break or not layout.tracks_loading:
        return None
    handling = layout.handlings[halt.vehicle].get(halt.number)
    return handling if handling and any(handling) else None


def note_at(layout: Layout, halt: Halt) -> str | None:
    visit = halt.visit
    if halt.event == "charge":
        minutes = math.ceil(round(layout.case.clock.minutes(visit.departure - visit.start), 6))
        return f"charge {counted(minutes, 'minute')}, to {number(shown_kwh(layout, halt))} kWh"
    if not (handling := handling_at(layout, halt)):
        return None
    on, off = map(len, handling)
    parts = [", ".join([counted(on, "order"), *_amounts(layout, visit, on)])] * bool(on)
    parts += [f"unload {counted(off, 'order')}"] * bool(off)
    return f"{halt.event}: {'; '.join(parts)}"


def shown_kwh(layout: Layout, halt: Halt) -> float:
    """Rounded up to a tenth, or a driver who charges to this figure would fall short."""
    battery = layout.case.vehicles[halt.vehicle].battery
    assert battery and halt.visit.kwh is not None
    return min(math.ceil(round(10 * halt.visit.kwh, 4)) / 10, battery.kwh)


def _amounts(layout: Layout, visit: Visit, orders: int) -> list[str]:
    """Beside a load with a unit, one that merely counts the orders is left out."""
    further = zip(visit.loads, layout.case.load_names, strict=True)
    named = [f"{number(amount)} {name}" for amount, name in further if amount]
    says_nothing = not visit.load or (bool(named) and visit.load == orders)
    return named if says_nothing else [*named, f"load {number(visit.load)}"]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
