"""Faults that the user can mend."""


class InputError(Exception):
    """Bad input or usage. Each message says where the fault is and what to do about it."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(self.messages)


def describe_failure(error: Exception) -> str:
    """One line for anything that is not the input's fault."""
    if isinstance(error, MemoryError):
        return "Out of memory. Close other programs, use fewer threads, or split the case."
    if isinstance(error, OSError):
        place = f" ({error.filename})" if error.filename else ""
        return f"{error.strerror or error}{place}. Any earlier results are unchanged."
    return (
        f"A fault in this program: {error!r}. Please report it with the case; "
        "VRPLITE_TRACEBACK=1 in the environment shows where it happened."
    )
