"""Has the solver's kernels take every computed index to be at least zero.

Left alone, Numba tests each for being negative, to count from the end, and that is a fifth of the
search's time. A constant such as `[-1]` still counts from the end. With bounds checking, as in the
tests, any other negative index is an IndexError.
"""

from typing import Any

from numba.core import ir, types
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import get_definition, guard
from numba.core.types.containers import BaseTuple

PACKAGES = ("vrplite_batch.solving", "vrplite_batch.kernels")  # the others may count from the end


@register_pass(mutates_CFG=False, analysis_only=False)
class UnsignedIndices(FunctionPass):
    _name = "vrplite_unsigned_indices"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        if not state.func_id.modname.startswith(PACKAGES):
            return False
        for access, signature in list(state.calltypes.items()):
            indexes = isinstance(access, ir.SetItem) or getattr(access, "op", "") == "getitem"
            if indexes and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                if not _counts_from_the_end(state.func_ir, access.index):
                    del state.calltypes[access]
                    state.calltypes[access] = signature.replace(
                        args=(array, _unsigned(index), *value)
                    )
        return True


def _counts_from_the_end(function: Any, index: Any) -> bool:
    made = guard(get_definition, function, index)
    if isinstance(made, ir.Const):
        return isinstance(made.value, int) and made.value < 0
    is_tuple = getattr(made, "op", "") == "build_tuple"
    return is_tuple and any(_counts_from_the_end(function, item) for item in made.items)


def _unsigned(index: Any) -> Any:
    if isinstance(index, BaseTuple):
        return BaseTuple.from_types([_unsigned(item) for item in index])
    return types.uintp if isinstance(index, types.Integer) else index
