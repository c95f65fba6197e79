"""HiGHS, as every part of the solver calls it."""

from typing import Any

# Left alone it starts a thread for every two cores, on top of those that `threads` allows us.
ONE_THREAD = {"threads": 1}


def new_highs(**options: object) -> Any:
    import highspy  # most runs never come here

    highs = highspy.Highs()
    for name, value in {"output_flag": False, **ONE_THREAD, **options}.items():
        highs.setOptionValue(name, value)
    return highs
