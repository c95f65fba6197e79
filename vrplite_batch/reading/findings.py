"""Errors and warnings, gathered so that the user sees them all at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from vrplite_batch.model.errors import InputError

MOST_ERRORS = 20


class Findings:
    def __init__(self) -> None:
        self.errors: list[str] = []
        self.error_count = 0
        self.warnings: list[str] = []

    def error(self, message: str) -> None:
        self.error_count += 1
        if len(self.errors) < MOST_ERRORS:
            self.errors.append(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Notes an InputError that ends one file's reading, so that the others are still read."""
        try:
            yield
        except InputError as error:
            for message in error.messages:
                self.error(message)

    @contextmanager
    def set_aside(self) -> Iterator[list[str]]:
        """The errors from here do not count. The list has them afterwards."""
        earlier, aside = (self.errors, self.error_count), list[str]()
        self.errors, self.error_count = [], 0
        yield aside
        aside += self._messages()
        self.errors, self.error_count = earlier

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*self._messages())

    def _messages(self) -> list[str]:
        if hidden := self.error_count - len(self.errors):
            return [*self.errors, f"... and {hidden:,} more. Mend these and run again."]
        return self.errors


def quoted(value: str) -> str:
    """A value as a message shows it: short, and with control characters made visible."""
    return repr(value if len(value) <= 60 else value[:57] + "...")
