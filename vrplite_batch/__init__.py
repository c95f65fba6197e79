"""Pickup and delivery with time windows on road networks, with true lower bounds.

case = read_case("case_studies/town")
result = solve(case)
write_results(result)
"""

TYPE_CHECKING = False  # importing `typing` for it would put off the answer to Ctrl-C

__version__ = "0.1.0"
__all__ = [
    "Case",
    "Dispatcher",
    "InputError",
    "Result",
    "Settings",
    "evaluate",
    "read_case",
    "solve",
    "write_results",
]

if TYPE_CHECKING:
    from typing import Any

    from vrplite_batch.api import (
        Case,
        InputError,
        Result,
        Settings,
        evaluate,
        read_case,
        solve,
        write_results,
    )
    from vrplite_batch.dispatcher import Dispatcher


def __getattr__(name: str) -> "Any":
    # Imported on first use, so that --help and --check need not wait for Numba and pandas.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name == "Dispatcher":
        from vrplite_batch.dispatcher import Dispatcher

        return Dispatcher
    from vrplite_batch import api

    return getattr(api, name)
