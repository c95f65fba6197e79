"""How stops hang on the roads."""

from typing import NamedTuple

from vrplite_batch.kernels.decorators import shared
from vrplite_batch.model.case import NO_NODE, Case


class Joints(NamedTuple):
    dummy: int  # the ticks of a dummy link
    shared: bool = False  # stops on one node are served without driving


def joints_of(case: Case) -> Joints:
    return Joints(case.dummy_ticks, case.settings.shared_stops)


@shared
def is_free(joints: Joints, here: int, there: int) -> bool:
    """Whether nothing is driven between stops on these nodes. For Python and for kernels."""
    return min(here, there) == NO_NODE or (joints.shared and here == there)
