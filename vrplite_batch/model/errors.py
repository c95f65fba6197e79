"""Faults that the user can mend."""


class InputError(Exception):
    """Bad input or usage. Each message says where the fault is and what to do about it."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(self.messages)
