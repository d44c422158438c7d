"""Compiling the inner loops of local search."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar, cast

from numba import njit
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """For a function that Python calls. Compiles on first use, and keeps the result if there is
    a folder to write to.

    numba renews what it has kept only when this function's own file changes. After a change to an
    `inlined` function in another file, delete `__pycache__`.
    """
    try:
        kernel = njit(function, cache=True, nogil=True, error_model="numpy")
    except RuntimeError:
        kernel = njit(function, nogil=True, error_model="numpy")

    @wraps(kernel, updated=())
    def call(*arguments: object) -> object:
        try:
            return kernel(*arguments)
        except Exception:  # A kept file that is damaged can fail in any way.
            if kernel.signatures:
                raise
            kernel.recompile()  # That forgets what was kept.
            return kernel(*arguments)

    return cast(Function, call)


def inlined(function: Function) -> Function:
    """For a function that only compiled ones call, which compiles in half the time."""
    options = {"forceinline": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return register_jitable(**options)(function)
