"""Kernels that only other kernels call."""

from solvers._core.kernels import Function, _compile


def inner(function: Function) -> Function:
    """As `inlined`, but Python must never call it. That spares compiling the code to unpack its tuples."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True)
