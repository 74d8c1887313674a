"""Keeping freed arrays in the process.

glibc hands each large block back to the system, and the next one is faulted in page by page. That took a third of the
time of training a network, and a sixth of that of decoding.
"""

import ctypes
import sys

_TRIM_THRESHOLD = -1  # of malloc.h
_MMAP_THRESHOLD = -3


def keep_freed_arrays() -> None:
    """For autolex's own processes. A program that calls the library keeps its allocator as it is."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_MMAP_THRESHOLD, 32 << 20)  # the most that it allows
        mallopt(_TRIM_THRESHOLD, 256 << 20)
