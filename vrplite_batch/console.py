"""What a run says on the terminal."""

import math
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

from vrplite_batch.model.progress import LiveProgress

if TYPE_CHECKING:
    from tqdm import tqdm

    from vrplite_batch.model.case import Case
    from vrplite_batch.model.progress import Progress
    from vrplite_batch.writing.files import Written
    from vrplite_batch.writing.result import Result

MOST_WARNINGS = 20
CTRL_C = "Ctrl-C keeps the best plan."


class Console:
    """--quiet leaves only warnings and errors."""

    def __init__(self, quiet: bool, warnings: bool = True) -> None:
        self.quiet, self._warnings = quiet, warnings
        self._bar: tqdm | None = None
        self._requests = 0

    def say(self, text: str) -> None:
        self.end_progress()
        if not self.quiet:
            _print(text, sys.stdout)

    def introduce(self, case: "Case") -> None:
        self._requests = case.group_count()
        self.say("\n".join(case.overview))
        self.warn(case.warnings)

    def announce(self, text: str) -> None:
        self.end_progress()
        if not self.quiet:
            _print(text, sys.stderr)

    def warn(self, warnings: Iterable[str]) -> None:
        self.end_progress()
        texts = list(warnings) if self._warnings else []
        if len(texts) > MOST_WARNINGS:
            texts[MOST_WARNINGS:] = [f"... and {len(texts) - MOST_WARNINGS:,} more."]
        for text in texts:
            _print(f"warning: {text}", sys.stderr)

    def error(self, messages: Iterable[str]) -> None:
        self.end_progress()
        for text in messages:
            _print(f"error: {text}", sys.stderr)

    def show_step(self, text: str) -> None:
        """The progress line, before there is anything to count."""
        if bar := self._progress_bar():
            bar.set_description_str(f"{text}. {CTRL_C}")

    def show_progress(self, limit: float, seconds: float, record: "Progress") -> None:
        if not (bar := self._progress_bar()):
            return
        text, keeps = "travel times", CTRL_C
        if isinstance(record, LiveProgress):
            text = f"{record.clock}, {record.accepted:,} of {record.booked:,} accepted"
            text, keeps = text + ", now the bound" * record.is_over, "Ctrl-C keeps the day so far."
        elif isinstance(record, str):
            text = record
        elif record is not None and math.isfinite(record.upper_bound):
            text = f"cost {record.upper_bound:,.0f}" + f", gap {record.gap:.1%}" * (record.gap < 10)
            text = f"{record.served:,}/{self._requests:,} served, " * bool(self._requests) + text
        elif record is not None:
            text = "untangling the conflicts"
        bar.total, bar.bar_format = max(limit, 1), "{desc} {n:.0f}/{total:.0f} s |{bar}|"
        bar.set_description_str(f"{text}. {keeps}", refresh=False)
        bar.update(min(seconds, limit) - bar.n)

    def _progress_bar(self) -> "tqdm | None":
        if self._bar is None and not self.quiet and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(total=1, bar_format="{desc}", leave=False, miniters=0)
        return self._bar

    def end_progress(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def summarise(self, result: "Result", written: "Written") -> None:
        from vrplite_batch.writing.headline import headline

        if result.solution.obstacle:
            self.error([result.solution.obstacle])
            return
        lines = [*headline(result), f"Results are in {written.folder}"]
        if written.legacy_folder:
            lines.append(f"The original program's files are in {written.legacy_folder.resolve()}")
        self.say("\n".join(lines))


def _print(text: str, stream: TextIO) -> None:
    with suppress(BrokenPipeError):  # a reader that has gone, such as `head`, costs no result
        print(text, file=stream, flush=True)
