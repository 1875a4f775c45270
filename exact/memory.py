"""Pausing the garbage collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from exact.threads import LOCK


@contextmanager
def collector_paused() -> Iterator[None]:
    """A large model is millions of small objects without cycles. Scanning them can double the time of an analysis.

    The collector belongs to the whole process, so a pause holds the library's lock.
    """
    with LOCK:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if was_enabled:
                gc.enable()
