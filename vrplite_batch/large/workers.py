"""Where the parts are searched: in lanes, each of which takes one task at a time."""

import threading
from collections import deque
from collections.abc import Callable
from queue import Empty, SimpleQueue

from vrplite_batch.large.improving import improve
from vrplite_batch.large.parts import Outcome, Part, Task
from vrplite_batch.large.travel import Travel

Lane = Callable[[Part], Outcome | None]


class LaneLostError(Exception):
    """It has died or is overdue, and takes no further task unless it is added again."""


class Workers:
    """The lanes that are added, and while there is none the threads of this machine."""

    def __init__(self, travel: Travel, threads: int) -> None:
        self._travel, self._threads, self._hurry = travel, threads, threading.Event()
        self._idle: deque[Lane] = deque()
        self._busy: list[Lane] = []
        self._lock = threading.Lock()
        self._answers: SimpleQueue[tuple[Task, Outcome | BaseException | None]] = SimpleQueue()

    @property
    def lanes(self) -> int:
        with self._lock:
            return len(self._idle) + len(self._busy) or self._threads

    def add(self, lane: Lane) -> None:
        with self._lock:
            self._idle.append(lane)

    def submit(self, task: Task) -> None:
        with self._lock:
            lane = self._idle.popleft() if self._idle else None
            self._busy += [lane] if lane else []
        threading.Thread(target=self._run, args=(lane, task, self._hurry), daemon=True).start()

    def _run(self, lane: Lane | None, task: Task, hurry: threading.Event) -> None:
        answer: Outcome | BaseException | None
        try:
            answer = lane(task.part) if lane else improve(self._travel, task.part, hurry)
        except BaseException as error:
            answer = error
        if lane:
            with self._lock:
                self._busy.remove(lane)
                self._idle += [] if isinstance(answer, BaseException) else [lane]
        self._answers.put((task, None if isinstance(answer, LaneLostError) else answer))

    def answer(self, seconds: float) -> tuple[Task, Outcome | None] | None:
        """The next, if it comes within that time. A task that was lost has no outcome."""
        try:
            task, outcome = self._answers.get(timeout=seconds)
        except Empty:
            return None
        if isinstance(outcome, BaseException):
            raise outcome
        return task, outcome

    def hurry(self) -> None:
        """The tasks that are now on this machine end at once, with what they have."""
        self._hurry.set()
        self._hurry = threading.Event()
