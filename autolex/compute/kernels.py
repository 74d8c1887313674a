"""Compiling the inner loops. They release the interpreter's lock, so threads run them side by side."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile with numba, cached on disk.

    The cache notices changes to the kernel's own file only, so kernels call no kernel from another.
    """
    return cast(F, numba.njit(cache=True, nogil=True)(function))


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered to use SIMD. It must never meet an infinity or a NaN."""
    return cast(F, numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")(function))
