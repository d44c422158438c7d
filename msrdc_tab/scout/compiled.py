"""Compiling the inner loops of local search."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """Compiles on first use, and keeps the result if there is a folder to write to."""
    try:
        return cast(
            Function, njit(function, cache=True, nogil=True, error_model="numpy", forceinline=True)
        )
    except RuntimeError:
        return cast(Function, njit(function, nogil=True, error_model="numpy", forceinline=True))
