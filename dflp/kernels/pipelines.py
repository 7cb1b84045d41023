"""Shorter ways through numba's compiler, built on its private parts.

numba optimizes each part of a kernel and turns it into machine code, and then again within every part that calls it.
It also unrolls and vectorizes all loops, which triples the code of a kernel whose loops name their vectors. On
AVX-512, LLVM's loop vectorizer can abort or hang on such kernels, so numba's own way is no fallback.
"""

from typing import Any

import llvmlite.binding as llvm

from dflp.kernels.internals import Compiler, JITCodeLibrary


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """LLVM code, for a kernel to take in."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class PartCompiler(Compiler):  # type: ignore[misc]
    """For a kernel's parts, which are optimized only within it."""

    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx.subtarget()
        self.state.targetctx = context
        part = _PartLibrary(context.codegen(), function.__qualname__)
        self.state.library = part
        # numba files a part under its entry point: any built-in function of its own will do, as nobody calls it.
        context.get_executable = lambda *_: part.__sizeof__
        return super().compile_extra(function)


class _PlainLoopLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = False
        tuning.loop_interleaving = False
        tuning.loop_vectorization = False
        tuning.slp_vectorization = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class PlainLoopCompiler(Compiler):  # type: ignore[misc]
    """For a kernel whose loops are to stay as they are written."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _PlainLoopLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
