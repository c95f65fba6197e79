"""Has LLVM optimise a kernel once, as a whole.

Left alone, Numba optimises each helper and makes machine code of it, and does so again in every
function that calls it, however indirectly. For the search that takes several times as long.
"""

from typing import Any

from llvmlite.binding import Linkage, parse_assembly
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import NopythonRewrites

from vrplite_batch.kernels.indexing import UnsignedIndices


class _HelperLibrary(JITCodeLibrary):
    """Is only ever linked into another."""

    def _optimize_final_module(self) -> None:
        """The kernel's library does that."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, *_: object) -> None:
        """There is no machine code to tell where its Python objects are, and it has none."""


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Private helpers can be stripped of the many fields of their arguments that they skip."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
                # One huge function takes far longer to compile than its parts.
                if "vrplite" in function.name and b"alwaysinline" not in b"".join(
                    function.attributes
                ):
                    function.add_function_attribute("noinline")
        super()._optimize_final_module()

    def _get_module_for_linking(self) -> Any:
        """No kernel is linked into another, so the cache needs only its names, and loads sooner."""
        names = (f.name for f in self.get_defined_functions() if f.linkage != Linkage.internal)
        return parse_assembly(
            "".join(f'define void @"{name}"() {{ ret void }}\n' for name in names)
        )


class _Pipeline(Compiler):
    library: type

    def define_pipelines(self) -> list[Any]:
        (passes,) = super().define_pipelines()
        passes.add_pass_after(UnsignedIndices, NopythonRewrites)
        passes.finalize()
        return [passes]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class HelperPipeline(_Pipeline):
    library = _HelperLibrary


class KernelPipeline(_Pipeline):
    library = _KernelLibrary
