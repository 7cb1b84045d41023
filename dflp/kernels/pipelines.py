"""Shorter ways through numba's compiler, built on its private parts. Where those have changed, its own way serves.

numba optimizes each part of a kernel and turns it into machine code, and then again within every part that calls it.
It also unrolls and vectorizes all loops, which triples the code of a kernel whose loops name their vectors.
"""

from typing import Any

import llvmlite.binding as llvm

_LIBRARY_STEPS = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module")


def shortcuts() -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of `njit` for a kernel's parts, and for a kernel whose loops are to stay as they are written."""
    try:
        from numba.core.codegen import JITCodeLibrary
        from numba.core.compiler import Compiler
        from numba.core.llvm_bindings import create_pass_builder  # noqa: F401  (it came with LLVM's present passes)
    except ImportError:
        return {}, {}
    if not all(hasattr(JITCodeLibrary, step) for step in _LIBRARY_STEPS):
        return {}, {}
    parts, plain_loops = _for_parts(Compiler, JITCodeLibrary), _for_plain_loops(Compiler, JITCodeLibrary)
    return {"pipeline_class": parts}, {"pipeline_class": plain_loops}


def _for_parts(compiler: Any, library: Any) -> type:
    class PartLibrary(library):  # type: ignore[misc]
        """LLVM code, for a kernel to take in."""

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    class PartCompiler(compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            context = self.state.targetctx = self.state.targetctx.subtarget()
            self.state.library = part = PartLibrary(context.codegen(), function.__qualname__)
            # numba files a part under its entry point: any built-in function of its own will do, as nobody calls it.
            context.get_executable = lambda *_: part.__sizeof__
            return super().compile_extra(function)

    return PartCompiler


def _for_plain_loops(compiler: Any, library: Any) -> type:
    class PlainLibrary(library):  # type: ignore[misc]
        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def _optimize_final_module(self) -> None:
            tuning = llvm.create_pipeline_tuning_options(speed_level=3)
            tuning.loop_unrolling = tuning.loop_interleaving = False
            tuning.loop_vectorization = tuning.slp_vectorization = False
            builder = llvm.create_pass_builder(self._codegen._tm, tuning)
            builder.getModulePassManager().run(self._final_module, builder)

    class PlainCompiler(compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = PlainLibrary(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return PlainCompiler
