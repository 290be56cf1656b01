from typing import NamedTuple

import numba
import numpy as np
import pytest

from windfarm.core import jit, lanes, pipelines
from windfarm.core.pipelines import KernelCompiler
from windfarm.core.references import by_reference


@by_reference
class Inner(NamedTuple):
    values: np.ndarray
    shift: tuple[float, float]


@by_reference
class Outer(NamedTuple):
    count: int
    inner: Inner
    totals: np.ndarray


def uncached(function, **options):
    return numba.njit(pipeline_class=KernelCompiler, _nrt=False, **options)(function)


@jit.subroutine
def _shifted(inner, index):
    return inner.values[index] + inner.shift[1]


@uncached
def _add_up(outer):
    for index in range(outer.count):
        outer.totals[0] += _shifted(outer.inner, index)
    return _shifted(outer.inner, 0) + _shifted(outer.inner, 1)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_kernel_reads_and_writes_through_nested_references(dtype):
    outer = Outer(3, Inner(np.array([1, 2, 4, 8], dtype), (0.0, 0.5)), np.zeros(1))
    assert _add_up(outer) == 4
    assert outer.totals[0] == 8.5


def test_a_helper_is_compiled_once_and_only_as_part_of_its_kernel():
    outer = Outer(1, Inner(np.ones(2), (0.0, 0.0)), np.zeros(1))
    _add_up(outer)
    inner = numba.typeof(outer.inner)
    assert [each for each in _shifted.signatures if each[0] == inner] == [(inner, numba.int64)]
    assert "define" not in _shifted.inspect_llvm((inner, numba.int64))
    code = _add_up.inspect_llvm((numba.typeof(outer),))
    (helper,) = [line for line in code.splitlines() if line.startswith("define") and "_shifted" in line]
    assert "private" in helper


def test_lanes_stay_inside_their_array_when_bounds_are_checked(monkeypatch):
    monkeypatch.setattr(lanes, "checks_bounds", lambda: True)
    total = uncached(lambda values, start: lanes.total(lanes.load(values, start)))
    assert total(np.ones((2, 5)), 2) == 8
    for start in (3, -1):
        with pytest.raises(IndexError):
            total(np.ones((2, 5)), start)


def test_kernels_still_compile_with_a_numba_that_lacks_the_hooks(monkeypatch):
    monkeypatch.setattr(pipelines, "_HOOKS", {object: ("renamed",)})
    doubled = jit.inlined(lambda inner: 2 * _shifted(inner, 1))
    assert uncached(lambda inner: doubled(inner))(Inner(np.array([1.0, 3.0]), (0.0, 0.5))) == 7
    assert "define" in doubled.inspect_llvm(doubled.signatures[0])


def test_other_code_can_call_a_helper_that_a_kernel_has_taken_in():
    inner = Inner(np.array([1.0, 3.0]), (0.0, 0.5))
    _add_up(Outer(1, inner, np.zeros(1)))
    assert numba.njit(_nrt=False)(lambda given: _shifted(given, 1))(inner) == 3.5
