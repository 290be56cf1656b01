"""numba's compiler, without the work that our kernels do not need.

By default numba optimises each helper and makes its machine code, and then does both again in every caller.
Here a helper is only translated. Its kernel optimises the whole once, with the helpers private to it, which
also lets LLVM drop the many arrays that a helper is passed and never reads.

The libraries override private hooks of numba's. With a numba that lacks them, kernels compile in the usual,
slower way, and `tests/core/test_jit.py` fails.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler

from windfarm.core.garbage import collector_paused

# These serve array expressions, closures and `literal_unroll`, which no kernel has.
_IDLE_PASSES = {
    "NopythonRewrites",
    "InlineClosureLikes",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
}
_HOOKS = {
    JITCodeLibrary: ("_optimize_functions", "_optimize_final_module", "_get_module_for_linking"),
    JITCPUCodegen: ("_pass_builder", "_module_pass_manager"),
}


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only tidy up: numba keeps every variable in memory, which makes the code several times as long."""
        module.data_layout = self._codegen._data_layout
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())


class _HelperLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """Set the code aside for callers, and leave none to be turned into machine code."""
        self._shared_module = self._final_module.clone()
        for function in _defined(self._shared_module):
            function.linkage = binding.Linkage.linkonce_odr
        for function in _defined(self._final_module):
            function.linkage = binding.Linkage.internal
        passes = binding.create_new_module_pass_manager()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, self._codegen._pass_builder())


class _SubroutineLibrary(_HelperLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in _defined(module):
            function.attributes.add("noinline")
        super().add_ir_module(module)


class _KernelLibrary(_Library):
    def _optimize_final_module(self) -> None:
        for function in _defined(self._final_module):
            if function.linkage == binding.Linkage.linkonce_odr:
                # Not `internal`: the JIT would offer that to other code, though its arguments change.
                function.linkage = binding.Linkage.private
        # The loops that matter are in lanes already.
        passes, builder = self._codegen._module_pass_manager(opt=2, loop_vectorize=False)
        passes.run(self._final_module, builder)


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


class KernelCompiler(Compiler):
    library: type[_Library] = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        if all(hasattr(owner, name) for owner, names in _HOOKS.items() for name in names):
            self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
        with collector_paused():
            return super().compile_extra(function)

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0].__name__ not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]


class HelperCompiler(KernelCompiler):
    library = _HelperLibrary


class SubroutineCompiler(HelperCompiler):
    library = _SubroutineLibrary
