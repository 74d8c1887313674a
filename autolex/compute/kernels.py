"""Compiling the inner loops. They release the interpreter's lock, so threads run them side by side."""

import logging
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
_SIMD_VERSION = zlib.crc32(Path(__file__).with_name("simd.py").read_bytes())


def kernel(function: F) -> F:
    """Compile with numba, cached on disk.

    The cache notices changes to the kernel's own file and to ``simd`` only, so kernels call no kernel from another.
    """
    return _compiled(function)


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered to use SIMD. It must never meet an infinity or a NaN.

    It must not divide one short float32 array into another. In SIMD such a quotient is only estimated, and whether SIMD
    is used depends on how close the two arrays lie in memory, so the result would change from run to run.
    """
    return _compiled(function, fastmath=True, error_model="numpy")


def _compiled(function: F, **options: Any) -> F:
    function.__qualname__ += f"_{_SIMD_VERSION:08x}"  # numba names the cache's files after this
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **options)(function))
    except RuntimeError:  # numba has found no folder that it may write to
        _warn_of_no_cache()
        return cast(F, numba.njit(nogil=True, **options)(function))


@cache
def _warn_of_no_cache() -> None:
    logging.getLogger(__name__).warning(
        "no folder can hold the compiled code, so each run compiles it again; set NUMBA_CACHE_DIR to one that can"
    )
