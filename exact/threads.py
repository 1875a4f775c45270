"""The one lock that makes the library safe under threads.

python-flint keeps one precision for the whole process, and a model keeps what was solved for it. One re-entrant lock
guards both, so there is no order of locks to get wrong. Python runs one thread at a time anyway, so little is lost.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, Self, TypeVar, overload

Result = TypeVar("Result", covariant=True)

LOCK = threading.RLock()

# A process that was forked while another thread held the lock would wait for it for ever.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=LOCK.acquire, after_in_parent=LOCK.release, after_in_child=LOCK.release)


@contextmanager
def exclusive() -> Iterator[None]:
    """Hold the lock. This also serves as a decorator."""
    with LOCK:
        yield


class cached_property(Generic[Result]):
    """An attribute that is computed once. The standard library's takes a lock of its own, which can deadlock."""

    def __init__(self, compute: Callable[..., Result]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __set_name__(self, kind: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, owner: None, kind: type) -> Self: ...
    @overload
    def __get__(self, owner: object, kind: type) -> Result: ...
    def __get__(self, owner: object, kind: type) -> Self | Result:
        if owner is None:
            return self
        with LOCK:
            known: dict[str, Result] = vars(owner)
            if self._name not in known:
                known[self._name] = self._compute(owner)
            return known[self._name]
