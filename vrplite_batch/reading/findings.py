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

    def raise_errors(self) -> None:
        if hidden := self.error_count - len(self.errors):
            raise InputError(*self.errors, f"... and {hidden:,} more. Mend these and run again.")
        if self.errors:
            raise InputError(*self.errors)


def quoted(value: str) -> str:
    """A value as a message shows it: short, and with control characters made visible."""
    return repr(value if len(value) <= 60 else value[:57] + "...")
