"""Phrases that several reasons share."""

from vrplite_batch.model.case import Case, Passenger

ORDINALS = "first", "second", "third", "fourth", "fifth", "sixth"


def break_name(number: int, breaks: int) -> str:
    return f"{ORDINALS[number]} break" if breaks > 1 else "break"


def load_text(case: Case, passenger: Passenger) -> str:
    loads = f"a load of {passenger.seats}" * bool(passenger.seats), further_loads(case, passenger)
    return " and ".join(filter(None, loads)) or "it"


def further_loads(case: Case, passenger: Passenger) -> str:
    loads = zip(case.load_names, passenger.loads, strict=True)
    return " and ".join(f"capacity_{name} of {amount}" for name, amount in loads if amount)
